using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Submitting;

/// <summary>How a folder's job stands now. status.json may be stale, so the lock and SLURM have the last word.</summary>
internal sealed record JobState(State State, double Progress, string Words, bool IsActive)
{
    /// <summary>Null if the folder is not a job's.</summary>
    /// <param name="holdsLock">Whether the caller has the folder's lock, which is then no sign of a run.</param>
    public static JobState? Of(string folder, bool holdsLock = false)
    {
        if (Status.Read(folder) is not { } first)
            return null;
        var queued = first.SlurmJob is { } id && first.State != State.Done ? Scheduler.Look(id) : null;
        bool isLocked = !holdsLock && FolderLock.IsHeld(folder);

        // Read again, in case the job ended while we were asking.
        var status = Status.Read(folder) ?? first;
        string share = Figures.Percent(status.Progress, 0),
            slurm = status.SlurmJob is null ? "" : $" as SLURM job {status.SlurmJob}";
        string log = Path.Combine(folder, status.SlurmJob is null ? ResultFolder.Log : BatchScript.LogName);
        string resume = File.Exists(Path.Combine(folder, CheckpointStore.CheckpointName))
            ? "The same command resumes from its checkpoint."
            : "The same command starts it again.";
        var (state, words) = (status.State, queued) switch
        {
            (State.Done, _) => (State.Done, $"done. See {Path.Combine(folder, ResultFolder.Report)}."),
            (_, ("PENDING" or "REQUEUED" or "CONFIGURING" or "UNKNOWN" or "SUSPENDED", var reason)) => (
                State.Queued,
                $"queued{slurm} ({reason}), {share} done."
                    + (reason is "PartitionConfig" or "PartitionNodeLimit" or "PartitionTimeLimit" or "BadConstraints"
                        ? " It asks for more than its partition allows, and will not start: cancel it, and ask for less."
                        : "")
            ),
            _ when isLocked || queued is not null => (State.Running, $"running{slurm}, {share} done."),
            (State.Stopped, _) => (State.Stopped, $"stopped at {share}. {resume}"),
            (State.Failed, _) => (State.Failed, $"failed: {status.Message} See {log}."),
            (State.Queued, _) => (State.Failed, $"failed: it left the queue before the program started. See {log}."),
            _ => (State.Failed, $"failed: it was killed at about {share}. {resume} See {log}."),
        };
        return new JobState(state, status.Progress, words, state is State.Queued or State.Running);
    }
}
