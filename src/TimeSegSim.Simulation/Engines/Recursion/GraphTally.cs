using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Turns a graph's running totals since <see cref="Open"/> into <see cref="SumLayout"/>.</summary>
internal sealed unsafe class GraphTally<L, V>(GraphModel model, GraphRecursion<L, V> recursion, GraphDraws<L, V> draws, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly SumLayout layout = model.Layout;

    /// <summary>Steps that were not clipped.</summary>
    private int wholeSteps;

    public LaneSums<L, V> Sums { get; } = new(model.Layout, arena);

    /// <summary>A block begins at the last departure, which is time 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void Open()
    {
        Sums.Open();
        wholeSteps = 0;
        Sums[layout.Wip][0] = Sums[layout.Wip][1] = default;
        for (int i = 0; i < layout.Stations; i++)
        {
            new Span<V>(recursion[i]->Sums, Node<V>.SumCount).Clear();
            draws[i].Down[0] = draws[i].Down[1] = default;
        }
    }

    /// <summary>Clears one lane of what the first steps added.</summary>
    public void Forget(int lane)
    {
        for (int i = 0; i < layout.Stations; i++)
        {
            for (int sum = 0; sum < Node<V>.SumCount; sum += 2)
                ((double*)(recursion[i]->Sums + sum))[lane] = 0;
            ((double*)draws[i].Down)[lane] = 0;
        }
    }

    /// <summary>Counts all of the last chunk's departures, after steps that were not clipped.</summary>
    [MethodImpl(Jit.Hot), SkipLocalsInit]
    public void CountWhole(int jobs)
    {
        wholeSteps += jobs;
        V* flows = stackalloc V[2 * WorkSource.Chunk];
        AddTimesSince(recursion.Entered, jobs, Sums[layout.Wip], flows);
        if (model.Taggers.Length > 0)
            AddTimesSince(recursion.Tagged, jobs, Sums[SumLayout.Flow], flows);
        else
            (Sums[SumLayout.Flow][0], Sums[SumLayout.Flow][1]) = (Sums[layout.Wip][0], Sums[layout.Wip][1]);
        Sums[SumLayout.Departures][0] = Sums[SumLayout.Departures][1] = L.Double(wholeSteps);
        for (int at = Sums.HasHistogram ? 0 : 2 * jobs; at < 2 * jobs; at++)
            Sums.CountInHistograms(flows[at], L.Word(uint.MaxValue), at & 1);
    }

    /// <summary>Counts those of the last chunk's departures that lie in the window.</summary>
    /// <param name="first">The number of the chunk's first job. A window in jobs goes by number, since departures may tie.</param>
    [MethodImpl(Jit.Hot)]
    public void CountWithin(Window window, long first, int jobs)
    {
        var (leave, entered, tagged) = (recursion.Last->Leave, recursion.Entered, recursion.Tagged);
        for (int half = 0; half < 2; half++)
        {
            V present = default;
            long job = first;
            for (nint end = recursion.Step, step = end - jobs; step < end; step++, job++)
            {
                V left = leave[step][half],
                    mask = !window.InJobs ? LaneSums<L, V>.IsWithin(left, recursion.Window[half], recursion.Window[2 + half])
                        : L.Word(job >= window.Warmup && job < window.End ? uint.MaxValue : 0);
                present = L.Add(present, L.Subtract(recursion.Clip(left, half), recursion.Clip(entered[step][half], half)));
                Sums.Count(L.Subtract(left, tagged[step][half]), mask, half);
            }

            Sums[layout.Wip][half] = L.Add(Sums[layout.Wip][half], present);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Close()
    {
        for (int half = 0; half < 2; half++)
        {
            Sums[SumLayout.Time][half] = L.Subtract(recursion.Clip(recursion.Last->Servers[half], half), recursion.Clip(default, half));
            for (int i = 0; i < layout.Stations; i++)
            {
                V* running = recursion[i]->Sums + half;
                running[Node<V>.Moved] = L.Add(running[Node<V>.Moved], L.Double(wholeSteps * recursion[i]->First.Delay));
                running[Node<V>.Started] = L.Add(running[Node<V>.Started], L.Double(wholeSteps));
                Sums.SetStation(i, half, running, draws[i].Down[half]);
            }
        }
    }

    /// <summary>Adds up the times from some entries to the chunk's departures, and keeps each in <paramref name="flows"/>.</summary>
    [MethodImpl(Jit.Inline)]
    private void AddTimesSince(Precedent<V> entries, int jobs, V* sum, V* flows)
    {
        nint first = History<V>.Offset(recursion.Step - jobs);
        Reel<V> leave = recursion.Last->Leave.From(first),
            entered = entries.From(first);
        V lower = default,
            upper = default;
        for (V* flow = flows, end = flows + 2 * jobs; flow < end; flow += 2, leave.Advance(), entered.Advance())
        {
            lower = L.Add(lower, flow[0] = L.Subtract(leave.Lower, entered.Lower));
            upper = L.Add(upper, flow[1] = L.Subtract(leave.Upper, entered.Upper));
        }

        (sum[0], sum[1]) = (L.Add(sum[0], lower), L.Add(sum[1], upper));
    }
}
