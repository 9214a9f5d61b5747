using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>What each event waits for, at its earliest: the critical path, the dual solution and the slack.</summary>
internal sealed class Schedule
{
    /// <summary>For each node, which of its arcs binds.</summary>
    private readonly byte[] binding;

    [MethodImpl(Jit.Hot)]
    public Schedule(EventGraph graph)
    {
        (Graph, binding) = (graph, new byte[graph.Size]);
        var earliest = new EarliestTimes(graph, binding: binding);
        for (int task = 0; task < graph.Times.Length; task++)
            SumOfFinishes += earliest.Finish(task);
        Makespan = earliest.Makespan;
    }

    public EventGraph Graph { get; }

    public long Makespan { get; }

    public Int128 SumOfFinishes { get; }

    [MethodImpl(Jit.Hot)]
    public Arc BindingArc(int node)
    {
        Span<Arc> arcs = stackalloc Arc[Graph.MostArcs];
        Graph.ArcsInto(node, arcs);
        return arcs[binding[node]];
    }

    /// <summary>The tasks on the longest path to the last finish, in order.</summary>
    public List<int> CriticalPath()
    {
        List<int> tasks = [];
        for (int node = Graph.LastNode; node != EventGraph.Source; node = BindingArc(node).From)
        {
            if (node % 2 == 0)
                tasks.Add(node / 2);
        }

        tasks.Reverse();
        return tasks;
    }

    /// <summary>
    /// The time on the critical path at each station: the makespan's derivative in a common factor on that station's times.
    /// </summary>
    public long[] CriticalTimes()
    {
        long[] totals = new long[Graph.Stations];
        foreach (int task in CriticalPath())
            totals[task % totals.Length] += Graph.Times[task];
        return totals;
    }

    /// <summary>The time on the critical path that jobs and carriers spend between stations.</summary>
    public long CriticalTransport() =>
        CriticalPath().Sum(task => BindingArc(2 * task) is { Link: > 0 } arc ? arc.Length - Graph.Times[task] : 0);

    /// <summary>
    /// The dual solution: the flow on each node's binding arc, all other arcs carrying none. For the sum of finish
    /// times it counts the tasks that hang on the node, its own included; for the makespan it is 1 on the critical path.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public int[] Flows(bool makespanOnly)
    {
        int[] flows = new int[Graph.Size];
        for (int position = Graph.Positions - 1; position >= 0; position--)
        {
            int node = Graph.NodeAt(position);
            if (!Graph.Exists(node))
                continue;
            flows[node] += Demand(node, makespanOnly);
            if (flows[node] > 0 && BindingArc(node).From is >= 0 and var from)
                flows[from] += flows[node];
        }
        return flows;
    }

    /// <summary>A node's weight in the objective.</summary>
    public int Demand(int node, bool makespanOnly) => (makespanOnly ? node == Graph.LastNode : node % 2 == 0) ? 1 : 0;

    /// <summary>For each task, how late it could finish without lengthening the makespan.</summary>
    [MethodImpl(Jit.Hot)]
    public long[] LatestFinishes()
    {
        var (finishes, latest) = (new long[Graph.Times.Length], new NodeWindow(Graph, 0, Makespan));
        Span<Arc> arcs = stackalloc Arc[Graph.MostArcs];
        for (int position = Graph.Positions - 1; position >= 0; position--)
        {
            int node = Graph.NodeAt(position);
            if (!Graph.Exists(node))
                continue;
            for (int count = Graph.ArcsInto(node, arcs), i = 0; i < count; i++)
            {
                if (arcs[i].From is >= 0 and var from)
                    latest[from] = Math.Min(latest[from], latest[node] - arcs[i].Length);
            }

            if (node % 2 == 0)
                finishes[node / 2] = latest[node];
            latest[node] = Makespan;
        }

        return finishes;
    }
}
