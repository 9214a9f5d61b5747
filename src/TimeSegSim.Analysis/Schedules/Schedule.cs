using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>The earliest time of every event: the longest paths from the source, and so the optimum of the linear program.</summary>
internal sealed class Schedule
{
    private readonly long[] earliest;

    /// <summary>For each node, which of its arcs binds.</summary>
    private readonly byte[] binding;

    [MethodImpl(Jit.Hot)]
    public Schedule(EventGraph graph)
    {
        (Graph, earliest, binding) = (graph, new long[graph.Size], new byte[graph.Size]);
        Span<Arc> arcs = stackalloc Arc[Graph.MostArcs];
        for (int position = 0; position < earliest.Length; position++)
        {
            int node = graph.NodeAt(position);
            long latest = -1;
            for (int count = graph.Exists(node) ? graph.ArcsInto(node, arcs) : 0, i = 0; i < count; i++)
            {
                if (TimeOf(arcs[i].From) + arcs[i].Length is var time && time > latest)
                    (latest, binding[node]) = (time, (byte)i);
            }

            earliest[node] = latest;
        }
    }

    public EventGraph Graph { get; }

    public long Makespan => earliest[Graph.LastNode];

    public long TimeOf(int node) => node == EventGraph.Source ? 0 : earliest[node];

    public long Start(int task) => earliest[2 * task] - Graph.Times[task];

    public long Finish(int task) => earliest[2 * task];

    public long Departure(int task) => earliest[Graph.Departure(task)];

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
        int[] flows = new int[earliest.Length];
        for (int position = flows.Length - 1; position >= 0; position--)
        {
            int node = Graph.NodeAt(position);
            flows[node] += Demand(node, makespanOnly);
            if (flows[node] > 0 && BindingArc(node).From is >= 0 and var from)
                flows[from] += flows[node];
        }
        return flows;
    }

    /// <summary>A node's weight in the objective.</summary>
    public int Demand(int node, bool makespanOnly) => (makespanOnly ? node == Graph.LastNode : node % 2 == 0) ? 1 : 0;

    /// <summary>For each node, how much later it could be without lengthening the makespan.</summary>
    [MethodImpl(Jit.Hot)]
    public long[] Slack()
    {
        long[] slack = new long[earliest.Length];
        Array.Fill(slack, Makespan);
        Span<Arc> arcs = stackalloc Arc[Graph.MostArcs];
        for (int position = slack.Length - 1; position >= 0; position--)
        {
            int node = Graph.NodeAt(position);
            for (int count = Graph.Exists(node) ? Graph.ArcsInto(node, arcs) : 0, i = 0; i < count; i++)
            {
                if (arcs[i].From is >= 0 and var from)
                    slack[from] = Math.Min(slack[from], slack[node] - arcs[i].Length);
            }

            slack[node] -= earliest[node];
        }
        return slack;
    }
}
