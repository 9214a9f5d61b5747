namespace TimeSegSim.Simulation.Graphs;

/// <summary>A closed path of a timed event graph. Its nodes can fire at most <c>Lag</c> times in every <c>Delay</c> ticks.</summary>
/// <param name="Arcs">By their numbers, in order.</param>
internal sealed record Circuit(IReadOnlyList<int> Arcs, long Delay, long Lag)
{
    /// <summary>Ticks from one firing to the next.</summary>
    public double CycleTime => Delay / (double)Lag;

    /// <summary>
    /// The circuit with the largest cycle time, which with fixed delays is the graph's own. It begins with the slowest arc from a
    /// node to itself, which must exist, and takes a slower circuit while there is one. All of it is in whole numbers.
    /// </summary>
    public static Circuit Slowest(TimedGraph graph)
    {
        var slowest = graph.Arcs.Index()
            .Where(arc => arc.Item.From == arc.Item.To)
            .Select(arc => Of(graph, [arc.Index]))
            .Aggregate((a, b) => b.IsSlowerThan(a) ? b : a);
        while (slowest.FindSlower(graph) is { } slower)
            slowest = slower;
        return slowest;
    }

    public bool IsSlowerThan(Circuit other) => (Int128)Delay * other.Lag > (Int128)other.Delay * Lag;

    private static Circuit Of(TimedGraph graph, List<int> arcs) =>
        new(arcs, arcs.Sum(arc => graph.Arcs[arc].Delay), arcs.Sum(arc => graph.Arcs[arc].Lag));

    /// <summary>A circuit among the arcs by which the nodes were last reached, if they have closed one.</summary>
    private static Circuit? Closed(TimedGraph graph, int[] reachedBy)
    {
        int[] walk = new int[graph.Nodes];
        for (int start = 0; start < walk.Length; start++)
        {
            int node = start;
            for (; walk[node] == 0 && reachedBy[node] >= 0; node = graph.Arcs[reachedBy[node]].From)
                walk[node] = start + 1;
            if (walk[node] != start + 1)
                continue;
            List<int> arcs = [reachedBy[node]];
            while (graph.Arcs[arcs[^1]].From != node)
                arcs.Add(reachedBy[graph.Arcs[arcs[^1]].From]);
            arcs.Reverse();
            return Of(graph, arcs);
        }

        return null;
    }

    /// <summary>Longest paths, with each arc's delay less its lag in cycles of this one, settle unless some circuit is slower.</summary>
    private Circuit? FindSlower(TimedGraph graph)
    {
        var (longest, reachedBy) = (new Int128[graph.Nodes], new int[graph.Nodes]);
        Array.Fill(reachedBy, -1);
        for (int pass = 0, changes = 1; changes > 0; pass++)
        {
            changes = 0;
            for (int turn = 0; turn < graph.Arcs.Count; turn++)
            {
                // Passes go to and fro, since a line's arcs mostly come in its order.
                int number = pass % 2 == 0 ? turn : graph.Arcs.Count - 1 - turn;
                var arc = graph.Arcs[number];
                var length = longest[arc.From] + (Int128)arc.Delay * Lag - (Int128)arc.Lag * Delay;
                if (length > longest[arc.To])
                    (longest[arc.To], reachedBy[arc.To], changes) = (length, number, changes + 1);
            }

            if (changes > 0 && Closed(graph, reachedBy) is { } slower)
                return slower;
        }

        return null;
    }
}
