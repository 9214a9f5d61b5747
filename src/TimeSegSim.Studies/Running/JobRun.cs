using System.Diagnostics;
using Serilog;
using Serilog.Core;
using TimeSegSim.Cluster;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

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
            return new RunOutcome(
                folder.Path,
                File.Exists(folder[ResultFolder.Report]) && File.Exists(folder[ResultFolder.Summary]) && folder.Status.State == State.Done
                    ? Report.Of(folder.Path)
                    : folder.Finish()
            );
        }
        folder.RemoveResults();
        using var log = new LoggerConfiguration()
            .WriteTo.File(folder[ResultFolder.Log], outputTemplate: "{Timestamp:yyyy-MM-dd HH:mm:ss.fff} {Level:u3} {Message:l}{NewLine}")
            .CreateLogger();
        try
        {
            folder.Update(status => status with { State = State.Running, Message = null, Seal = null });
            return Compute(folder, log);
        }
        catch (Exception problem)
        {
            log.Error("Failed: {Cause}", problem is RunFailedException or IOException ? problem.Message : problem.ToString());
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

    private RunOutcome Compute(ResultFolder folder, Logger log)
    {
        int[] threads = [.. team.Shares.Select(share => options.Threads ?? Math.Max(1, share))];
        log.Information(
            "TimeSegSim {Version} runs {Job} ({Hash}). {Plan}",
            Build.Version,
            job.Job.Files.Name,
            job.Identity[..8],
            job.First.Plan
        );
        for (int rank = 0; rank < threads.Length; rank++)
            log.Information("Rank {Rank} on {Host}: {Threads} threads", rank, team.Ranks[rank].Host, threads[rank]);
        using var store = new CheckpointStore(folder.Path, job.Identity);
        if (store.Damage is { } damage)
            Tell(watcher.Warn, log, $"The checkpoint in {folder.Path} is damaged ({damage}), so the job starts again from the beginning.");
        if (store.Snapshot is not null)
            Tell(watcher.Say, log, $"Resuming from the checkpoint in {folder.Path}.");

        var points = new Points(job.Job, options.Tuning);
        var coordinator = new Coordinator(folder, store, stop, options.CheckpointSeconds, threads.Length, watcher, log);
        using var workers = team.Assign(threads.Length > 1 ? points.Pack() : [], points.Work, threads, stop);
        var session = new Session(points.Work, workers, coordinator, store.Snapshot ?? []);
        var (roundTrip, eachMessage) = threads.Length > 1 ? TimeMessages(session) : default;
        Array.Clear(coordinator.Done);
        double startUp = stop.Elapsed;
        var clock = Stopwatch.StartNew();
        Context context;
        try
        {
            context = points.Run(session, store.Append);
        }
        catch (PausedException paused)
        {
            folder.Update(status => status with { State = State.Stopped, Progress = coordinator.Share });
            Tell(
                watcher.Say,
                log,
                $"Stopped at {Figures.Percent(coordinator.Share, 0)}, with a checkpoint in {folder.Path}. The same command carries on."
            );
            return new RunOutcome(folder.Path, null, paused.Snapshot.AsSpan().SequenceEqual(store.Snapshot));
        }
        double computing = clock.Elapsed.TotalSeconds;
        foreach (var (rank, (items, seconds)) in coordinator.Done.Index())
            log.Information("Rank {Rank} did {Items} work items in {Seconds:F2} s of thread time", rank, items, seconds);

        var kind = job.Job.Kind;
        foreach (var (name, write) in OwnFiles(job))
            AtomicFile.WriteText(folder[name], write, durable: false);
        ResultFile.Write(
            folder[ResultFolder.Result],
            kind.Name,
            job.Resolved,
            job.Job.Points > 1 ? kind.Conclude?.Invoke(store.Records().Select(Json.Parse)) : null,
            job.Job.Points,
            store.Records()
        );
        var timings = new Timings(startUp, computing, startUp + clock.Elapsed.TotalSeconds, roundTrip, eachMessage);
        var record = RunRecord.Of(job.Job.Files.Name, team, threads, context, coordinator, store.Snapshot is not null, timings);
        AtomicFile.Write(folder[ResultFolder.Run], file => file.Write(Json.Bytes(record, indented: true)), durable: false);
        var page = folder.Finish();
        store.Delete();
        page.Warnings.ForEach(warning => log.Warning("{Warning}", warning));
        log.Information("Done in {Seconds:F2} s. {Answer}", timings.Total, page.Answer);
        return new RunOutcome(folder.Path, page);
    }

    private static void Tell(Action<string> user, Logger log, string text)
    {
        user(text);
        log.Information("{Text}", text);
    }

    /// <summary>
    /// An empty message to every rank, then a burst of them. The first exchange only waits for the ranks to read the job.
    /// </summary>
    private static (double RoundTrip, double EachMessage) TimeMessages(Session session)
    {
        double Time(int messages)
        {
            long began = Stopwatch.GetTimestamp();
            session.OnRanks([.. Enumerable.Repeat(Array.Empty<byte>(), messages)]);
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        const int Burst = 128;
        Time(session.Threads.Count);
        return (Math.Min(Time(2), Time(2)), Time(Burst) / Burst);
    }
}
