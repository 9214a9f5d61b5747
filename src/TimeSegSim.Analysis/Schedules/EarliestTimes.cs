using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>
/// The earliest time of every event: the longest paths from the source, and so the optimum of the linear program. Times are worked out
/// as they are asked for, and only the latest are kept, so ask in the order of the jobs.
/// </summary>
/// <param name="lookBack">So many jobs before the last one asked for can still be asked for.</param>
/// <param name="binding">Is told, for each node, which of its arcs binds.</param>
internal sealed class EarliestTimes(EventGraph graph, int lookBack = 0, byte[]? binding = null)
{
    private readonly NodeWindow earliest = new(graph, lookBack);

    private int position,
        knownJobs;

    public long Makespan => TimeOf(graph.LastNode);

    public long Start(int task) => Finish(task) - graph.Times[task];

    public long Finish(int task) => TimeOf(2 * task);

    public long Departure(int task) => TimeOf(graph.Departure(task));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long TimeOf(int node)
    {
        if (node >= 2 * knownJobs * graph.Stations)
            WorkOut(node / 2 / graph.Stations + 1);
        Debug.Assert(node / 2 / graph.Stations >= knownJobs - 1 - lookBack, "That time is no longer kept.");
        return earliest[node];
    }

    [MethodImpl(Jit.Hot)]
    private void WorkOut(int jobs)
    {
        Span<Arc> arcs = stackalloc Arc[graph.MostArcs];
        long beyond = 2L * (jobs + graph.Stagger) * graph.Stations;
        for (; position < graph.Positions && graph.NodeAt(position) is var node && node < beyond; position++)
        {
            if (!graph.Exists(node))
                continue;
            (long latest, int binds) = (-1, 0);
            for (int count = graph.ArcsInto(node, arcs), i = 0; i < count; i++)
            {
                if ((arcs[i].From == EventGraph.Source ? 0 : earliest[arcs[i].From]) + arcs[i].Length is var time && time > latest)
                    (latest, binds) = (time, i);
            }

            earliest[node] = latest;
            binding?[node] = (byte)binds;
        }

        knownJobs = jobs;
    }
}
