namespace TimeSegSim.Analysis.PetriNets;

/// <summary>What can stop in a net, whatever its times. Its structure is tried before its markings are searched.</summary>
/// <param name="CanDeadlock">Null if that was not settled.</param>
/// <param name="Method">What settled it.</param>
internal sealed record Liveness(bool? CanDeadlock, string Method)
{
    public const int MostFirings = 100_000;

    /// <summary>Transitions looked at in the one run of a net without choices.</summary>
    private const long MostInRun = 100_000_000;

    /// <summary>Of the search's limits, for the reduced net.</summary>
    private const double ReducedEffort = 0.25;

    /// <summary>Whether every run is known to end in a deadlock.</summary>
    public bool MustDeadlock { get; init; }

    /// <summary>The transitions that can stop for good; null if they are not known.</summary>
    public int[]? Mortal { get; init; }

    /// <summary>A shortest way to a deadlock. Null if there is none, or it is too long.</summary>
    public Witness? Witness { get; init; }

    /// <summary>Those that were searched.</summary>
    public int Markings { get; init; }

    public static Liveness Of(PetriNet net, MarkedGraph? graph)
    {
        var rule = new FiringRule(net);
        if (graph?.Lasting() is { } lasts)
        {
            const string Circuits = "its circuits";
            return rule.Moves.Length == 0 || rule.Moves.Any(t => lasts[t])
                ? new(false, Circuits) { Mortal = Array.FindAll(rule.Moves, t => !lasts[t]) }
                : new(true, Circuits) { MustDeadlock = true, Mortal = rule.Moves, Witness = OnlyRun(rule)?.Witness };
        }

        var reduced = new FiringRule(Reduction.Of(net));
        if (reduced.Moves.Length == 0)
            return new(false, "reducing it") { Mortal = [] };
        if (net.IsChoiceFree && OnlyRun(rule) is { } run)
            return run;
        return Search(reduced, ReducedEffort) is { CanDeadlock: false, Mortal: [] } live
            ? live with { Method = "reducing it, and a search of what is left" }
            : Search(rule, 1);
    }

    public static Liveness Search(FiringRule rule, double effort)
    {
        var graph = new MarkingGraph(rule, effort);
        var found = new Liveness(graph.Dead is not null ? true : graph.IsComplete ? false : null, "a search of its markings")
        {
            Markings = graph.Count,
            Witness = graph.Dead is { } dead ? rule.Spelt(graph.PathTo(dead), MostFirings) : null,
        };
        if (!graph.IsComplete)
            return found;
        HashSet<int> lasting = [.. rule.Moves];
        bool hasCircuit = false;
        foreach (var (firing, isTrap) in graph.Components())
        {
            hasCircuit |= firing.Count > 0;
            if (isTrap)
                lasting.IntersectWith(firing);
        }

        return found with { MustDeadlock = !hasCircuit, Mortal = [.. rule.Moves.Except(lasting)] };
    }

    /// <summary>
    /// Without choices, one fair run tells of all. It goes on until it ends, or comes to a marking with no fewer tokens than an
    /// earlier one, which Brent's method finds. Null if it does neither in time.
    /// </summary>
    private static Liveness? OnlyRun(FiringRule rule)
    {
        const string Method = "its one run, since it has no choices";
        long[] marking = rule.Start(),
            earlier = rule.Start();
        List<int> firings = [];
        HashSet<int> since = [];
        for (long round = 1; round * (rule.Moves.Length + marking.Length) < MostInRun; round++)
        {
            bool hasFired = false;
            foreach (int transition in rule.Moves.Where(t => rule.CanFire(t, marking)))
            {
                rule.Fire(transition, marking);
                since.Add(transition);
                hasFired = true;
                if (firings.Count <= MostFirings)
                    firings.Add(transition);
            }

            if (!hasFired)
                return new(true, Method) { MustDeadlock = true, Mortal = rule.Moves, Witness = rule.Spelt(firings, MostFirings) };
            if (since.Count == rule.Moves.Length ? Covers(marking, earlier) : marking.AsSpan().SequenceEqual(earlier))
                return new(false, Method) { Mortal = [.. rule.Moves.Except(since)] };
            if (long.IsPow2(round))
                (earlier, since) = ([.. marking], []);
        }

        return null;
    }

    private static bool Covers(long[] marking, long[] earlier)
    {
        int place = 0;
        while (place < marking.Length && marking[place] >= earlier[place])
            place++;
        return place == marking.Length;
    }
}
