using Row = System.Collections.Generic.SortedDictionary<int, System.Numerics.BigInteger>;

namespace TimeSegSim.Analysis.PetriNets;

internal enum Regime
{
    Steady,
    NoSteadyState,
    NotDetermined,
}

/// <summary>A set of tokens that the net conserves, and the share of their time that each place's delay takes.</summary>
/// <param name="Working">Its tokens but for those that no batch can take.</param>
internal sealed record Usage(string Name, double Tokens, double Working, IReadOnlyList<(int Place, double Share)> Shares)
{
    public double Utilization => Shares.Sum(part => part.Share);

    public double Load => Utilization * (Tokens / Working);
}

/// <summary>
/// Sifakis' (1980) two equations. Flow is conserved: C I = 0. And for each place invariant J, the tokens J Q(0) must cover
/// those that the delays hold, J Z C+ I. Their ratio is a resource's utilisation. A closed part of the net, which no
/// input flow drives, runs no faster than that allows.
/// </summary>
internal sealed class SteadyState
{
    /// <summary>The relative difference within which two flows, or a load and 1, count as equal.</summary>
    private const double Rounding = 1e-9;

    /// <summary>A sum this much smaller than its term is the rounding left by a cancellation, and must not count as a flow.</summary>
    private const double Cancelled = 1e-12;

    /// <summary>The most names in a message, and in a resource's name.</summary>
    private const int MostListed = 6,
        MostInName = 4;

    private readonly PetriNet net;
    private readonly ILookup<int, NetArc> producers;
    private readonly long[] working;
    private readonly List<Row> resources;

    /// <param name="graph">The net as a marked graph, whose pace needs no list of invariants.</param>
    public SteadyState(PetriNet net, MarkedGraph? graph = null)
    {
        (this.net, producers) = (net, net.Arcs.Where(arc => arc.Produces).ToLookup(arc => arc.Place));
        working = [.. net.Places.Select((_, place) => net.WorkingTokens(place))];
        PlaceInvariants = Invariants.Minimal(net.Incidence(byPlace: true));
        var limiting = graph?.CriticalCircuits ?? PlaceInvariants;
        resources = PlaceInvariants ?? limiting ?? [];
        (Regime, Reason) =
            limiting is not null && (graph?.ConnectedParts ?? Invariants.Basis(net.Incidence(byPlace: false))) is { } basis
                ? Solve([.. basis.Select(Dense)], limiting)
                : (Regime.NotDetermined, "The net has too many invariants to list. Split it into one net for each resource.");
    }

    /// <summary>The minimal ones; null if there are too many.</summary>
    public List<Row>? PlaceInvariants { get; }

    public Regime Regime { get; }

    /// <summary>What is wrong or missing, unless the regime is steady.</summary>
    public string Reason { get; }

    /// <summary>Empty unless the flows are determined.</summary>
    public double[] Flows { get; private set; } = [];

    /// <summary>The transitions whose flows come from the tokens alone. Only in a marked graph are those sure to be reached.</summary>
    public HashSet<int> Driven { get; } = [];

    public List<Usage> Resources(double[] flows) =>
        flows.Length == 0 ? [] : [.. resources.Select(invariant => UsageOf(invariant, flows)).Where(usage => usage.Tokens > 0)];

    public string Names(IEnumerable<int> transitions) =>
        string.Join(", ", transitions.Take(MostListed).Select(t => net.Transitions[t].Name));

    private double[] Dense(Row weights)
    {
        double[] flows = new double[net.Transitions.Count];
        foreach (var (transition, weight) in weights)
            flows[transition] = (double)weight;
        return flows;
    }

    private static IEnumerable<int> Support(double[] flows) => Enumerable.Range(0, flows.Length).Where(t => flows[t] != 0);

    private static void AddMultiple(double[] to, double factor, double[] of)
    {
        for (int t = 0; factor != 0 && t < to.Length; t++)
            to[t] = to[t] + factor * of[t] is var sum && Math.Abs(sum) > Cancelled * Math.Abs(to[t]) ? sum : 0;
    }

    private Usage UsageOf(Row invariant, double[] flows)
    {
        double tokens = invariant.Sum(entry => (double)entry.Value * net.Places[entry.Key].Tokens);
        var marked = invariant.Keys.Where(place => net.Places[place].Tokens > 0).DefaultIfEmpty(invariant.Keys.First());
        return new Usage(
            string.Join(" + ", marked.Take(MostInName).Select(place => net.Places[place].Name)),
            tokens,
            invariant.Sum(entry => (double)entry.Value * working[entry.Key]),
            [
                .. invariant
                    .Where(entry => net.Places[entry.Key].Delay > 0)
                    .Select(entry =>
                        (
                            entry.Key,
                            (double)entry.Value
                                * net.Places[entry.Key].Delay
                                * producers[entry.Key].Sum(arc => arc.Weight * flows[arc.Transition])
                                / tokens
                        )
                    ),
            ]
        );
    }

