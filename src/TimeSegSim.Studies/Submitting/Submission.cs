using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Scaling;

namespace TimeSegSim.Studies.Submitting;

/// <summary>A job on its way to SLURM. It runs from frozen copies, so editing the originals while it waits changes nothing.</summary>
/// <param name="flags">Passed on to the command.</param>
internal sealed class Submission(
    CheckedJob job,
    Allocation allocation,
    string? outFolder,
    bool measuresSpeedup,
    IReadOnlyList<string> flags
)
{
    private const string Frozen = "submitted",
        ScriptName = "job.sbatch";

    public string Folder { get; } = Path.GetFullPath(outFolder ?? job.DefaultFolder + (measuresSpeedup ? SpeedupStudy.Suffix : ""));

    public string Script =>
        BatchScript.Objection(Folder) is { } objection
            ? throw new BadInputException(new Place(Spelling.Excerpt(Folder)), objection)
            : BatchScript.Write(
                allocation,
                job.Job.Files.Name,
                Folder,
                [
                    .. Build.Command,
                    measuresSpeedup ? "speedup" : "run",
                    Path.Combine(Folder, JobName),
                    "--frozen-data",
                    Path.Combine(Folder, Frozen, "data"),
                    "--out",
                    Folder,
                    .. job.Job.Files.Overrides.SelectMany(setting => new[] { "--set", setting }),
                    .. flags,
                ],
                requeue: !measuresSpeedup
            );

    private string JobName => Path.Combine(Frozen, Path.GetFileName(job.Job.Files.Path));

    /// <summary>Null if the results are already there.</summary>
    public SlurmJob? Submit(bool fresh)
    {
        string script = Script;
        RefuseIfActive(JobState.Of(Folder));

        (string Name, byte[] Bytes)[] files =
        [
            (JobName, job.Job.Files.Job),
            (ScriptName, System.Text.Encoding.UTF8.GetBytes(script)),
            .. job.Job.Files.Data.Select(file => (Path.Combine(Frozen, "data", JobFiles.FrozenName(file.Key)), file.Value)),
        ];
        using var folder = new ResultFolder(
            Folder,
            job.Identity + (measuresSpeedup ? SpeedupStudy.Suffix : ""),
            fresh,
            [.. files.Select(file => file.Name), BatchScript.LogName, BatchOutcome.FileName],

            // Another submit may have come between the first look and the lock.
            onceLocked: () => RefuseIfActive(JobState.Of(Folder, holdsLock: true))
        );
        if (folder.IsFinished && !measuresSpeedup)
            return null;
        Directory.CreateDirectory(folder[Path.Combine(Frozen, "data")]);
        foreach (var (name, bytes) in files)
            AtomicFile.Write(folder[name], file => file.Write(bytes));
        File.Delete(folder[BatchOutcome.FileName]);
        var id = Scheduler.Submit(folder[ScriptName],
            BatchScript.Directives(allocation, job.Job.Files.Name, Folder, requeue: !measuresSpeedup));
        folder.Update(status => status with { State = State.Queued, SlurmJob = id, Message = null });
        return id;
    }

    private void RefuseIfActive(JobState? state)
    {
        if (state is { IsActive: true })
        {
            throw new BadInputException(new Place(Folder),
                $"this folder's job is already {state.Words} Wait for it, cancel it, or choose another folder with --out.");
        }
    }
}
