using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// The times of one lane of <see cref="WorkDraws{L, V}"/>. The generators run with a stream in each lane, and their words
/// are then turned into times with a job in each lane.
/// </summary>
internal sealed unsafe class PathDraws<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Jobs drawn at a time.</summary>
    public const int Chunk = 128;

    /// <summary>The odd cache line keeps the stations' times out of one cache set.</summary>
    private const int Stride = Chunk + 8;

    private readonly RecursionModel model;
    private readonly TimeSampler[] samplers;
    private readonly Breakdowns<L, V>?[] breakdowns;
    private readonly Reworks<L, V>?[] reworks;

    /// <summary>Those of the samplers, and then those of each station's first rework and first failure.</summary>
    private readonly List<uint> streams = [];

    private readonly BlockKey* block;
    private readonly V* generators,
        byJob;
    private readonly uint* byStream;
    private readonly double* times;
    private int jobInBlock;

    public PathDraws(RecursionModel model, Arena arena)
    {
        var laws = model.Samplers;
        (this.model, samplers) = (model, laws.Arrivals is null ? laws.Services : [.. laws.Services, laws.Arrivals]);
        for (int i = 0; i < laws.Services.Length; i++)
            streams.Add(Philox.Stream(Purpose.Service, i));
        if (laws.Arrivals is not null)
            streams.Add(Philox.Stream(Purpose.Arrival));

        block = arena.Take<BlockKey>(1);
        breakdowns = new Breakdowns<L, V>?[samplers.Length];
        reworks = new Reworks<L, V>?[samplers.Length];
        for (int i = 0; i < laws.Failures.Length; i++)
        {
            if (model.Plant.Stations[i].Rework > 0)
            {
                reworks[i] = new Reworks<L, V>(model, i, new TaskLayout(Chunk, 1, block), arena);
                streams.Add(Philox.Stream(Purpose.Rework, i));
            }

            if (laws.Failures[i] is not { } failure)
                continue;
            breakdowns[i] = new Breakdowns<L, V>(failure, model.Seed, i, new TaskLayout(Chunk, 1, block), 0, arena);
            streams.Add(Philox.Stream(Purpose.FirstFailure, i));
        }

        generators = arena.Take<V>(4 * (streams.Count / Lanes + 1));
        byJob = arena.Take<V>(Chunk);
        byStream = arena.Take<uint>(streams.Count * Chunk);
        times = arena.Take<double>(samplers.Length * Stride);
    }

    /// <summary>The gaps between arrivals.</summary>
    public double* Gaps => Work(samplers.Length - 1);

    private static int Lanes => sizeof(V) / sizeof(uint);

    /// <summary>Service and repairs together.</summary>
    public double* Work(int station) => times + station * Stride;

    /// <summary>The station's repair time since the block began.</summary>
    public double Down(int station) => breakdowns[station] is { } own ? *own.Down : 0;

    [MethodImpl(Jit.Hot)]
    public void BeginBlock(BlockKey key)
    {
        (*block, jobInBlock) = (key, 0);
        for (int i = 0; i < streams.Count; i++)
            Philox.Place(generators + 4 * (i / Lanes), i % Lanes, Philox.Counter(key, streams[i]));
        for (int first = 0; first < streams.Count; first += Lanes)
            Philox.Encrypt<L, V>(generators + 4 * (first / Lanes), model.Seed);
        foreach (var own in breakdowns)
        {
            if (own is not null)
                *own.Down = 0;
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Draw(int jobs)
    {
        Debug.Assert(jobs is > 0 and <= Chunk && jobInBlock + jobs <= model.BlockJobs);
        DrawWords(jobs);
        uint* mishapWords = byStream + samplers.Length * Chunk;
        for (int i = 0; i < samplers.Length; i++)
        {
            samplers[i].Transform<L, V>((V*)(byStream + i * Chunk), (V*)Work(i), (jobs + Lanes - 1) / Lanes);
            if (reworks[i] is { } passes)
            {
                passes.Strike((V*)mishapWords, Work(i), jobs, jobInBlock);
                mishapWords += Chunk;
            }

            if (breakdowns[i] is not { } own)
                continue;
            own.Strike((V*)mishapWords, Work(i), jobs, jobInBlock, countsDown: true);
            mishapWords += Chunk;
        }

        jobInBlock += jobs;
    }

    [MethodImpl(Jit.Hot)]
    private void DrawWords(int jobs)
    {
        for (int stream = 0; stream < streams.Count; stream++)
        {
            if (stream % Lanes == 0)
                Xoshiro.Fill<L, V>(generators + 4 * (stream / Lanes), byJob, jobs);
            uint* from = (uint*)byJob + stream % Lanes;
            for (uint* to = byStream + stream * Chunk, end = to + jobs; to < end; to += 4, from += 4 * Lanes)
            {
                to[0] = from[0];
                to[1] = from[Lanes];
                to[2] = from[2 * Lanes];
                to[3] = from[3 * Lanes];
            }
        }
    }
}
