using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Turns a row's running totals since <see cref="Open"/> into <see cref="SumLayout"/>.</summary>
internal sealed unsafe class LaneTally<L, V>(LaneRecursion<L, V> recursion, WorkDraws<L, V> draws, JobModel model, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly SumLayout layout = model.Layout;
    private readonly bool holdsOnServer = model.Plant.Blocking == Blocking.Manufacturing;
    private nint wholeJobsBefore;

    public LaneSums<L, V> Sums { get; } = new(model.Layout, arena);

    [MethodImpl(Jit.Hot)]
    public void Open()
    {
        Sums.Open();
        wholeJobsBefore = recursion.WholeJobs;
        for (int i = 0; i < recursion.Length; i++)
        {
            var stage = recursion.Stages + i;
            for (int half = 0; half < 2; half++)
            {
                V* sums = stage->Sums + half;
                sums[Stage<V>.Starved] = sums[Stage<V>.Jobs] = sums[Stage<V>.Worked] = default;
                sums[Stage<V>.Held] = sums[Stage<V>.Started] = draws[i].Down[half] = default;
                sums[Stage<V>.Opened] = recursion.Clip(stage->Leave[recursion.Job - 1][half], half);
            }
        }
    }

    /// <summary>Counts the last chunk's jobs that left within the window.</summary>
    public void CountDeparturesInWindow(int jobs) => Count<Yes>(jobs);

    /// <summary>Counts all of the last chunk's jobs.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountDepartures(int jobs)
    {
        Debug.Assert(jobs is > 0 and <= WorkSource.Chunk, "The histories keep one chunk.");
        if (Sums.HasHistogram)
        {
            Count<No>(jobs);
            return;
        }

        V lower = Sums[SumLayout.Flow][0],
            upper = Sums[SumLayout.Flow][1];
        var (line, leave) = (recursion, recursion.Stages[recursion.Length - 1].Leave);
        for (nint end = line.Job, job = end - jobs; job < end; job++)
        {
            lower = L.Add(lower, L.Subtract(leave[job][0], line.Entered(job, 0)));
            upper = L.Add(upper, L.Subtract(leave[job][1], line.Entered(job, 1)));
        }

        Sums[SumLayout.Flow][0] = lower;
        Sums[SumLayout.Flow][1] = upper;
        Sums[SumLayout.Departures][0] = Sums[SumLayout.Departures][1] = L.Add(Sums[SumLayout.Departures][0], L.Double(jobs));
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
            Sums[SumLayout.Flow][half] = flow;
            Sums[SumLayout.Departures][half] = L.Double(jobs);
        }
    }

    /// <summary>
    /// A station's time runs from one job's leaving to the next's, and what is not starved or working is blocked. A job that is
    /// neither worked on nor held is waiting.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Close()
    {
        for (int i = 0; i < recursion.Length; i++)
        {
            var stage = recursion.Stages + i;
            for (int half = 0; half < 2; half++)
            {
                V* running = stage->Sums + half,
                    station = Sums[SumLayout.Of(i)] + half;
                V elapsed = L.Subtract(recursion.Clip(stage->Leave[recursion.Job - 1][half], half), running[Stage<V>.Opened]),
                    blocked = L.Subtract(L.Subtract(elapsed, running[Stage<V>.Worked]), running[Stage<V>.Starved]);
                Sums[SumLayout.Time][half] = elapsed;
                station[2 * SumLayout.Busy] = L.Subtract(running[Stage<V>.Worked], draws[i].Down[half]);
                station[2 * SumLayout.Down] = draws[i].Down[half];
                station[2 * SumLayout.Blocked] = blocked;
                station[2 * SumLayout.Starved] = running[Stage<V>.Starved];
                station[2 * SumLayout.Jobs] = running[Stage<V>.Jobs];
                if (!layout.HasWaits)
                    continue;
                V held = holdsOnServer ? blocked : running[Stage<V>.Held];
                Sums[layout.Waited(i)][half] = L.Subtract(L.Subtract(running[Stage<V>.Jobs], running[Stage<V>.Worked]), held);
                Sums[layout.Started(i)][half] = L.Add(running[Stage<V>.Started], L.Double(recursion.WholeJobs - wholeJobsBefore));
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Count<TWindow>(int jobs)
        where TWindow : struct, IFlag
    {
        Debug.Assert(jobs is > 0 and <= WorkSource.Chunk, "The histories keep one chunk.");
        var (sums, line, leave) = (Sums, recursion, recursion.Stages[recursion.Length - 1].Leave);
        for (nint end = line.Job, job = end - jobs; job < end; job++)
        {
            for (int half = 0; half < 2; half++)
            {
                V left = leave[job][half],
                    mask = TWindow.IsSet ? LaneSums<L, V>.IsWithin(left, line.Window[half], line.Window[2 + half]) : L.Word(uint.MaxValue);
                sums.Count(L.Subtract(left, line.Entered(job, half)), mask, half);
            }
        }
    }
}
