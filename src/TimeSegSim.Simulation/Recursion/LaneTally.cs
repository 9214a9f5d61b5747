using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Recursion;

/// <summary>Turns the recursion's running totals since <see cref="Open"/> into <see cref="LineSums"/>.</summary>
internal sealed unsafe class LaneTally<L, V>(LaneRecursion<L, V> recursion, WorkDraws<L, V> draws, LineSums layout, Arena arena)
    where L : struct, ILanes<V> where V : unmanaged
{
    private readonly V* totals = arena.Take<V>(2 * layout.Histogram);
    private readonly int* histograms = layout.HasHistogram ? arena.Take<int>(LineSums.Buckets * sizeof(V) / sizeof(int)) : null;
    private readonly long[] sums = new long[layout.Columns];

    private static int Lanes => sizeof(V) / sizeof(int);

    [MethodImpl(Jit.Hot)]
    public void Open()
    {
        new Span<V>(totals, 2 * LineSums.Of(0)).Clear();
        if (histograms != null) new Span<int>(histograms, LineSums.Buckets * Lanes).Clear();
        for (int i = 0; i < recursion.Length; i++)
        {
            var stage = recursion.Stages + i;
            for (int half = 0; half < 2; half++)
            {
                stage->Sums[Stage<V>.Starved + half] = stage->Sums[Stage<V>.Jobs + half] = stage->Sums[Stage<V>.Worked + half] = draws.Down(i)[half] = default;
                stage->Sums[Stage<V>.Opened + half] = recursion.Clip(stage->Leave[recursion.Job - 1][half], half);
            }
        }
    }

    /// <summary>Counts the last chunk's jobs: all of them, or those that left within the window.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountDepartures(int jobs, bool withinWindow)
    {
        for (int half = 0; half < 2; half++)
        {
            V count = default, flow = default, one = L.Double(1), all = L.Word(uint.MaxValue);
            V from = withinWindow ? recursion.Window[half] : L.Double(double.NegativeInfinity), to = withinWindow ? recursion.Window[2 + half] : L.Double(double.PositiveInfinity);
            for (int at = half; at < 2 * jobs; at += 2)
            {
                V left = recursion.Departures[at], counted = L.And(L.Less(from, left), L.Xor(L.Less(to, left), all));
                count = L.Add(count, L.And(counted, one));
                flow = L.Add(flow, L.And(counted, recursion.Flows[at]));
                if (histograms == null) continue;
                *totals = counted;
                for (int lane = 0; lane < Lanes / 2; lane++)
                    histograms[(half * Lanes / 2 + lane) * LineSums.Buckets + LineSums.BucketOf(((double*)(recursion.Flows + at))[lane])] -= (int)((long*)totals)[lane];
            }
            totals[2 * LineSums.Departures + half] = L.Add(totals[2 * LineSums.Departures + half], count);
            totals[2 * LineSums.Flow + half] = L.Add(totals[2 * LineSums.Flow + half], flow);
        }
    }

    /// <summary>A station's time runs from one job's leaving to the next's, and what is not starved or working is blocked.</summary>
    [MethodImpl(Jit.Hot)]
    public void Close()
    {
        for (int i = 0; i < recursion.Length; i++)
        {
            var stage = recursion.Stages + i;
            for (int half = 0; half < 2; half++)
            {
                V* running = stage->Sums + half, station = totals + 2 * LineSums.Of(i) + half;
                V elapsed = totals[2 * LineSums.Time + half] = L.Subtract(recursion.Clip(stage->Leave[recursion.Job - 1][half], half), running[Stage<V>.Opened]);
                station[2 * LineSums.Busy] = L.Subtract(running[Stage<V>.Worked], draws.Down(i)[half]);
                station[2 * LineSums.Down] = draws.Down(i)[half];
                station[2 * LineSums.Blocked] = L.Subtract(L.Subtract(elapsed, running[Stage<V>.Worked]), running[Stage<V>.Starved]);
                station[2 * LineSums.Starved] = running[Stage<V>.Starved];
                station[2 * LineSums.Jobs] = running[Stage<V>.Jobs];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<long> Sums(int lane)
    {
        for (int column = 0; column < layout.Histogram; column++) sums[column] = double.ConvertToIntegerNative<long>(((double*)(totals + 2 * column))[lane]);
        for (int bucket = 0; histograms != null && bucket < LineSums.Buckets; bucket++) sums[layout.Histogram + bucket] = histograms[lane * LineSums.Buckets + bucket];
        return sums;
    }
}
