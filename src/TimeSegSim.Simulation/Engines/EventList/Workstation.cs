namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>What a server's pending event is.</summary>
internal enum Due
{
    /// <summary>Its task ends. A server with no event pending is free.</summary>
    Finish,

    /// <summary>Its uptime on the working clock runs out.</summary>
    Failure,

    /// <summary>Its repair ends, and its task goes on.</summary>
    Resumption,

    /// <summary>Its repair ends, and it has no task.</summary>
    Return,
}

internal struct Server
{
    public Due Due;

    /// <summary>When the job in hand entered the plant.</summary>
    public long Entered;

    /// <summary>What is left of the task after the pending failure or repair.</summary>
    public long WorkLeft;

    public readonly bool IsDown => Due >= Due.Resumption;
}

/// <summary>
/// Failures on the working clock. Their uptime is exponential, so each task draws its own, and a server need remember none.
/// </summary>
/// <param name="FirstUptime">Has one draw for each task, so that it stays common between alternatives.</param>
internal sealed record Wear(TimeStream FirstUptime, TimeStream LaterUptime, TimeStream Repair);

/// <summary>A plain station's identical servers. Their slots in the calendar are in a row.</summary>
internal class Workstation(int servers)
{
    public readonly int Servers = servers;

    /// <summary>Engaged servers have a task or are down.</summary>
    public Level Jobs,
        Engaged,
        Down;

    public int FirstSlot;

    public Wear? Wear;
}
