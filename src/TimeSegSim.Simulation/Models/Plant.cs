using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

internal enum Blocking
{
    Manufacturing,
    Communication,
    Kanban,
    General,
}

/// <summary>
/// The most unfinished, finished and total jobs at a station: a, b and k of general blocking, to which every rule reduces.
/// With <c>Finished</c> at 0, a job starts only when there is room for it at the next station.
/// </summary>
internal readonly record struct Limits(int Raw, int Finished, int Total)
{
    public const int None = int.MaxValue;

    public static Limits OfBuffer(Blocking blocking, int buffer, int servers = 1)
    {
        int places = buffer == None ? None : buffer + servers;
        return new Limits(places, blocking == Blocking.Communication ? 0 : servers, places);
    }
}

/// <summary>Failures come after exponential stretches of working time; the job then resumes where it stopped.</summary>
internal sealed record Failure(double Mtbf, Distribution Repair);

internal sealed record Station(string Name, Distribution Service, Limits Limits, int Servers = 1, Failure? Failure = null)
{
    /// <summary>Jobs at the station at time 0.</summary>
    public int InitialJobs { get; init; }

    /// <summary>How long the station's first server is down from time 0.</summary>
    public double InitialDowntime { get; init; }

    /// <summary>Waiting places, under manufacturing or communication blocking.</summary>
    public int Buffer => Limits.Total == Limits.None ? Limits.None : Limits.Total - Servers;

    /// <summary>The mean time that a job takes, repairs included.</summary>
    public double MeanWork => Service.Mean * (1 + (Failure is null ? 0 : Failure.Repair.Mean / Failure.Mtbf));

    /// <summary>Jobs in a unit of time, were the station never starved or blocked.</summary>
    public double Capacity => Math.Min(Servers, Limits.Finished == 0 ? Limits.Raw : Math.Min(Limits.Raw, Limits.Finished)) / MeanWork;
}

/// <summary>Stations in tandem. Without arrivals the first is never starved.</summary>
internal sealed record Plant(IReadOnlyList<Station> Stations, Blocking Blocking, Distribution? Arrivals = null)
{
    public int Length => Stations.Count;

    public bool LosesArrivals => Arrivals is not null && Stations[0].Limits.Total != Limits.None;

    public bool StartsEmpty => Stations.All(station => station is { InitialJobs: 0, InitialDowntime: 0 });

    /// <summary>An upper bound on the long-run throughput.</summary>
    public double Capacity => Math.Min(Stations.Min(station => station.Capacity), 1 / (Arrivals?.Mean ?? 0));

    public TickScale Ticks =>
        TickScale.Resolving(
            Stations
                .Select(station => Math.Max(station.MeanWork, Math.Max(station.Failure?.Repair.Mean ?? 0, station.InitialDowntime) / 100))
                .Append(Arrivals?.Mean ?? 0)
                .Max()
        );
}
