using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Running;

/// <param name="Threads">For each rank; null for the cores that it has.</param>
internal sealed record RunOptions(
    string? Out = null,
    bool Fresh = false,
    int? Threads = null,
    Tuning Tuning = default,
    double CheckpointSeconds = 60
);

/// <param name="Page">Null if the run was stopped.</param>
/// <param name="IsStalled">Whether it stopped just where it began.</param>
internal sealed record RunOutcome(string Folder, Page? Page, bool IsStalled = false);

/// <summary>A checked job, from its folder to its files, as rank 0 sees it.</summary>
internal sealed class JobRun(CheckedJob job, RunOptions options, Team team, StopSignal stop, IWatcher watcher)
{
    private const int MostPointsWithFiles = 50;

    /// <summary>The files that the job's points write of their own. In a sweep they carry the point's number.</summary>
    public static IEnumerable<(string Name, Action<TextWriter> Write)> OwnFiles(CheckedJob job) =>
        job.Job.Points switch
        {
            1 => job.First.Files,
            > MostPointsWithFiles => [],
            var points => Enumerable
                .Range(0, points)
                .SelectMany(point => job.Job.StudyAt(point).Files.Select(file => ($"point-{point + 1}-{file.Name}", file.Write))),
        };

    public RunOutcome Run()
    {
        using var folder = new ResultFolder(
            options.Out ?? job.DefaultFolder,
            job.Identity,
            options.Fresh,
            OwnFiles(job).Select(file => file.Name)
        );
        foreach (string warning in job.Warnings)
            watcher.Warn(warning);
        if (folder.IsFinished && OwnFiles(job).All(file => File.Exists(folder[file.Name])))
        {
            watcher.Say("This job is already done. These are its stored results; --fresh runs it again.");
            bool isDrawn = File.Exists(folder[ResultFolder.Report]) && File.Exists(folder[ResultFolder.Summary]);
            return new RunOutcome(folder.Path, isDrawn && folder.Status.State == State.Done ? Report.Of(folder.Path) : Finish(folder));
        }
        string? kept = folder.Begin();
        using var log = new RunLog(folder[ResultFolder.Log], watcher);
        if (kept is not null)
            log.Say(kept);
        try
        {
            return Compute(folder, log);
        }
        catch (Exception problem)
        {
            log.NoteFailure(problem is RunFailedException or IOException ? problem.Message : problem.ToString());
            try
            {
                folder.Update(status => status with { State = State.Failed, Message = problem.Message });
            }
            catch (IOException)
            {
                // The disk that failed the run may refuse this too, and the first cause is the one to report.
            }
            throw;
        }
    }

    /// <summary>The checkpoint goes once the result is sealed.</summary>
    private static Page Finish(ResultFolder folder)
    {
        folder.SealResult();
        CheckpointStore.Delete(folder.Path);
        return Finishing.Finish(folder);
    }

    private RunOutcome Compute(ResultFolder folder, RunLog log)
    {
        int[] threads = [.. team.Shares.Select(share => options.Threads ?? Math.Max(1, share))];
        log.Note($"TimeSegSim {Build.Version} runs {job.Job.Files.Name} ({job.Identity[..8]}). {job.First.Plan}");
        for (int rank = 0; rank < threads.Length; rank++)
            log.Note($"Rank {rank} on {team.Ranks[rank].Host}: {threads[rank]} threads, {team.Ranks[rank].VectorBits}-bit vectors");
        if (threads.Sum() > 1 && job.First.AllCoresCure is not null && job.OneCoreNote is { } note)
            log.Say(note);
        using var store = new CheckpointStore(folder.Path, job.Identity);
        if (store.Damage is { } damage)
            log.Warn($"The checkpoint in {folder.Path} is damaged ({damage}), so the job starts again from the beginning.");
        if (store.Snapshot is not null)
            log.Say($"Resuming from the checkpoint in {folder.Path}.");

        if ((Edition)store.BeganInFormat is var edition && edition != job.Job.Edition)
            job = job.In(edition);
        var points = new Points(job.Job, options.Tuning);
        var coordinator = new Coordinator(folder, store, stop, options.CheckpointSeconds, threads.Length, log);
        using var workers = team.Assign(threads.Length > 1 ? points.Pack() : [], points.Work, threads, stop);
        var sitting = new Sitting(team, threads, coordinator, isResumed: store.Snapshot is not null);
        Context context;
        try
        {
            context = sitting.Run(points, new Session(points.Work, workers, coordinator, store.Snapshot ?? []), store.Append);
        }
        catch (PausedException paused)
        {
            folder.Update(status => status with { State = State.Stopped, Progress = coordinator.Share });
            log.Say(
                $"Stopped at {Figures.Percent(coordinator.Share, 0)}, with a checkpoint in {folder.Path}. The same command carries on."
            );
            return new RunOutcome(folder.Path, null, paused.Snapshot.AsSpan().SequenceEqual(store.Snapshot));
        }
        foreach (var (rank, (items, seconds)) in coordinator.Done.Index())
            log.Note($"Rank {rank} did {items} work items in {seconds:F2} s of thread time");

        WriteResults(folder, store);
        var record = sitting.Record(job.Job.Files.Name, context) with { Origin = job.Origin };
        AtomicFile.Write(folder[ResultFolder.Run], file => file.Write(Stored.Indented(record)), durable: false);
        var page = Finish(folder);
        page.Warnings.ForEach(log.NoteWarning);
        log.Note($"Done in {record.Timings.Total:F2} s. {page.Answer}");
        return new RunOutcome(folder.Path, page);
    }

    private void WriteResults(ResultFolder folder, CheckpointStore store)
    {
        var kind = job.Job.Kind;
        foreach (var (name, write) in OwnFiles(job))
            AtomicFile.WriteText(folder[name], write, durable: false);
        var points = store.Records().Select(point => Stored.Read<PointResult>(point, kind.Result));
        byte[]? conclusion = job.Job.Points > 1 && kind.Conclusion?.Of is { } conclude ? Stored.Bytes(conclude(points)) : null;
        ResultFile.Write(folder[ResultFolder.Result], kind.Name, job.Resolved, conclusion, job.Job.Points, store.Records());
    }
}
