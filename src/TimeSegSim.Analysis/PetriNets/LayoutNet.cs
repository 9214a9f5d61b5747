using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// A plant as a timed marked graph. A station is a start and a departure, with places for its jobs in hand and its free servers; a
/// link is a place for what is on it and, if it is limited, one for its free places. Delays are mean times, repairs included.
/// </summary>
internal sealed class LayoutNet
{
    private readonly List<NetPlace> places = [];
    private readonly List<Transition> transitions = [];
    private readonly List<NetArc> arcs = [];
    private readonly HashSet<string> names = [];

    private LayoutNet() { }

    /// <summary>Times count by their means alone.</summary>
    public static ISupports Claims { get; } =
        new Claim([
            Feature.ParallelServers,
            Feature.ErlangService,
            Feature.GeneralService,
            Feature.GeneralParallelServers,
            Feature.Failures,
            Feature.GeneralRepairs,
            Feature.FailureModes,
            Feature.GeneralUptimes,
            Feature.Rework,
            Feature.Arrivals,
            Feature.GeneralArrivals,
            Feature.UnlimitedBuffers,
            Feature.LongBuffers,
            Feature.Branches,
            Feature.Transport,
            Feature.Loops,
            Feature.NoCausalOrder,
        ]);

    /// <summary>
    /// Carriers that wait beyond their buffer would leave it fewer than no free places. The marking is therefore the one after the
    /// fewest jobs that make room for them, which for any other plant is the empty one.
    /// </summary>
    public static PetriNet Of(Plant plant)
    {
        var net = new LayoutNet();
        var shift = CausalOrder.Of(plant.Layout.Waits) ?? throw new ArgumentException("It locks.", nameof(plant));
        foreach (var (i, station) in plant.Stations.Index())
        {
            net.transitions.AddRange(new(net.Unique($"{station.Name} starts")), new(net.Unique($"{station.Name} hands on")));
            net.Add(new NetPlace($"at {station.Name}", plant.Loads[i].Stay), 2 * i, 2 * i + 1);
            net.Add(new NetPlace($"{station.Name} free", 0, station.Servers), 2 * i + 1, 2 * i);
        }

        foreach (var link in plant.Layout.Links)
        {
            string way = $"{plant.Stations[link.From].Name} to {plant.Stations[link.To].Name}";
            net.Add(
                new NetPlace(link.IsReturn ? $"carriers {way}" : way, link.Transport, shift.StepsBack(Layout.Forward(link))),
                2 * link.From + 1,
                2 * link.To
            );
            if (link.IsLimited)
                net.Add(new NetPlace($"room {way}", 0, shift.StepsBack(Layout.Backward(link))), 2 * link.To + 1, 2 * link.From + 1);
        }

        if (plant.Arrivals is { } gaps)
        {
            net.transitions.Add(new Transition(net.Unique("arrival"), 1 / gaps.Mean));
            net.Add(new NetPlace("arrived"), 2 * plant.Length, 0);
        }

        return new PetriNet(net.places, net.transitions, net.arcs);
    }

    private void Add(NetPlace place, int from, int to)
    {
        arcs.AddRange(new NetArc(places.Count, from, 1, Produces: true), new NetArc(places.Count, to, 1, Produces: false));
        places.Add(place with { Name = Unique(place.Name) });
    }

    private string Unique(string name) => Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? name : $"{name} ({n})").First(names.Add);
}
