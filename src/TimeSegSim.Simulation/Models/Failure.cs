using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>The time in which a server's uptime runs out.</summary>
internal enum FailureClock
{
    /// <summary>Only while it works.</summary>
    Working,

    /// <summary>All the time. A failure that finds the server down waits its turn.</summary>
    Always,
}

/// <summary>What becomes of the job that a failure interrupts.</summary>
internal enum Aftermath
{
    /// <summary>It carries on where it stopped.</summary>
    Resume,

    /// <summary>Its work is done again: Barad's version B.</summary>
    Repeat,

    /// <summary>It is thrown out: Barad's version A.</summary>
    Discard,
}

/// <summary>Whatever takes a server down: a breakdown on a line, or a disturbance in a shop. Each server has its own clock.</summary>
internal sealed record Failure(
    Distribution Uptime,
    Distribution Repair,
    FailureClock Clock = FailureClock.Working,
    Aftermath Aftermath = Aftermath.Resume
)
{
    public string Name { get; init; } = "";

    public double Mtbf => Uptime.Mean;
}
