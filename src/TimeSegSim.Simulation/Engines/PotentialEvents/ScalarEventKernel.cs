using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// One path, one event at a time: <see cref="MarkovLine.Complete"/> with hardly a branch. Station i takes jobs from level i
/// and puts them on level i + 1. The first level never runs out, and the last counts departures and never fills.
/// </summary>
internal sealed unsafe class ScalarEventKernel : IBlockKernel
{
    /// <summary>Events drawn at a time.</summary>
    private const int Chunk = 256;

    /// <summary>Far more jobs than a block has events, and yet with room above it in an int.</summary>
    private const int Endless = 1 << 30;

    private readonly Arena arena = new();
    private readonly PotentialEventModel model;
    private readonly int stations;
    private readonly long[] sums;
    private readonly bool hasLongBuffers;
    private readonly ushort* marks;
    private readonly int* counts;

    /// <summary>A station is blocked if the level after it is above its limit, or at it while the next station is blocked.</summary>
    private readonly int* levels,
        limits;

    public ScalarEventKernel(PotentialEventModel model)
    {
        Debug.Assert(BitOperations.IsPow2(model.Stride) && model.Stride <= Chunk, "No burst runs past the marks that are drawn.");
        (this.model, stations, sums) = (model, model.Line.Stations, new long[model.Columns]);
        hasLongBuffers = stations <= model.Stride / 2 && model.Line.Buffers.All(buffer => buffer >= 2 * model.Stride);
        marks = arena.Take<ushort>(Chunk);
        counts = arena.Take<int>(stations);
        levels = arena.Take<int>(stations + 2);
        limits = arena.Take<int>(stations + 2);
        for (int i = 1; i < stations + 2; i++)
            limits[i] = i < stations ? model.Line.Most(i - 1) - 1 : Endless;
    }

    public int Lanes => 1;

    private ref int Departures => ref levels[stations];

    public void Load(int lane, long[] state)
    {
        Debug.Assert(lane == 0 && state.Length == stations - 1 && model.Line.IsFeasible(state));
        for (int i = 1; i < stations; i++)
            levels[i] = (int)state[i - 1];
    }

    public long[] Save(int lane)
    {
        long[] state = new long[stations - 1];
        for (int i = 1; i < stations; i++)
            state[i - 1] = levels[i];
        Debug.Assert(model.Line.IsFeasible(state));
        return state;
    }

    public void AddSums(int lane, Span<Int128> into, int sign = 1) => Ledger.Add(sums, into, sign);

    /// <summary>Those of the last block.</summary>
    public ReadOnlySpan<long> Sums => sums;

    public void Advance(ReadOnlySpan<BlockKey> keys) => Advance(keys[0], long.MaxValue);

    /// <summary>Stops early at the given departure, if the block has so many.</summary>
    [MethodImpl(Jit.Hot)]
    public void Advance(BlockKey key, long lastDeparture)
    {
        var origin = model.MarkOrigin(key);
        var random = new Xoshiro(origin);
        int events = model.EventsIn(key),
            stride = model.Stride,
            done = 0;
        (levels[0], Departures) = (Endless, 0);
        Array.Clear(sums);
        Sample();
        while (done < events)
        {
            int at = done & (Chunk - 1);
            if (at == 0)
                model.Line.Marks.Draw(ref random, origin, done, new Span<ushort>(marks, Math.Min(Chunk, (events - done + 3) & ~3)));

            // An event lets at most one job leave, so a burst of this length cannot pass the last departure.
            int burst = (int)Math.Min(Math.Min(stride - (done & (stride - 1)), events - done), lastDeparture - Departures);
            Run(marks + at, burst);
            Debug.Assert(at + burst <= Chunk && Departures <= lastDeparture);
            bool stops = Departures == lastDeparture;
            done += stops ? burst - 1 : burst;
            if (stops)
                break;
            if ((done & (stride - 1)) == 0)
                Sample();
        }

        sums[SumLayout.Departures] = Departures;
        model.FinishSums(sums, done);

        // Of N uniform times in a block, the k-th lies k / (N + 1) of the way through on average.
        sums[SumLayout.Time] = sums[SumLayout.Time] * (done + 1) / (events + 1);
    }

    public void Dispose() => arena.Dispose();

    [MethodImpl(Jit.Inline)]
    private void Run(ushort* mark, int count)
    {
        if (hasLongBuffers && RunUnhindered(new ReadOnlySpan<ushort>(mark, count)))
            return;
        if (model.Line.BlocksAfterService)
            Run<Yes>(mark, count);
        else
            Run<No>(mark, count);
    }

    /// <summary>If no order of these events could starve or block a station, all are completions, and only their counts matter.</summary>
    [MethodImpl(Jit.Hot)]
    private bool RunUnhindered(ReadOnlySpan<ushort> events)
    {
        for (int i = 0; i < stations; i++)
        {
            int count = counts[i] = events.Count((ushort)i);
            if (count > levels[i] || count > limits[i + 1] - levels[i + 1])
                return false;
        }

        for (int i = 1; i < stations; i++)
            levels[i] += counts[i - 1] - counts[i];
        Departures += counts[stations - 1];
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Run<TAfterService>(ushort* mark, int count)
        where TAfterService : struct, IFlag
    {
        int* level = levels,
            limit = limits;
        for (ushort* end = mark + count; mark < end; mark++)
        {
            nint i = *mark;
            int before = level[i],
                after = level[i + 1];

            // The first level from here on that is not at its limit decides. It is nearly always one of the first two.
            long excess = after - limit[i + 1];
            if (TAfterService.IsSet)
            {
                excess = (excess << 32) + (level[i + 2] - limit[i + 2]);
                for (nint next = i + 3; excess == 0; next++)
                    excess = level[next] - limit[next];
            }

            int served = (int)((ulong)((excess - 1) & -(long)before) >> 63);
            level[i] = before - served;
            level[i + 1] = after + served;
            Debug.Assert(level[i] >= 0 && level[i + 1] <= limit[i + 1] + 1, "A level stays within its limits.");
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Sample()
    {
        int holds = model.Line.BlocksAfterService ? 1 : 0,
            blocked = 0;
        int* level = levels,
            limit = limits;
        fixed (long* first = &sums[SumLayout.Of(0)])
        {
            long* station = first + SumLayout.Of(stations - 1) - SumLayout.Of(0);
            for (nint i = stations - 1; i >= 0; i--, station -= SumLayout.Of(1) - SumLayout.Of(0))
            {
                blocked = (limit[i + 1] - level[i + 1] - (blocked & holds)) >>> 31;
                int starved = (level[i] + (blocked & holds) - 1) >>> 31;
                station[SumLayout.Blocked] += blocked & ~starved;
                station[SumLayout.Starved] += starved;
                station[SumLayout.Jobs] += level[i];
            }
        }
    }
}
