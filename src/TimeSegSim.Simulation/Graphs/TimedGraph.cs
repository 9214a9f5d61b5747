namespace TimeSegSim.Simulation.Graphs;

/// <summary>The k-th firing of <c>To</c> comes at least <c>Delay</c> ticks after firing k - <c>Lag</c> of <c>From</c>.</summary>
internal readonly record struct LaggedArc(int From, int To, long Lag, long Delay = 0);

/// <summary>
/// A timed event graph: time[v][k] is the largest of time[u][k - lag] + delay over the arcs into v. A lag may be negative, and
/// the graph runs for ever if the lags round every circuit add up to more than 0.
/// </summary>
internal sealed class TimedGraph(int nodes, IReadOnlyList<LaggedArc> arcs)
{
    public const long NoPath = long.MaxValue;

    public int Nodes => nodes;

    public IReadOnlyList<LaggedArc> Arcs => arcs;

    /// <summary>The numbers of the arcs out of each node.</summary>
    public List<int>[] Leaving => field ??= Group(arc => arc.From);

    public TimedGraph Reversed => new(nodes, [.. arcs.Select(arc => arc with { From = arc.To, To = arc.From })]);

    public TimedGraph Where(Func<LaggedArc, bool> keeps) => new(nodes, [.. arcs.Where(keeps)]);

    /// <summary>
    /// The least total lag of a path to each node from any of <paramref name="starts"/>, by Bellman and Ford's method. Null if some
    /// circuit's lag is negative.
    /// </summary>
    public long[]? LeastLags(params IEnumerable<int> starts)
    {
        var (least, steps, isQueued, queue) = (new long[nodes], new int[nodes], new bool[nodes], new Queue<int>(starts));
        Array.Fill(least, NoPath);
        foreach (int start in queue)
            (least[start], isQueued[start]) = (0, true);
        while (queue.TryDequeue(out int node))
        {
            isQueued[node] = false;
            foreach (int number in Leaving[node])
            {
                var arc = arcs[number];
                if (least[node] + arc.Lag >= least[arc.To])
                    continue;
                (least[arc.To], steps[arc.To]) = (least[node] + arc.Lag, steps[node] + 1);
                if (steps[arc.To] >= nodes)
                    return null;
                if (!isQueued[arc.To])
                    queue.Enqueue(arc.To);
                isQueued[arc.To] = true;
            }
        }

        return least;
    }

    /// <summary>Whether a path leads to each node from <paramref name="start"/>, which counts itself.</summary>
    public bool[] Reached(int start)
    {
        bool[] reached = new bool[nodes];
        Visit(start, reached, []);
        return reached;
    }

    /// <summary>The nodes so that every arc points forwards, and otherwise by number. Those on or behind a circuit are left out.</summary>
    public List<int> InOrder()
    {
        int[] waitsFor = new int[nodes];
        foreach (var arc in arcs)
            waitsFor[arc.To]++;
        var ready = new PriorityQueue<int, int>(Enumerable.Range(0, nodes).Where(node => waitsFor[node] == 0).Select(node => (node, node)));
        List<int> order = [];
        while (ready.TryDequeue(out int node, out _))
        {
            order.Add(node);
            foreach (int next in Leaving[node].Select(number => arcs[number].To).Where(next => --waitsFor[next] == 0))
                ready.Enqueue(next, next);
        }

        return order;
    }

    /// <summary>The sets of nodes that all wait for each other, upstream ones first, by Kosaraju's method.</summary>
    public List<List<int>> Components()
    {
        List<int> finished = [];
        bool[] seen = new bool[nodes];
        for (int node = 0; node < nodes; node++)
            Visit(node, seen, finished);
        Array.Clear(seen);
        var reversed = Reversed;
        List<List<int>> components = [];
        foreach (int node in Enumerable.Reverse(finished).Where(node => !seen[node]))
        {
            components.Add([]);
            reversed.Visit(node, seen, components[^1]);
            components[^1].Sort();
        }

        return components;
    }

    private void Visit(int node, bool[] seen, List<int> finished)
    {
        if (seen[node])
            return;
        seen[node] = true;
        foreach (int number in Leaving[node])
            Visit(arcs[number].To, seen, finished);
        finished.Add(node);
    }

    private List<int>[] Group(Func<LaggedArc, int> node)
    {
        List<int>[] groups = [.. Enumerable.Range(0, nodes).Select(_ => new List<int>())];
        for (int number = 0; number < arcs.Count; number++)
            groups[node(arcs[number])].Add(number);
        return groups;
    }
}
