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
}
