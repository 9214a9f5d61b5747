namespace TimeSegSim.Simulation.Graphs;

/// <summary>
/// A way to compute a graph step by step. At step t, node v computes firing t + <c>Leads[v]</c>, and these shifts leave no lag
/// negative. Within a step the nodes go in <c>Order</c>.
/// </summary>
/// <param name="Row">The steps that each node can take in a row, before it needs a newer time from one later in the order.</param>
internal sealed record CausalOrder(int[] Leads, int[] Order, int Row)
{
    /// <summary>With the least leads, and the longest row up to <paramref name="mostInRow"/>. Null if some circuit has no lag.</summary>
    public static CausalOrder? Of(TimedGraph graph, int mostInRow = 1)
    {
        if (graph.Reversed.LeastLags(Enumerable.Range(0, graph.Nodes)) is not { } least)
            return null;
        int[] leads = Array.ConvertAll(least, lag => (int)-lag);
        long Shifted(LaggedArc arc) => arc.Lag + leads[arc.From] - leads[arc.To];
        foreach (
            long row in graph.Arcs.Select(Shifted).Append(mostInRow).Where(lag => lag > 0 && lag <= mostInRow).Distinct().OrderDescending()
        )
        {
            if (graph.Where(arc => Shifted(arc) < row).InOrder() is var order && order.Count == graph.Nodes)
                return new CausalOrder(leads, [.. order], (int)row);
        }

        return null;
    }

    /// <summary>How many steps back a node finds the time that it waits for.</summary>
    public int StepsBack(LaggedArc arc) => (int)arc.Lag + Leads[arc.From] - Leads[arc.To];
}
