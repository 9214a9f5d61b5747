using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

internal sealed record Station(string Name, Distribution Service, Limits Limits, int Servers = 1)
{
    public const int MostServers = 1000,
        MostModes = 16;

    public const string FewerServers =
        "Where many servers are never all busy, give only as many as can be; otherwise model fewer, faster ones.";

    /// <summary>
    /// Null if it is fed by the station before, with no transport. <see cref="Limits"/> is that of the first, or of the servers alone.
    /// </summary>
    public IReadOnlyList<Inlet>? Inputs { get; init; }

    /// <summary>The modes in which each server fails.</summary>
    public ValueList<Failure> Failures { get; init; } = [];

    /// <summary>The chance that a finished task is done again.</summary>
    public double Rework { get; init; }

    /// <summary>The chance, after any rework, that a job is thrown out.</summary>
    public double Scrap { get; init; }

    /// <summary>The jobs that a server takes together.</summary>
    public int Batch { get; init; } = 1;

    /// <summary>The time before a job of another product than the server's last.</summary>
    public Distribution? Setup { get; init; }

    public ValueList<PlannedStop> Stops { get; init; } = [];

    /// <summary>Each product's time; empty if all take <see cref="Service"/>.</summary>
    public ValueList<Distribution> ProductServices { get; init; } = [];

    /// <summary>Jobs at the station at time 0.</summary>
    public int InitialJobs { get; init; }

    /// <summary>How long the station's first server is down from time 0.</summary>
    public double InitialDowntime { get; init; }

    /// <summary>The times that its jobs may take.</summary>
    public IReadOnlyList<Distribution> Services => ProductServices.Count > 0 ? ProductServices : [Service];

    /// <summary>Whether it leaves nothing to chance.</summary>
    public bool IsDeterministic => Rework == 0 && Scrap == 0 && Laws.All(law => law.Family == Family.Fixed);

    /// <summary>Whether each job takes the same time, and nothing else takes any.</summary>
    public bool HasFixedCycle => Service.Family == Family.Fixed && Failures.Count == 0 && IsPlain;

    /// <summary>Whether it does no more than serve one job after another, and at most fail in one way that has no memory.</summary>
    public bool IsPlain =>
        this is { Rework: 0, Scrap: 0, Batch: 1, Setup: null, Stops: [], ProductServices: [] }
        && Failures is [] or [{ IsMemoryless: true, Crew: null }];

    public bool CanOvertake => Servers > 1 && !HasFixedCycle;

    /// <summary>The jobs that its servers can hold.</summary>
    public int Seats => Servers * Batch;

    /// <summary>Waiting places, under manufacturing or communication blocking.</summary>
    public int Buffer => Limits.Total == Limits.None ? Limits.None : Limits.Total - Seats;

    /// <summary>Of every time that it draws.</summary>
    public IEnumerable<Distribution> Laws =>
        Services.Concat(Failures.SelectMany(mode => new[] { mode.Uptime, mode.Repair })).Concat(Setup is null ? [] : [Setup]);
}
