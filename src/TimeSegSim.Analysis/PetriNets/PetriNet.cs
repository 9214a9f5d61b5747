using System.Numerics;

namespace TimeSegSim.Analysis.PetriNets;

/// <param name="Delay">The mean time that a token must stay.</param>
internal sealed record NetPlace(string Name, double Delay = 0, long Tokens = 0);

/// <param name="Flow">Firings in a unit of time, where that is an input.</param>
internal sealed record Transition(string Name, double? Flow = null);

/// <param name="Produces">From the transition to the place; otherwise the other way.</param>
internal readonly record struct NetArc(int Place, int Transition, long Weight, bool Produces);

/// <summary>A timed Petri net in Sifakis' form: time is spent in places, and transitions fire at once.</summary>
internal sealed record PetriNet(IReadOnlyList<NetPlace> Places, IReadOnlyList<Transition> Transitions, IReadOnlyList<NetArc> Arcs)
{
    /// <summary>What each transition takes, with parallel arcs added up.</summary>
    public (int Place, long Weight)[][] Takes => field ??= Ends(produces: false);

    public (int Place, long Weight)[][] Gives => field ??= Ends(produces: true);

    /// <summary>The transitions that take from each place.</summary>
    public int[][] Takers => field ??= Users(Takes);

    public int[][] Givers => field ??= Users(Gives);

    /// <summary>No two transitions compete for a token, so every run fires the same ones equally often.</summary>
    public bool IsChoiceFree => Takers.All(takers => takers.Length <= 1);

    /// <summary>An input takes nothing, and so can always fire.</summary>
    public bool IsInput(int transition) => Takes[transition].Length == 0;

    /// <summary>One with a flow of 0 never fires.</summary>
    public bool IsOn(int transition) => Transitions[transition].Flow != 0;

    /// <summary>A place's tokens that can ever move. Where all its arcs carry batches, the odd ones stay for ever.</summary>
    public long WorkingTokens(int place)
    {
        var batch = Takers[place].SelectMany(t => Takes[t]).Concat(Givers[place].SelectMany(t => Gives[t]))
            .Where(end => end.Place == place).Aggregate(BigInteger.Zero,
            (common, end) => BigInteger.GreatestCommonDivisor(common, end.Weight));
        return Places[place].Tokens - (batch.IsZero ? 0 : Places[place].Tokens % (long)batch);
    }

    /// <summary>The same behaviour as a capacity, from a further place that holds the room. A firing may refill what it takes.</summary>
    public PetriNet WithCapacities(IReadOnlyList<(int Place, string Room, long Capacity)> limits)
    {
        var changes = Incidence(byPlace: true);
        return new(
            [.. Places, .. limits.Select(limit => new NetPlace(limit.Room, 0, limit.Capacity - Places[limit.Place].Tokens))],
            Transitions,
            [
                .. Arcs,
                .. limits.SelectMany((limit, i) => changes[limit.Place].Select(change =>
                    new NetArc(Places.Count + i, change.Key, (long)BigInteger.Abs(change.Value), change.Value < 0))),
            ]);
    }

    /// <summary>The incidence matrix C, sparse, by place or transposed.</summary>
    public SortedDictionary<int, BigInteger>[] Incidence(bool byPlace)
    {
        SortedDictionary<int, BigInteger>[] rows =
        [
            .. Enumerable.Range(0, byPlace ? Places.Count : Transitions.Count).Select(_ => new SortedDictionary<int, BigInteger>()),
        ];
        foreach (var arc in Arcs)
        {
            var (row, column) = byPlace ? (rows[arc.Place], arc.Transition) : (rows[arc.Transition], arc.Place);
            if ((row[column] = row.GetValueOrDefault(column) + (arc.Produces ? arc.Weight : -arc.Weight)).IsZero)
                row.Remove(column);
        }
        return rows;
    }

    private (int, long)[][] Ends(bool produces)
    {
        var own = Arcs.Where(arc => arc.Produces == produces).ToLookup(arc => arc.Transition);
        return [.. Transitions.Select((_, t) => own[t].GroupBy(arc => arc.Place, (place, arcs) => (place, arcs.Sum(arc => arc.Weight)))
            .ToArray())];
    }

    private int[][] Users((int Place, long Weight)[][] ends)
    {
        var users = ends.SelectMany((own, t) => own.Select(end => (end.Place, t))).ToLookup(use => use.Place, use => use.t);
        return [.. Places.Select((_, place) => users[place].ToArray())];
    }
}
