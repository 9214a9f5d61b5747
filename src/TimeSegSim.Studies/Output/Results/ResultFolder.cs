using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>One job's folder, locked for as long as this lives. It never overwrites or removes a file that we did not write.</summary>
internal sealed class ResultFolder : IDisposable
{
    public const string Result = "result.json",
        Run = "run.json",
        Summary = "summary.csv",
        Report = "report.html",
        Log = "run.log";
    private static readonly string[] Usual =
    [
        Result,
        Run,
        Summary,
        Report,
        Log,
        CheckpointStore.CheckpointName,
        CheckpointStore.JournalName,
    ];
    private readonly IDisposable held;

    /// <param name="extraFiles">What will be written besides the usual files.</param>
    public ResultFolder(string path, string identity, bool fresh, IEnumerable<string> extraFiles)
    {
        Path = path;
        var place = new Place(path);
        try
        {
            Directory.CreateDirectory(path);
            held = FolderLock.TryTake(path)
                ?? throw new BadInputException(place, "another run is using this folder. Wait for it, or choose another with --out.");
        }
        catch (Exception problem)
            when (problem is UnauthorizedAccessException or ArgumentException || (problem is IOException && !Directory.Exists(path)))
        {
            throw new BadInputException(place, $"results cannot be written here ({problem.Message}). Choose another folder with --out.");
        }
        try
        {
            Status = Claim(Status.Read(path), identity, fresh, [.. Usual, .. extraFiles]);
            Status.Write(path);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public Status Status { get; private set; }

    /// <summary>Whether this very build finished the job here, and the result is as it left it.</summary>
    public bool IsFinished => Status.Seal is not null && File.Exists(this[Result]) && File.Exists(this[Run]) && Status.Seal == Seal();

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Update(Func<Status, Status> change) => (Status = change(Status)).Write(Path);

    /// <summary>Another build's results must not be taken for this one's while it runs.</summary>
    public void RemoveResults()
    {
        foreach (string name in new[] { Result, Run, Summary, Report })
            File.Delete(this[name]);
    }

    /// <summary>Where results go without --out.</summary>
    public static string DefaultPath(string name, string identity) => System.IO.Path.Combine("results", $"{name}-{identity[..8]}");

    /// <summary>Writes the summary and the report from result.json and run.json, and marks the job done.</summary>
    public Page Finish()
    {
        var result = new ResultFile(this[Result]);
        AtomicFile.Write(this[Summary], file => new SummaryCsv(file).Write(result.Points()), durable: false);
        var page = Running.Report.Of(Path);
        Running.Report.Write(page, Path);
        Update(status => status with { State = State.Done, Progress = 1, Message = null, Seal = Seal() });
        return page;
    }

    /// <summary>For a command whose whole result is one point.</summary>
    public Page Finish(string kind, string name, JsonObject job, JsonObject point)
    {
        point.Insert(0, "params", new JsonObject());
        ResultFile.Write(this[Result], kind, job, null, 1, [Json.Bytes(point)]);
        AtomicFile.Write(this[Run], file => file.Write(
                Json.Bytes(
                    new JsonObject
                    {
                        ["format"] = ResultFile.Format,
                        ["name"] = name,
                        ["version"] = Build.Version,
                    },
                    indented: true
                )
            ));
        return Finish();
    }

    public void Dispose() => held.Dispose();

    private string Seal() => $"{Build.Identity}-{ResultFile.Hash(this[Result])}";

    private Status Claim(Status? found, string identity, bool fresh, string[] wanted)
    {
        // A folder whose status is lost still shows itself ours by its checkpoint or by run.json beside the result.
        bool isOurs =
            File.Exists(this[CheckpointStore.JournalName])
            || (File.Exists(this[Result]) && File.Exists(this[Run]) && File.Exists(this[Log]));
        if (found is null && isOurs)
            found = new Status(File.Exists(this[Result]) ? "" : identity, State.Stopped, 0, wanted);
        if (
            wanted
                .Append(Status.FileName)
                .Except(found?.Files.Append(Status.FileName) ?? [])
                .FirstOrDefault(name => System.IO.Path.Exists(this[name])) is
            { } foreign
        )
        {
            throw new BadInputException(
                new Place(this[foreign]),
                "this was not written by TimeSegSim, and would be overwritten. Move it, or choose another folder with --out."
            );
        }

        if (found is not null && !fresh && found.Identity != identity)
        {
            throw new BadInputException(
                new Place(Path),
                "this folder holds another job's results. Choose another with --out, or replace them with --fresh."
            );
        }

        if (found is not null && !fresh)
            return found with { Files = [.. found.Files.Union(wanted)] };

        string inside =
            System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(Path)) + System.IO.Path.DirectorySeparatorChar;
        foreach (string file in (found?.Files ?? []).Select(name => System.IO.Path.GetFullPath(this[name])))
        {
            if (file.StartsWith(inside, StringComparison.Ordinal) && File.Exists(file))
                File.Delete(file);
        }

        return new Status(identity, State.Stopped, 0, wanted);
    }
}
