namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A queue passed the size that a run may hold. That is the job's doing, not a fault in the program.</summary>
internal sealed class QueueOverflowException(string queue = "one queue")
    : RunFailedException(
        $"more than {Most:N0} jobs are waiting in {queue}, which grows without end. "
            + "Shorten the run, or make the overloaded station faster."
    )
{
    public const int Most = 1 << 22;
}
