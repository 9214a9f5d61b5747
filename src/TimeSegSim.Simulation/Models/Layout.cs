using TimeSegSim.Simulation.Graphs;

namespace TimeSegSim.Simulation.Models;

/// <summary>How a plant's stations are joined: by the links that jobs take, and by those on which carriers return.</summary>
internal sealed class Layout
{
    private readonly IReadOnlyList<Station> stations;

    public Layout(IReadOnlyList<Station> stations, IReadOnlyList<Loop> loops)
    {
        this.stations = stations;
        int Places(int buffer, int to) => buffer == Limits.None ? buffer : buffer + stations[to].Seats;
        IEnumerable<Link> Into(Station station, int i) =>
            station.Inputs?.Select(input => new Link(input.From, i, Places(input.Buffer, i), input.Transport))
            ?? (i == 0 ? [] : [new Link(i - 1, i, station.Limits.Total, 0)]);
        Links =
        [
            .. stations.SelectMany(Into),
            .. loops.Select(loop => new Link(loop.Last, loop.First, Places(loop.Buffer, loop.First), loop.Transport, loop.Carriers)),
        ];
        var ways = new TimedGraph(stations.Count, [.. Links.Select(Forward)]);
        (Inputs, Outputs) = (ways.Reversed.Leaving, ways.Leaving);
    }

    /// <summary>Each station's in turn, and then each loop's.</summary>
    public IReadOnlyList<Link> Links { get; }

    /// <summary>The numbers of the links into each station: those from its feeders first.</summary>
    public List<int>[] Inputs { get; }

    public List<int>[] Outputs { get; }

    /// <summary>The stations that feed no other. A sound layout has one.</summary>
    public IEnumerable<int> Ends => Enumerable.Range(0, stations.Count).Where(i => Outputs[i].TrueForAll(link => Links[link].IsReturn));

    public int Last => Route[^1].Station;

    /// <summary>Where jobs go.</summary>
    public TimedGraph Flow => field ??= new(stations.Count, [.. Links.Where(link => !link.IsReturn).Select(Forward)]);

    /// <summary>What each station's departures wait for: jobs, carriers and room.</summary>
    public TimedGraph Waits =>
        field ??= new(stations.Count, [.. Links.Select(Forward), .. Links.Where(link => link.IsLimited).Select(Backward)]);

    /// <summary>
    /// The way of the job that enters the station listed first, with the link by which it comes to each later station. At a join it is
    /// the piece from the first input that leads back there.
    /// </summary>
    public IReadOnlyList<(int Station, int? Link)> Route => field ??= FindRoute();

    /// <summary>
    /// <see cref="Waits"/> for a recursion. The k-th finish at c servers is known only once start k + c - 1 is, which takes so much off
    /// the lag of each input.
    /// </summary>
    public TimedGraph Causes =>
        field ??= new(stations.Count, [.. Links.Select(AtFinish), .. Links.Where(link => link.IsLimited).Select(Backward)]);

    /// <summary>A job, or a carrier, goes on.</summary>
    public static LaggedArc Forward(Link link) => new(link.From, link.To, link.Carriers);

    /// <summary>A free place goes back.</summary>
    public static LaggedArc Backward(Link link) => new(link.To, link.From, link.Places - link.Carriers);

    public LaggedArc AtFinish(Link link) => Forward(link) with { Lag = link.Carriers - (stations[link.To].Servers - 1) };

    /// <summary>The link from a station's first feeder, if it has one.</summary>
    public Link? FirstInput(int station) => Inputs[station] is [var first, ..] && !Links[first].IsReturn ? Links[first] : null;

    /// <summary>The most that a link ever holds, which loops may limit where its places do not. Infinite if nothing does.</summary>
    public double MostOn(Link link) =>
        Waits.LeastLags(link.To)?[link.From] is long back and not TimedGraph.NoPath
            ? Math.Max(link.Carriers, link.Carriers + back)
            : double.PositiveInfinity;

    /// <summary>Whether some job goes round a station, to be joined later with the piece that goes through it.</summary>
    public bool IsBypassed(int station)
    {
        var others = Flow.Where(arc => arc.From != station && arc.To != station);
        var anyWay = new TimedGraph(stations.Count, [.. others.Arcs, .. others.Reversed.Arcs]);
        return Flow.Arcs.Where(arc => arc.To == station)
            .Select(arc => anyWay.Reached(arc.From))
            .Any(reached => Flow.Arcs.Any(arc => arc.From == station && reached[arc.To]));
    }

    /// <summary>Whether a job that waits at a station holds one of a loop's carriers.</summary>
    public bool IsWithin(Link loop, int station) => station != loop.To && IsServedOn(loop, station);

    /// <summary>The same of a job in service.</summary>
    public bool IsServedOn(Link loop, int station) => Flow.Reached(loop.To)[station] && Flow.Reached(station)[loop.From];

    /// <summary>The numbers of the links by which the carriers of a job in service at a station will go back.</summary>
    public IEnumerable<int> ReturnsFrom(int station) =>
        Enumerable.Range(0, Links.Count).Where(link => Links[link].IsReturn && IsServedOn(Links[link], station));

    private List<(int, int?)> FindRoute()
    {
        bool[] follows = Flow.Reached(0);
        List<(int, int?)> route = [];
        for (int station = Ends.First(); station != 0;)
        {
            int link = Inputs[station].First(input => follows[Links[input].From]);
            route.Add((station, link));
            station = Links[link].From;
        }

        return [(0, null), .. Enumerable.Reverse(route)];
    }
}
