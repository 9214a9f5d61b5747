using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// Draws a chunk of jobs' times for every word lane. Each station and purpose has its own stream, so a change to one
/// station shifts no other draw. A time is two vectors of doubles that hold whole ticks, or one of floats where that
/// loses nothing: a chunk and the histories must fit the first cache together.
/// </summary>
internal sealed unsafe class WorkDraws<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Jobs drawn at a time. Anything from 16 to 32 is about as fast, and no result depends on it.</summary>
    public const int Chunk = 22;

    private readonly RecursionModel model;
    private readonly Source[] sources;
    private readonly BlockKey* blocks;
    private readonly V* counters,
        words,
        neverDown;
    private int jobInBlock;

    public WorkDraws(RecursionModel model, Arena arena)
    {
        this.model = model;
        blocks = arena.Take<BlockKey>(Lanes);
        counters = arena.Take<V>(4);
        words = arena.Take<V>(Chunk);
        neverDown = arena.Take<V>(2);
        var samplers = model.Samplers;
        sources = new Source[samplers.Services.Length + (samplers.Arrivals is null ? 0 : 1)];
        for (int i = 0; i < samplers.Services.Length; i++)
        {
            var breakdowns = samplers.Failures[i] is { } failure
                ? new Breakdowns<L, V>(failure, model.Seed, i, new TaskLayout(Chunk, Lanes, blocks), arena)
                : null;
            sources[i] = new Source(
                samplers.Services[i],
                breakdowns,
                Philox.Stream(Purpose.Service, i),
                mayNarrow: breakdowns is null,
                arena
            );
        }

        if (samplers.Arrivals is { } arrivals)
            sources[^1] = new Source(arrivals, null, Philox.Stream(Purpose.Arrival), mayNarrow: false, arena);
        foreach (var source in sources)
        {
            if (!source.Sampler.IsRandom)
                source.Sampler.Transform<L, V>(words, source.Work, Chunk);
        }
    }

    /// <summary>The gaps between arrivals.</summary>
    public V* Gaps => sources[^1].Work;

    private static int Lanes => sizeof(V) / sizeof(uint);

    /// <summary>Service and repairs together.</summary>
    public V* Work(int station) => sources[station].Work;

    /// <summary>Whether <see cref="Work"/> is in floats.</summary>
    public bool IsNarrow(int station) => sources[station].IsNarrow;

    /// <summary>The generator of a station whose work is narrow and exponential, or else null.</summary>
    public V* ExponentialGenerator(int station) => sources[station].IsExponential ? sources[station].Generator : null;

    /// <summary>The station's running total of repair time.</summary>
    public V* Down(int station) => sources[station].Breakdowns is { } breakdowns ? (V*)breakdowns.Down : neverDown;

    [MethodImpl(Jit.Hot)]
    public void BeginBlock(ReadOnlySpan<BlockKey> keys)
    {
        Debug.Assert(keys.Length > 0 && keys.Length <= Lanes);
        for (int lane = 0; lane < keys.Length; lane++)
            Philox.Place(counters, lane, Philox.Counter(blocks[lane] = keys[lane], 0));
        for (int i = 0; i < sources.Length; i++)
        {
            var source = sources[i];
            if (source.Sampler.IsRandom)
                Seed(source.Generator, source.Stream);
            if (source.Breakdowns is not null)
                Seed(source.FailureGenerator, Philox.Stream(Purpose.FirstFailure, i));
        }

        jobInBlock = 0;
    }

    /// <param name="countRepairs">Whether all repair time goes into <see cref="Down"/>. If not, <see cref="CountRepairsWithin"/>
    /// follows.</param>
    /// <param name="skipExponential">Whether the recursion has drawn the stations that have an <see cref="ExponentialGenerator"/>.</param>
    [MethodImpl(Jit.Hot)]
    public void Draw(int count, bool countRepairs, bool skipExponential = false)
    {
        Debug.Assert(count is > 0 and <= Chunk && jobInBlock + count <= model.BlockJobs);
        Debug.Assert(!skipExponential || jobInBlock > 0, "Nothing draws ahead for a block's first chunk.");
        foreach (var source in sources)
        {
            if (skipExponential & source.IsExponential)
                continue;
            if (source.IsNarrow)
                source.Sampler.DrawFloats<L, V>(source.Generator, words, source.Work, count);
            else if (source.Sampler.IsRandom)
                source.Sampler.Draw<L, V>(source.Generator, words, source.Work, count);
            else if (source.Breakdowns is not null)
                source.Sampler.Transform<L, V>(words, source.Work, count);
            if (source.Breakdowns is not { } breakdowns)
                continue;
            Xoshiro.Fill<L, V>(source.FailureGenerator, words, count);
            breakdowns.Strike(words, (double*)source.Work, count * Lanes, jobInBlock, countRepairs);
        }

        jobInBlock += count;
    }

    /// <summary>
    /// Adds to <see cref="Down"/> the parts of the last chunk's repairs that lie in a window, given the jobs' start times.
    /// </summary>
    public void CountRepairsWithin(int station, V* starts, V* window) =>
        sources[station].Breakdowns?.CountWithin((double*)starts, (double*)window, (double*)(window + 2));

    private void Seed(V* generator, uint stream)
    {
        generator[0] = counters[0];
        generator[1] = counters[1];
        generator[2] = counters[2];
        generator[3] = L.Word(stream);
        Philox.Encrypt<L, V>(generator, model.Seed);
    }

    private sealed class Source
    {
        public readonly TimeSampler Sampler;
        public readonly Breakdowns<L, V>? Breakdowns;
        public readonly uint Stream;
        public readonly bool IsNarrow,
            IsExponential;
        public readonly V* Generator,
            FailureGenerator,
            Work;

        public Source(TimeSampler sampler, Breakdowns<L, V>? breakdowns, uint stream, bool mayNarrow, Arena arena)
        {
            (Sampler, Breakdowns, Stream, IsNarrow) = (sampler, breakdowns, stream, mayNarrow && sampler.FitsFloats);
            IsExponential = IsNarrow && sampler.Exponential is not null;
            Generator = arena.Take<V>(4);
            Work = arena.Take<V>(IsNarrow ? Chunk : 2 * Chunk);
            if (breakdowns is not null)
                FailureGenerator = arena.Take<V>(4);
        }
    }
}
