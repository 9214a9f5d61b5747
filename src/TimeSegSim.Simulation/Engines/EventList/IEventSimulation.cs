namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A discrete-event model that can be run in short steps and stopped at an exact time or departure.</summary>
internal interface IEventSimulation
{
    int Columns { get; }

    /// <summary>Ticks since the start.</summary>
    Int128 Clock { get; }

    long Departures { get; }

    void Reset(uint replication);

    /// <summary>
    /// Handles a bounded number of events, stopping early at the given time or count of departures, and adds the time
    /// that passed to the sums. Events at exactly that time are handled. Returns whether it reached either.
    /// </summary>
    bool Run(Int128 untilTime, long untilDepartures, Int128[] sums);

    void Write(BinaryWriter writer);

    void Restore(BinaryReader reader);
}

/// <summary>A queue passed the size that a run may hold.</summary>
internal sealed class QueueOverflowException()
    : Exception(
        $"more than {Most:N0} jobs are waiting in one queue, which grows without end. "
            + "Shorten the run, or make the overloaded station faster."
    )
{
    public const int Most = 1 << 22;
}
