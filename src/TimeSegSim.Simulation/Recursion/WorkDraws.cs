using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Recursion;

/// <summary>
/// Draws a chunk of jobs' times for every word lane. Each station and purpose has its own stream, so a change to one
/// station shifts no other draw. A time is two vectors of doubles that hold whole ticks, or one of floats where that
/// loses nothing: a chunk and the histories must fit the first cache together.
/// </summary>
internal sealed unsafe class WorkDraws<L, V> where L : struct, ILanes<V> where V : unmanaged
{
    /// <summary>Jobs drawn at a time. Anything from 16 to 32 is about as fast, and no result depends on it.</summary>
    public const int Chunk = 22;

    private readonly RecursionModel model;
    private readonly Source[] sources;
    private readonly V* keys, words, scratch;
    private int jobInBlock, lastCount;

    public WorkDraws(RecursionModel model, Arena arena)
    {
        this.model = model;
        keys = arena.Take<V>(4);
        words = arena.Take<V>(Chunk);
        scratch = arena.Take<V>(2 * Chunk);
        var samplers = model.Samplers;
        sources = [.. samplers.Services.Select((service, i) => new Source(service, samplers.Failures[i], Philox.Stream(Purpose.Service, i), mayNarrow: true, arena))];
        if (samplers.Arrivals is { } arrivals) sources = [.. sources, new Source(arrivals, null, Philox.Stream(Purpose.Arrival), mayNarrow: false, arena)];
        foreach (var source in sources.Where(source => !source.Sampler.IsRandom)) source.Sampler.Transform<L, V>(words, source.Service, Chunk);
    }

    /// <summary>The gaps between arrivals.</summary>
    public V* Gaps => sources[^1].Work;

    /// <summary>Service and repairs together.</summary>
    public V* Work(int station) => sources[station].Work;

    /// <summary>Whether <see cref="Work"/> is in floats.</summary>
    public bool IsNarrow(int station) => sources[station].IsNarrow;

    /// <summary>The station's running total of repair time.</summary>
    public V* Down(int station) => sources[station].Down;

    [MethodImpl(Jit.Hot)]
    public void BeginBlock(ReadOnlySpan<BlockKey> blocks)
    {
        for (int lane = 0; lane < blocks.Length; lane++) Philox.Place(keys, lane, Philox.Counter(blocks[lane], 0));
        for (int i = 0; i < sources.Length; i++)
        {
            var source = sources[i];
            if (source.Sampler.IsRandom) Seed(source.Generator, source.Stream);
            if (source.Failure is null) continue;
            Seed(source.FailureGenerator, Philox.Stream(Purpose.FirstFailure, i));
            Seed(source.RepairOrigin, Philox.Stream(Purpose.Repair, i));
        }
        jobInBlock = lastCount = 0;
    }

    /// <param name="countRepairs">Whether all repair time goes into <see cref="Down"/>. If not, <see cref="CountRepairsWithin"/> follows.</param>
    [MethodImpl(Jit.Hot)]
    public void Draw(int count, bool countRepairs)
    {
        (jobInBlock, lastCount) = (jobInBlock + lastCount, count);
        foreach (var source in sources)
        {
            if (source.IsNarrow) source.Sampler.DrawFloats<L, V>(source.Generator, words, source.Service, count);
            else if (source.Sampler.IsRandom) source.Sampler.Draw<L, V>(source.Generator, words, source.Service, count);
            if (source.Failure is not { } failure) continue;
            failure.Gap.Draw<L, V>(source.FailureGenerator, words, source.FirstFailure, count);
            for (int at = 0; at < 2 * count; at += 2)
            {
                source.Work[at] = source.Service[at];
                source.Work[at + 1] = source.Service[at + 1];
                if (Fails(source.FirstFailure + at, source.Service + at)) Repair(source, failure, at, countRepairs, null, null);
            }
        }
    }

    /// <summary>Adds to <see cref="Down"/> the parts of the last chunk's repairs that lie in a window, given the jobs' start times.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountRepairsWithin(int station, V* starts, V* window)
    {
        var source = sources[station];
        for (int at = 0; at < 2 * lastCount && source.Failure is { } failure; at += 2)
            if (Fails(source.FirstFailure + at, source.Service + at)) Repair(source, failure, at, true, starts + at, window);
    }

    [MethodImpl(Jit.Inline)]
    private static bool Fails(V* failure, V* service) => !L.IsZero(L.Or(L.Less(failure[0], service[0]), L.Less(failure[1], service[1])));

    private void Seed(V* generator, uint stream)
    {
        generator[0] = keys[0];
        generator[1] = keys[1];
        generator[2] = keys[2];
        generator[3] = L.Word(stream);
        Philox.Encrypt<L, V>(generator, model.Seed);
    }

    /// <summary>
    /// Follows one job through all its failures. The draws are keyed by the job and the failure's number, so lanes that
    /// have not failed lose nothing by drawing along, and a second pass meets the same repairs.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Repair(Source source, FailureSamplers failure, int at, bool count, V* start, V* window)
    {
        V* random = scratch, repair = scratch + 4, gap = scratch + 6, worked = scratch + 8, repaired = scratch + 10, service = source.Service + at;
        worked[0] = source.FirstFailure[at];
        worked[1] = source.FirstFailure[at + 1];
        repaired[0] = repaired[1] = default;
        for (ulong key = (ulong)(jobInBlock + at / 2); Fails(worked, service); key += 1UL << 32)
        {
            for (int i = 0; i < 4; i++) random[i] = source.RepairOrigin[i];
            Philox.Encrypt<L, V>(random, key);
            failure.Repair.Transform<L, V>(random, repair, 1);
            failure.Gap.Transform<L, V>(random + 1, gap, 1);
            for (int half = 0; half < 2; half++)
            {
                V length = L.And(L.Less(worked[half], service[half]), repair[half]), counted = length;
                if (start != null)
                {
                    V begins = L.Add(L.Add(start[half], worked[half]), repaired[half]), from = window[half], to = window[2 + half];
                    counted = L.Subtract(L.Min(L.Max(L.Add(begins, length), from), to), L.Min(L.Max(begins, from), to));
                }
                if (count) source.Down[half] = L.Add(source.Down[half], counted);
                repaired[half] = L.Add(repaired[half], length);
                worked[half] = L.Add(worked[half], gap[half]);
            }
        }
        source.Work[at] = L.Add(service[0], repaired[0]);
        source.Work[at + 1] = L.Add(service[1], repaired[1]);
    }

    private sealed class Source
    {
        public readonly TimeSampler Sampler;
        public readonly FailureSamplers? Failure;
        public readonly uint Stream;
        public readonly bool IsNarrow;
        public readonly V* Generator, Service, Work, Down, FailureGenerator, RepairOrigin, FirstFailure;

        public Source(TimeSampler sampler, FailureSamplers? failure, uint stream, bool mayNarrow, Arena arena)
        {
            (Sampler, Failure, Stream) = (sampler, failure, stream);
            IsNarrow = mayNarrow && sampler.FitsFloats && failure is null;
            Generator = arena.Take<V>(4);
            Down = arena.Take<V>(2);
            Work = Service = arena.Take<V>(IsNarrow ? Chunk : 2 * Chunk);
            if (failure is null) return;
            Work = arena.Take<V>(2 * Chunk);
            FailureGenerator = arena.Take<V>(4);
            RepairOrigin = arena.Take<V>(4);
            FirstFailure = arena.Take<V>(2 * Chunk);
        }
    }
}
