using TimeSegSim.Simulation.Graphs;
using Row = System.Collections.Generic.SortedDictionary<int, System.Numerics.BigInteger>;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// A net in which each place leads from one transition to one, a token at a time. It is a timed event graph: it stops just where a
/// circuit has no token, and otherwise runs at the pace of the circuit with the most delay for its tokens.
/// </summary>
internal sealed class MarkedGraph
{
    /// <summary>The longest delay in ticks. A circuit of all the places still fits a long.</summary>
    private const double LongestTicks = 1L << 50;

    /// <summary>Paces that differ by less than this share are equal.</summary>
    private const double Rounding = 1e-9;

    private readonly PetriNet net;

    /// <summary>Its nodes are the transitions, and its arcs the places.</summary>
    private readonly TimedGraph graph;

    private readonly List<List<int>> sections;

    /// <summary>Each section's slowest circuit, as its places; empty if it has none that takes time.</summary>
    private readonly List<int[]> slowest;

    private MarkedGraph(PetriNet net)
    {
        double longest = net.Places.Select(place => place.Delay).Append(double.Epsilon).Max();
        (this.net, graph) = (net, new TimedGraph(net.Transitions.Count, [.. net.Places.Select((place, p) =>
            new LaggedArc(net.Givers[p][0], net.Takers[p][0], place.Tokens, (long)Math.Ceiling(place.Delay / longest * LongestTicks)))]));
        sections = graph.Components();
        slowest = sections.ConvertAll(SlowestIn);
    }

    /// <summary>The only invariants that the pace depends on.</summary>
    public List<Row> CriticalCircuits => [.. slowest.Where(places => places.Length > 0).Select(Ones)];

    /// <summary>Flow is conserved if all the transitions of a connected part fire equally often.</summary>
    public List<Row> ConnectedParts => new TimedGraph(graph.Nodes, [.. graph.Arcs, .. graph.Reversed.Arcs]).Components().ConvertAll(Ones);

    /// <summary>Null if the net is none.</summary>
    public static MarkedGraph? Of(PetriNet net) =>
        net.Takers.Concat(net.Givers).All(users => users.Length == 1)
            && net.Takes.Concat(net.Gives).All(ends => ends.All(end => end.Weight == 1))
            ? new MarkedGraph(net)
            : null;

    /// <summary>Whether each transition fires for ever.</summary>
    public bool[] Lasting()
    {
        bool[] lasts = [.. net.Transitions.Select(_ => true)];
        Spread(lasts, (i, upstream) => upstream.All(one => one) && sections[i].TrueForAll(net.IsOn) && !IsEmpty(slowest[i]));
        return lasts;
    }

    /// <summary>Each transition's firings in a unit of time, if all fire as soon as they can.</summary>
    public double[] Flows()
    {
        double[] flows = new double[graph.Nodes];
        Spread(flows, (i, upstream) =>
            upstream.Concat(sections[i].Select(t => net.Transitions[t].Flow ?? double.PositiveInfinity)).Append(Pace(slowest[i])).Min());
        return flows;
    }

    /// <summary>A place that gets tokens faster than they are taken; null if there is none.</summary>
    public int? FillingPlace(double[] flows) =>
        graph.Arcs.Index().Where(arc => flows[arc.Item.From] > flows[arc.Item.To] * (1 + Rounding)).Select(arc => (int?)arc.Index)
            .FirstOrDefault();

    private static Row Ones(IEnumerable<int> keys) => new(keys.ToDictionary(key => key, _ => System.Numerics.BigInteger.One));

    private bool IsEmpty(int[] circuit) => circuit.Length > 0 && circuit.All(place => net.Places[place].Tokens == 0);

    private double Pace(int[] circuit) =>
        circuit.Length == 0 ? double.PositiveInfinity
        : IsEmpty(circuit) ? 0
        : circuit.Sum(place => net.Places[place].Tokens) / circuit.Sum(place => net.Places[place].Delay);

    /// <summary>Gives each section, upstream ones first, a value from those of the transitions that feed it.</summary>
    private void Spread<T>(T[] values, Func<int, IEnumerable<T>, T> of)
    {
        foreach (var (i, section) in sections.Index())
        {
            var feeders = section.SelectMany(t => net.Takes[t]).Select(end => net.Givers[end.Place][0]).Except(section);
            var value = of(i, feeders.Select(t => values[t]));
            section.ForEach(t => values[t] = value);
        }
    }

    private int[] SlowestIn(List<int> section)
    {
        int[] places = [.. section.SelectMany(t => net.Takes[t]).Select(end => end.Place)
            .Where(p => section.BinarySearch(graph.Arcs[p].From) >= 0)];
        int[] Among(int[] some, Func<LaggedArc, LaggedArc> weighed) =>
        [
            .. Circuit.Slowest(new TimedGraph(section.Count,
                [
                    .. some.Select(p => weighed(graph.Arcs[p] with { From = section.BinarySearch(graph.Arcs[p].From),
                    To = section.BinarySearch(graph.Arcs[p].To) })),
                    new LaggedArc(0, 0, 1),
                ])).Arcs.Where(arc => arc < some.Length).Select(arc => some[arc]),
        ];

        // Any circuit without a token is slower than all that have one.
        return Among(Array.FindAll(places, p => net.Places[p].Tokens == 0), arc => arc with { Lag = 1, Delay = 1 }) is [_, ..] empty
            ? empty
            : Among(places, arc => arc);
    }
}
