using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>Stations in tandem. Without arrivals the first is never starved.</summary>
internal sealed record Plant(IReadOnlyList<Station> Stations, Blocking Blocking, Distribution? Arrivals = null)
{
    /// <summary>Repairs and outages come seldom, so they may be this much longer than the time that the tick is chosen for.</summary>
    private const double RareTimeRange = 100;

    public int Length => Stations.Count;

    public bool LosesArrivals => Arrivals is not null && Stations[0].Limits.Total != Limits.None;

    public bool StartsEmpty => Stations.All(station => station is { InitialJobs: 0, InitialDowntime: 0 });

    /// <summary>An upper bound on the long-run throughput.</summary>
    public double Capacity => Math.Min(Stations.Min(station => station.Capacity), 1 / (Arrivals?.Mean ?? 0));

    /// <summary>What an engine must support to run it.</summary>
    public IEnumerable<Need> Features => Feature.All.Select(feature => feature.FindIn(this)).OfType<Need>();

    /// <summary>How many past times a later job can still wait for: the last arrival, and some finishes and departures.</summary>
    public long Memory => 1 + Stations.Sum(station => (long)station.Limits.LeaveDepth + station.Limits.FinishDepth(Blocking));

    /// <summary>The stations that a job passes before the first unlimited buffer. They alone set the pace at which jobs enter.</summary>
    public IEnumerable<Station> Entrance => Stations.TakeWhile((station, i) => i == 0 || station.Limits.Total != Limits.None);

    public Edition Edition { get; init; } = Edition.Current;

    /// <summary>Whether nothing in it is left to chance.</summary>
    public bool IsDeterministic =>
        Arrivals?.Family is null or Family.Fixed && Stations.All(station => station is { Service.Family: Family.Fixed, Failure: null });

    /// <summary>The times that can tie with others.</summary>
    public IEnumerable<double> FixedTimes =>
        Stations
            .SelectMany(station => new[] { station.Service, station.Failure?.Repair })
            .Append(Arrivals)
            .SelectMany(law => law?.FixedTimes ?? [])
            .Concat(Stations.Select(station => station.InitialDowntime));

    public TickScale Ticks =>
        TickScale.Resolving(
            Stations
                .Select(station =>
                    Math.Max(station.MeanWork, Math.Max(station.Failure?.Repair.Mean ?? 0, station.InitialDowntime) / RareTimeRange)
                )
                .Append(Arrivals?.Mean ?? 0)
                .Max(),
            Edition == Edition.First ? [] : FixedTimes
        );

    /// <summary>Whether the two must behave alike, whatever their stations are called.</summary>
    public bool IsSameAs(Plant other) =>
        this with { Stations = other.Stations } == other
        && Stations.Select(station => station with { Name = "" }).SequenceEqual(other.Stations.Select(one => one with { Name = "" }));
}
