using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>The time in which a server's uptime runs out.</summary>
internal enum FailureClock
{
    /// <summary>Only while it works.</summary>
    Working,

    /// <summary>All the time. A failure that finds the server down waits its turn.</summary>
    Always,

    /// <summary>Whenever it is up and not in a planned stop, working or not.</summary>
    Calendar,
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

    /// <summary>The number of the crew that mends it; null if a repair begins at once.</summary>
    public int? Crew { get; init; }

    public double Mtbf => Uptime.Mean;

    /// <summary>If so, each task can draw its own uptime, and the server need remember nothing.</summary>
    public bool IsMemoryless => Clock == FailureClock.Working && Uptime.Phases == 1;
}

/// <summary>Each member mends one failure at a time, in the order of failing.</summary>
internal sealed record Crew(string Name, int Size);
