using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>Stations, in tandem unless they say what feeds them. Without arrivals the first is never short of jobs.</summary>
internal sealed record Plant(IReadOnlyList<Station> Stations, Blocking Blocking, Distribution? Arrivals = null)
{
    /// <summary>Repairs and outages come seldom, so they may be this much longer than the time that the tick is chosen for.</summary>
    private const double RareTimeRange = 100;

    /// <summary>The same of an uptime that a server remembers, whose longest draws must not be cut off.</summary>
    private const double UptimeRange = 1000;

    private TickScale? ticks;

    /// <summary>A copy may have other stations, so it takes nothing that was worked out from these.</summary>
    private Plant(Plant other)
    {
        (Stations, Blocking, Arrivals, Edition) = (other.Stations, other.Blocking, other.Arrivals, other.Edition);
        (Loops, Crews, Products) = (other.Loops, other.Crews, other.Products);
    }

    public IReadOnlyList<Loop> Loops { get; init; } = [];

    public ValueList<Crew> Crews { get; init; } = [];

    public ValueList<Product> Products { get; init; } = [];

    public Edition Edition { get; init; } = Edition.Current;

    public int Length => Stations.Count;

    public Layout Layout => field ??= new Layout(Stations, Loops);

    public Pace Pace => field ??= new Pace(this);

    /// <summary>Of each station.</summary>
    public IReadOnlyList<Workload> Loads => field ??= Workload.Of(this);

    /// <summary>Whether it has no crews or products, and only plain stations.</summary>
    public bool IsPlain => Crews.Count == 0 && Products.Count == 0 && Stations.All(station => station.IsPlain);

    public bool Scraps => Stations.Any(station => station.Scrap > 0);

    /// <summary>Whether each station simply feeds the next.</summary>
    public bool IsRow => Loops.Count == 0 && Stations.All(station => station.Inputs is null);

    public int Last => IsRow ? Length - 1 : Layout.Last;

    public bool LosesArrivals => Arrivals is not null && Stations[0].Limits.Total != Limits.None && Stations[0].Inputs is not [_, ..];

    public bool StartsEmpty => Stations.All(station => station is { InitialJobs: 0, InitialDowntime: 0 });

    /// <summary>An upper bound on the long-run throughput.</summary>
    public double Capacity => IsRow ? Math.Min(Loads.Min(load => load.Capacity), Inflow ?? double.PositiveInfinity)
        : 1 / Pace.CycleTime(Pace.Slowest);

    /// <summary>The good jobs that the arrivals of a unit of time can end as.</summary>
    public double? Inflow => 1 / Arrivals?.Mean / Loads[0].Visits;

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
            var open = Sections.SelectMany(section => section.Feeds.Select(link => link.To));
            return open.Concat(Arrivals is null || LosesArrivals ? [] : [0]).Distinct().Order().Select(i => (i, Stations[i]));
        }
    }

    /// <summary>
    /// The most jobs that leave while one job or carrier is under way, or goes round the slowest circuit. What a layout does is
    /// correlated over so many at least, and a shorter run may live on its first stock of carriers.
    /// </summary>
    public double RoundTripJobs =>
        IsRow ? 0 : Math.Max(Capacity * Transports.Max(), Pace[Pace.Slowest.Arcs[0]].Hold == Hold.Server ? 0 : Pace.Slowest.Lag);

    /// <summary>
    /// The most jobs that leave in one round of anything that comes round by a clock: a stop, a campaign of each product, or a
    /// server's wearing out. A shorter run has seen only a part of the plant's life.
    /// </summary>
    public double LongestCycleJobs =>
        Stations
            .SelectMany(station =>
                station.Stops.Select(stop => Math.Max(stop.Start, stop.Every) * Capacity)
                    .Concat(station.Failures.Where(mode => mode.Uptime.Phases != 1).Select(mode => mode.Mtbf * Capacity))
            )
            .Append(Products.Sum(product => (double)(product.Run ?? 0)) / Loads[0].Visits)
            .Max();

    /// <summary>Upstream ones first.</summary>
    public IReadOnlyList<Section> Sections => field ??= Section.Of(this);

    /// <summary>A row's stations before its first unlimited buffer. They alone set the pace at which jobs enter.</summary>
    public IEnumerable<Station> Entrance => Stations.TakeWhile((station, i) => i == 0 || station.Limits.Total != Limits.None);

    /// <summary>The first station on the way from the first to the last at which a job can pass another.</summary>
    public Station? Overtaking =>
        (IsRow ? Stations : Layout.Route.Select(stop => Stations[stop.Station])).FirstOrDefault(station => station.CanOvertake);

    /// <summary>Whether nothing in it is left to chance.</summary>
    public bool IsDeterministic =>
        Arrivals?.Family is null or Family.Fixed
        && Stations.All(station => station.IsDeterministic)
        && Products.All(product => product.Run is not null || product.Share is 0 or 1);

    /// <summary>Whether, besides, each station's every job takes the same time.</summary>
    public bool HasFixedCycles => Arrivals?.Family is null or Family.Fixed && Stations.All(station => station.HasFixedCycle);

    /// <summary>The times that can tie with others.</summary>
    public IEnumerable<double> FixedTimes =>
        Stations
            .SelectMany(station => station.Laws)
            .Append(Arrivals)
            .SelectMany(law => law?.FixedTimes ?? [])
            .Concat(Stations.SelectMany(station => station.Stops.SelectMany(stop => stop.Times).Prepend(station.InitialDowntime)))
            .Concat(Transports);

    public IEnumerable<double> Transports => IsRow ? [] : Layout.Links.Select(link => link.Transport);

    public TickScale Ticks =>
        ticks ??= TickScale.Resolving(
            Stations.SelectMany(LongTimes).Append(Arrivals?.Mean ?? 0).Concat(Transports).Max(),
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
        return (Blocking, Arrivals, Edition, Crews, Products) == (other.Blocking, other.Arrivals, other.Edition, other.Crews,
            other.Products)
            && Stations.Select(Bare).SequenceEqual(other.Stations.Select(Bare))
            && Layout.Links.SequenceEqual(other.Layout.Links);
    }

    /// <summary>A station's times, each over how much longer it may be than the one that the tick is chosen for.</summary>
    private IEnumerable<double> LongTimes(Station station, int number) =>
        [
            Loads[number].Stay,
            station.InitialDowntime / RareTimeRange,
            (station.Setup?.Mean ?? 0) / RareTimeRange,
            .. station.ProductServices.Select(law => law.Mean),
            .. station.Failures.Select(mode => Math.Max(mode.Repair.Mean / RareTimeRange, mode.IsMemoryless ? 0 : mode.Mtbf / UptimeRange)),
            .. station.Stops.Select(stop => Math.Max(stop.Start, stop.Every) / PlannedStop.Range),
        ];
}