    /// <param name="free">The directions in which the flows can vary and still be conserved.</param>
    private (Regime, string) Solve(List<double[]> free, List<Row> invariants)
    {
        double[] flows = new double[net.Transitions.Count];
        if (Impose(free, flows) is { } conflict)
            return (Regime.NoSteadyState, conflict);
        foreach (double[] direction in free)
        {
            if (Drive(direction, free, flows, invariants) is { } missing)
                return (Regime.NotDetermined, $"The flows are not determined. {missing}");
        }
        if (Support(flows).Where(t => flows[t] < 0).ToList() is { Count: > 0 } backwards)
            return (Regime.NoSteadyState, $"The given flows would need {Names(backwards)} to fire backwards. Change them.");
        if (!Array.TrueForAll(flows, double.IsFinite))
            return (Regime.NotDetermined, "The flows are too large to hold. Use smaller weights.");
        var usages = invariants.ConvertAll(invariant => UsageOf(invariant, flows));
        Flows = flows;
        var unmarked = invariants.Where((invariant, i) => usages[i].Working == 0);
        return Obstacle(unmarked, usages) is { } obstacle ? (Regime.NoSteadyState, obstacle) : (Regime.Steady, "");
    }

    /// <summary>Meets each given flow by using up a free direction. If one contradicts those before it, says so.</summary>
    private string? Impose(List<double[]> free, double[] flows)
    {
        foreach (var (t, transition) in net.Transitions.Index())
        {
            if (transition.Flow is not { } given)
                continue;
            if (free.Find(direction => direction[t] != 0) is not { } pivot)
            {
                if (Math.Abs(flows[t] - given) <= Rounding * given)
                    continue;
                return $"Tokens pile up or run out: to conserve flow, {Names([t])} must fire at {flows[t]:G6}, not at {given:G6}. "
                    + "Change a flow, or give the tokens a way out.";
            }
            free.Remove(pivot);
            AddMultiple(flows, (given - flows[t]) / pivot[t], pivot);
            foreach (double[] other in free)
                AddMultiple(other, -other[t] / pivot[t], pivot);
        }

        return null;
    }

    /// <summary>Why the net cannot keep up its <see cref="Flows"/>, or null if it can.</summary>
    /// <param name="unmarked">The place invariants that hold no token.</param>
    private string? Obstacle(IEnumerable<Row> unmarked, List<Usage> usages)
    {
        bool IsFed(int place) => producers[place].Any(arc => Flows[arc.Transition] > 0);
        if (unmarked.FirstOrDefault(invariant => invariant.Keys.Any(IsFed)) is { } empty)
        {
            return "The net is deadlocked: there is no token that can move in the circuit through "
                + $"{string.Join(", ", empty.Keys.Take(MostListed).Select(place => net.Places[place].Name))}. "
                + "Give one of these places a token.";
        }

        // Where a closed part was driven until a resource filled, a load of 1 is no overload.
        if (usages.Where(usage => usage.Working > 0).MaxBy(usage => usage.Load) is { } busiest && busiest.Load > 1 + (Driven.Count > 0
            ? Rounding
            : -Rounding))
        {
            return $"{busiest.Name} has a load of "
                + $"{busiest.Load:G6}{(busiest.Working < busiest.Tokens ? " on the tokens that whole batches can use" : "")}, "
                + $"so work piles up before it. "
                + "Lower a flow or a delay, or add tokens.";
        }

        return Support(Flows).Any()
            ? null
            : "No flow can be kept up: every firing sequence ends, deadlocks or piles up tokens. Check the arcs and the tokens.";
    }

    /// <summary>Raises the flows along a direction until some resource is full. If that does not settle them, returns what would.</summary>
    private string? Drive(double[] direction, List<double[]> free, double[] flows, List<Row> invariants)
    {
        var support = Support(direction).ToHashSet();
        var sources = support.Except(net.Arcs.Where(arc => !arc.Produces).Select(arc => arc.Transition)).ToList();
        if (sources.Count > 0)
        {
            return sources.TrueForAll(t => net.Gives[t].Length == 0)
                ? $"There is no arc at {Names(sources)}. Join it to the net, or remove it."
                : $"Give a flow for the input {Names(sources)}.";
        }

        bool Touches(Row invariant, double[] along) => invariant.Keys.Any(place => producers[place].Any(arc => along[arc.Transition] != 0));
        var limiting = invariants.FindAll(invariant => Touches(invariant, direction));
        if (
            support.DistinctBy(t => direction[t] > 0).Count() > 1
            || free.Exists(other =>
                other != direction && (Support(other).Any(support.Contains) || limiting.Exists(invariant => Touches(invariant, other)))
            )
        )
        {
            return $"Tokens have a choice of ways, and nothing says how they split. Give a flow for one of {Names(support)}.";
        }

        double[] forwards = [.. direction.Select(Math.Abs)];
        double most = limiting
            .Select(invariant => (Now: UsageOf(invariant, flows), Each: UsageOf(invariant, forwards)))
            .Select(load =>
                load.Now.Working == 0 ? 0
                : load.Each.Load > 0 ? Math.Max(0, 1 - load.Now.Load) / load.Each.Load
                : double.PositiveInfinity
            )
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
        if (double.IsInfinity(most))
            return $"Nothing limits {Names(support)}. Give one of them a flow, or a place between them a delay.";
        AddMultiple(flows, most, forwards);
        Driven.UnionWith(support);
        return null;
    }
}
