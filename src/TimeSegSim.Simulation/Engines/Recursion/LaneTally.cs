using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Turns the recursion's running totals since <see cref="Open"/> into <see cref="SumLayout"/>.</summary>
internal sealed unsafe class LaneTally<L, V>(LaneRecursion<L, V> recursion, WorkDraws<L, V> draws, SumLayout layout, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly V* totals = arena.Take<V>(2 * layout.Histogram);
    private readonly int* histograms = layout.HasHistogram ? arena.Take<int>(SumLayout.Buckets * sizeof(V) / sizeof(int)) : null;

    private static int Lanes => sizeof(V) / sizeof(int);

    [MethodImpl(Jit.Hot)]
    public void Open()
    {
        new Span<V>(totals, 2 * SumLayout.Of(0)).Clear();
        if (histograms != null)
            new Span<int>(histograms, SumLayout.Buckets * Lanes).Clear();
        for (int i = 0; i < recursion.Length; i++)
        {
            var stage = recursion.Stages + i;
            for (int half = 0; half < 2; half++)
            {
                stage->Sums[Stage<V>.Starved + half] =
                    stage->Sums[Stage<V>.Jobs + half] =
                    stage->Sums[Stage<V>.Worked + half] =
                    draws.Down(i)[half] =
                        default;
                stage->Sums[Stage<V>.Opened + half] = recursion.Clip(stage->Leave[recursion.Job - 1][half], half);
            }
        }
    }

    /// <summary>Counts the last chunk's jobs that left within the window.</summary>
    public void CountDeparturesInWindow(int jobs) => Count(jobs, recursion.Window);

    /// <summary>Counts all of the last chunk's jobs.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountDepartures(int jobs)
    {
        Debug.Assert(jobs is > 0 and <= WorkDraws<L, V>.Chunk, "The histories keep one chunk.");
        if (histograms != null)
        {
            V* always = stackalloc V[]
            {
                L.Double(double.NegativeInfinity),
                L.Double(double.NegativeInfinity),
                L.Double(double.PositiveInfinity),
                L.Double(double.PositiveInfinity),
            };
            Count(jobs, always);
            return;
        }
        V lower = totals[2 * SumLayout.Flow],
            upper = totals[2 * SumLayout.Flow + 1];
        var (line, leave) = (recursion, recursion.Stages[recursion.Length - 1].Leave);
        for (nint end = line.Job, job = end - jobs; job < end; job++)
        {
            lower = L.Add(lower, L.Subtract(leave[job][0], line.Entered(job, 0)));
            upper = L.Add(upper, L.Subtract(leave[job][1], line.Entered(job, 1)));
        }
        totals[2 * SumLayout.Flow] = lower;
        totals[2 * SumLayout.Flow + 1] = upper;
        totals[2 * SumLayout.Departures] = totals[2 * SumLayout.Departures + 1] = L.Add(totals[2 * SumLayout.Departures], L.Double(jobs));
    }

    /// <summary>With no time clipped, the jobs' flow times add up to their times at the stations, so no job need be looked at.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountWholeBlock(int jobs)
    {
        for (int half = 0; half < 2; half++)
        {
            V flow = default;
            for (int i = 0; i < recursion.Length; i++)
                flow = L.Add(flow, recursion.Stages[i].Sums[Stage<V>.Jobs + half]);
            totals[2 * SumLayout.Flow + half] = flow;
            totals[2 * SumLayout.Departures + half] = L.Double(jobs);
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
                V* running = stage->Sums + half,
                    station = totals + 2 * SumLayout.Of(i) + half;
                V elapsed = totals[2 * SumLayout.Time + half] = L.Subtract(
                    recursion.Clip(stage->Leave[recursion.Job - 1][half], half),
                    running[Stage<V>.Opened]
                );
                station[2 * SumLayout.Busy] = L.Subtract(running[Stage<V>.Worked], draws.Down(i)[half]);
                station[2 * SumLayout.Down] = draws.Down(i)[half];
                station[2 * SumLayout.Blocked] = L.Subtract(L.Subtract(elapsed, running[Stage<V>.Worked]), running[Stage<V>.Starved]);
                station[2 * SumLayout.Starved] = running[Stage<V>.Starved];
                station[2 * SumLayout.Jobs] = running[Stage<V>.Jobs];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public void AddTo(Span<Int128> into, int lane, int sign = 1)
    {
        Debug.Assert(lane >= 0 && lane < Lanes && Total(SumLayout.Time, lane) >= 0);
        for (int column = 0; column < layout.Histogram; column++)
        {
            // Behind a queue that keeps growing, even one block's flow times pass a long.
            double total = Total(column, lane);
            into[column] += Math.Abs(total) < long.MaxValue ? double.ConvertToIntegerNative<long>(total) * sign : (Int128)(total * sign);
        }
        if (histograms == null)
            return;
        var counts = new ReadOnlySpan<int>(histograms + lane * SumLayout.Buckets, SumLayout.Buckets);
        for (int bucket = 0; counts[bucket..].IndexOfAnyExcept(0) is >= 0 and var empty; bucket++)
            into[layout.Histogram + (bucket += empty)] += counts[bucket] * sign;
    }

    [MethodImpl(Jit.Inline)]
    private double Total(int column, int lane) => ((double*)(totals + 2 * column))[lane];

    [MethodImpl(Jit.Hot)]
    private void Count(int jobs, V* window)
    {
        Debug.Assert(jobs is > 0 and <= WorkDraws<L, V>.Chunk, "The histories keep one chunk.");
        var leave = recursion.Stages[recursion.Length - 1].Leave;
        V* lanes = stackalloc V[2];
        for (int half = 0; half < 2; half++)
        {
            V count = default,
                flows = default,
                one = L.Double(1),
                all = L.Word(uint.MaxValue),
                from = window[half],
                to = window[2 + half];
            for (nint job = recursion.Job - jobs; job < recursion.Job; job++)
            {
                V left = leave[job][half],
                    flow = L.Subtract(left, recursion.Entered(job, half)),
                    counted = L.And(L.Less(from, left), L.Xor(L.Less(to, left), all));
                count = L.Add(count, L.And(counted, one));
                flows = L.Add(flows, L.And(counted, flow));
                if (histograms == null)
                    continue;
                lanes[0] = flow;
                lanes[1] = counted;
                for (int lane = 0; lane < Lanes / 2; lane++)
                {
                    histograms[(half * Lanes / 2 + lane) * SumLayout.Buckets + SumLayout.BucketOf(((double*)lanes)[lane])] -= (int)
                        ((long*)(lanes + 1))[lane];
                }
            }
            totals[2 * SumLayout.Departures + half] = L.Add(totals[2 * SumLayout.Departures + half], count);
            totals[2 * SumLayout.Flow + half] = L.Add(totals[2 * SumLayout.Flow + half], flows);
        }
    }
}
