namespace TimeSegSim.Cluster.Workers;

/// <summary>Thrown at a pulse to unwind work that will be carried on later from its snapshot.</summary>
internal sealed class PausedException(byte[] snapshot, long parallelism) : Exception("The work was paused.")
{
    public byte[] Snapshot => snapshot;

    public long Parallelism => parallelism;
}

internal enum Pausing
{
    Freely,

    /// <summary>Resuming here takes seconds, so pause only to stop or after a long while.</summary>
    Reluctantly,

    Never,
}

/// <summary>What the outermost session does at a pulse: save a checkpoint, pause, or nothing.</summary>
internal interface IHost
{
    StopSignal Stop { get; }

    /// <summary>The host would like a pulse at least this often.</summary>
    double PulseSeconds { get; }

    void Pulse(Session root, Pausing pausing);

    void Progress(double share);

    void Heard(Reply reply);
}
