namespace TimeSegSim.Cluster.Workers;

/// <summary>Does one work item. Every rank has the same function, and the answer depends on the request alone.</summary>
internal delegate byte[] Work(byte[] request, Session session);

/// <param name="Snapshot">Where a paused item left off; empty for a new one.</param>
/// <param name="WholeRank">Whether the item may use all the rank's threads. Such an item is short and never pauses.</param>
/// <param name="SecondsLeft">Until the whole run must stop.</param>
internal sealed record Order(long Id, byte[] Request, byte[] Snapshot, bool WholeRank, double SecondsLeft);

internal enum Outcome : byte
{
    Done,
    Paused,
    Failed,
}

/// <param name="Payload">The result, the snapshot, or the failure's cause.</param>
/// <param name="Parallelism">How many workers a paused item could keep busy.</param>
/// <param name="StopAsked">Whether the rank has had a signal to stop.</param>
internal sealed record Reply(long Id, int Rank, Outcome Outcome, byte[] Payload, long Parallelism, bool StopAsked, double Seconds);

/// <summary>Threads or MPI ranks that take orders. Only the coordinator's thread calls this.</summary>
internal interface IWorkers
{
    /// <summary>For each rank.</summary>
    IReadOnlyList<int> Threads { get; }

    void Post(int rank, Order order);

    /// <summary>The next reply, or null if none comes within about a tenth of a second.</summary>
    Reply? Take();
}
