using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>A path to be moved from block <see cref="Block"/> to block <see cref="End"/>. Without a ledger it keeps no sums.</summary>
internal sealed class Walk(long[] state, uint replication, long block, long end, Ledger? ledger = null, int sign = 1)
{
    public long[] State { get; set; } = state;

    public uint Replication => replication;

    public long Block { get; set; } = block;

    public long End => end;

    public Ledger? Ledger => ledger;

    public int Sign => sign;
}

/// <summary>One thread's kernels. It packs walks into lanes, and refills a lane when its walk ends.</summary>
internal sealed class PathRunner(IPathModel model, VectorWidth width) : IDisposable
{
    private IBlockKernel? single,
        many;

    public IPathModel Model => model;

    public int Lanes => model.Lanes(width);

    /// <summary>So far, by all paths together.</summary>
    public Cost Spent { get; private set; }

    [MethodImpl(Jit.Hot)]
    public void Run(IEnumerable<Walk> walks)
    {
        var waiting = new Queue<Walk>(walks.Where(walk => walk.Block < walk.End));
        if (waiting.Count == 0)
            return;
        Debug.Assert(waiting.All(walk => walk.Sign is 1 or -1 && (walk.Ledger is null || walk.Block >= 0)), "Sums begin at block 0.");
        long began = Stopwatch.GetTimestamp(),
            blocks = waiting.Sum(walk => walk.End - walk.Block);
        var kernel = model.PrefersLanes(waiting.Count) ? many ??= model.CreateKernel(width) : single ??= model.CreateSingleKernel(width);
        var lanes = new Walk?[Math.Min(kernel.Lanes, waiting.Count)];
        var keys = new BlockKey[lanes.Length];
        for (int running = 0; running > 0 || waiting.Count > 0;)
        {
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (lanes[lane] is null && waiting.TryDequeue(out var next))
                {
                    kernel.Load(lane, (lanes[lane] = next).State);
                    running++;
                }
                if (lanes[lane] is { } walk)
                    keys[lane] = new BlockKey(walk.Replication, walk.Block);
            }
            kernel.Advance(keys);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (lanes[lane] is not { } walk)
                    continue;
                if (walk.Ledger is { } ledger)
                    kernel.AddSums(lane, ledger.BinOf(walk.Block), walk.Sign);
                if (++walk.Block < walk.End)
                    continue;
                (walk.State, lanes[lane]) = (kernel.Save(lane), null);
                running--;
            }
        }
        Spent += new Cost(blocks, Stopwatch.GetElapsedTime(began).TotalSeconds);
    }

    public void Dispose()
    {
        single?.Dispose();
        many?.Dispose();
    }
}
