using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

internal sealed record Station(string Name, Distribution Service, Limits Limits, int Servers = 1, Failure? Failure = null)
{
    public const int MostServers = 1000;

    public const string FewerServers =
        "Where many servers are never all busy, give only as many as can be; otherwise model fewer, faster ones.";

    /// <summary>
    /// Null if it is fed by the station before, with no transport. <see cref="Limits"/> is that of the first, or of the servers alone.
    /// </summary>
    public IReadOnlyList<Inlet>? Inputs { get; init; }

    public bool IsDeterministic => Service.Family == Family.Fixed && Failure is null;

    public bool CanOvertake => Servers > 1 && !IsDeterministic;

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
