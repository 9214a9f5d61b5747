using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>The draws of a row, whose stations are all at the same job.</summary>
internal sealed unsafe class WorkDraws<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly JobModel model;
    private readonly WorkSource<L, V>[] sources;
    private readonly BlockKey* blocks;
    private readonly V* counters,
        words;

    private int jobInBlock;

    public WorkDraws(JobModel model, Arena arena)
    {
        this.model = model;
        blocks = arena.Take<BlockKey>(WorkSource<L, V>.Lanes);
        counters = arena.Take<V>(4);
        words = arena.Take<V>(WorkSource.Scratch);
        sources = new WorkSource<L, V>[model.Plant.Length + (model.Plant.Arrivals is null ? 0 : 1)];
        for (int i = 0; i < sources.Length; i++)
            sources[i] = new WorkSource<L, V>(model, i < model.Plant.Length ? i : null, blocks, arena);
    }

    /// <summary>The gaps between arrivals.</summary>
    public V* Gaps => sources[^1].Work;

    public WorkSource<L, V> this[int station] => sources[station];

    [MethodImpl(Jit.Hot)]
    public void BeginBlock(ReadOnlySpan<BlockKey> keys)
    {
        Debug.Assert(keys.Length > 0 && keys.Length <= WorkSource<L, V>.Lanes);
        for (int lane = 0; lane < keys.Length; lane++)
            Philox.Place(counters, lane, Philox.Counter(blocks[lane] = keys[lane], 0));
        foreach (var source in sources)
            source.Seed(counters);
        jobInBlock = 0;
    }

    /// <param name="skipExponential">Whether the recursion has itself drawn the work that is narrow and exponential.</param>
    [MethodImpl(Jit.Hot)]
    public void Draw(int count, bool countRepairs, bool skipExponential = false)
    {
        Debug.Assert(count is > 0 and <= WorkSource.Chunk && jobInBlock + count <= model.BlockJobs);
        Debug.Assert(!skipExponential || jobInBlock > 0, "Nothing draws ahead for a block's first chunk.");
        foreach (var source in sources)
        {
            if (!(skipExponential & source.IsExponential))
                source.Draw(words, jobInBlock, count, countRepairs);
        }

        jobInBlock += count;
    }
}
