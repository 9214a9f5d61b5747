using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>Stations, in tandem unless they say what feeds them. Without arrivals the first is never short of jobs.</summary>
internal sealed record Plant(IReadOnlyList<Station> Stations, Blocking Blocking, Distribution? Arrivals = null)
{
    /// <summary>Repairs and outages come seldom, so they may be this much longer than the time that the tick is chosen for.</summary>
    private const double RareTimeRange = 100;

    /// <summary>A copy may have other stations, so it takes nothing that was worked out from these.</summary>
    private Plant(Plant other) =>
        (Stations, Blocking, Arrivals, Loops, Edition) = (other.Stations, other.Blocking, other.Arrivals, other.Loops, other.Edition);

    public IReadOnlyList<Loop> Loops { get; init; } = [];

    public Edition Edition { get; init; } = Edition.Current;

    public int Length => Stations.Count;

    public Layout Layout => field ??= new Layout(Stations, Loops);

    public Pace Pace => field ??= new Pace(this);

    /// <summary>Whether each station simply feeds the next.</summary>
    public bool IsRow => Loops.Count == 0 && Stations.All(station => station.Inputs is null);

    public int Last => IsRow ? Length - 1 : Layout.Last;

    public bool LosesArrivals => Arrivals is not null && Stations[0].Limits.Total != Limits.None && Stations[0].Inputs is not [_, ..];

    public bool StartsEmpty => Stations.All(station => station is { InitialJobs: 0, InitialDowntime: 0 });

    /// <summary>An upper bound on the long-run throughput.</summary>
    public double Capacity =>
        IsRow ? Math.Min(Stations.Min(station => station.Capacity), 1 / (Arrivals?.Mean ?? 0)) : 1 / Pace.CycleTime(Pace.Slowest);

    /// <summary>What an engine must support to run it.</summary>
    public IEnumerable<Need> Features => Feature.All.Select(feature => feature.FindIn(this)).OfType<Need>();

    /// <summary>How many past times a later job can still wait for: the last arrival, and some finishes and departures.</summary>
    public long Memory =>
        IsRow
            ? 1 + Stations.Sum(station => (long)station.Limits.LeaveDepth + station.Limits.FinishDepth(Blocking))
            : Stations.Sum(station => station.Servers)
                + Layout.Links.Sum(link => Math.Max(link.IsLimited ? link.Places : 1L, link.Carriers));

    /// <summary>The stations whose queue nothing limits, with their numbers.</summary>
    public IEnumerable<(int Number, Station Station)> OpenQueues
    {
        get
        {
            if (IsRow)
                return Stations.Index().Where(station => station.Item.Limits.Total == Limits.None);
            var open = Sections.Where(section => section.IsFed).SelectMany(section => section.Feeds.Select(link => link.To));
            return open.Concat(Arrivals is null || LosesArrivals ? [] : [0]).Distinct().Order().Select(i => (i, Stations[i]));
        }
    }

    /// <summary>
    /// The most jobs that leave while one job or carrier is under way, or goes round the slowest circuit. What a layout does is
    /// correlated over so many at least, and a shorter run may live on its first stock of carriers.
    /// </summary>
    public double RoundTripJobs =>
        IsRow ? 0 : Math.Max(Capacity * Transports.Max(), Pace[Pace.Slowest.Arcs[0]].Hold == Hold.Server ? 0 : Pace.Slowest.Lag);

    /// <summary>Upstream ones first.</summary>
    public IReadOnlyList<Section> Sections => field ??= Section.Of(this);

    /// <summary>A row's stations before its first unlimited buffer. They alone set the pace at which jobs enter.</summary>
    public IEnumerable<Station> Entrance => Stations.TakeWhile((station, i) => i == 0 || station.Limits.Total != Limits.None);

    /// <summary>The first station on the way from the first to the last at which a job can pass another.</summary>
    public Station? Overtaking =>
        (IsRow ? Stations : Layout.Route.Select(stop => Stations[stop.Station])).FirstOrDefault(station => station.CanOvertake);

    /// <summary>Whether nothing in it is left to chance.</summary>
    public bool IsDeterministic => Arrivals?.Family is null or Family.Fixed && Stations.All(station => station.IsDeterministic);

    /// <summary>The times that can tie with others.</summary>
    public IEnumerable<double> FixedTimes =>
        Stations
            .SelectMany(station => new[] { station.Service, station.Failure?.Repair })
            .Append(Arrivals)
            .SelectMany(law => law?.FixedTimes ?? [])
            .Concat(Stations.Select(station => station.InitialDowntime))
            .Concat(Transports);

    public IEnumerable<double> Transports => IsRow ? [] : Layout.Links.Select(link => link.Transport);

    public TickScale Ticks =>
        TickScale.Resolving(
            Stations
                .Select(station =>
                    Math.Max(station.MeanWork, Math.Max(station.Failure?.Repair.Mean ?? 0, station.InitialDowntime) / RareTimeRange)
                )
                .Append(Arrivals?.Mean ?? 0)
                .Concat(Transports)
                .Max(),
            Edition == Edition.First ? [] : FixedTimes
        );

    /// <summary>A link's carriers that no job holds at time 0.</summary>
    public int FreeCarriers(Link link) =>
        link.Carriers
        - (
            link.IsReturn
                ? Stations.Where((station, i) => station.InitialJobs > 0 && Layout.IsWithin(link, i)).Sum(station => station.InitialJobs)
                : 0
        );

    /// <summary>Whether the two must behave alike, whatever their stations are called.</summary>
    public bool IsSameAs(Plant other)
    {
        static Station Bare(Station station) => station with { Name = "", Inputs = null };
        return (Blocking, Arrivals, Edition) == (other.Blocking, other.Arrivals, other.Edition)
            && Stations.Select(Bare).SequenceEqual(other.Stations.Select(Bare))
            && Layout.Links.SequenceEqual(other.Layout.Links);
    }
}
