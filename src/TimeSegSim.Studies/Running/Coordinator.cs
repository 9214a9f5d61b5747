using System.Diagnostics;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Running;

/// <summary>The host of a whole run: it checkpoints on a timer and on a stop, and keeps the status up to date.</summary>
internal sealed class Coordinator(
    ResultFolder folder,
    CheckpointStore store,
    StopSignal stop,
    double checkpointSeconds,
    int ranks,
    RunLog log
) : IHost
{
    private const double StatusSeconds = 2;

    /// <summary>On a slow disk, work goes on for at least so many times as long as a checkpoint took.</summary>
    private const double WorkForCheckpoint = 5;

    private readonly Stopwatch sinceCheckpoint = Stopwatch.StartNew(),
        sinceStatus = Stopwatch.StartNew();
    private double lastCheckpointTook;

    public StopSignal Stop => stop;

    public double PulseSeconds => checkpointSeconds;

    public double Share { get; private set; }

    /// <summary>Work items answered by each rank, and the thread time that they took.</summary>
    public (long Items, double Seconds)[] Done { get; } = new (long, double)[ranks];

    public void Pulse(Session root, Pausing pausing)
    {
        bool stopping = stop.IsSet && pausing != Pausing.Never;

        if (!stopping && sinceCheckpoint.Elapsed.TotalSeconds < Math.Max(checkpointSeconds, WorkForCheckpoint * lastCheckpointTook))
            return;
        sinceCheckpoint.Restart();
        byte[] snapshot = root.Snapshot();
        store.Save(snapshot);
        lastCheckpointTook = sinceCheckpoint.Elapsed.TotalSeconds;
        log.Note($"Checkpoint at {Share:P1}");
        if (stopping)
            throw new PausedException(snapshot, 1);
    }

    public void Progress(double share)
    {
        log.Progress(Share = share);
        if (sinceStatus.Elapsed.TotalSeconds < StatusSeconds)
            return;
        sinceStatus.Restart();
        folder.Update(status => status with { Progress = share });
    }

    public void Heard(Reply reply) =>
        Done[reply.Rank] = (Done[reply.Rank].Items + (reply.Outcome == Outcome.Done ? 1 : 0), Done[reply.Rank].Seconds + reply.Seconds);
}
