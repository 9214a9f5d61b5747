using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>One job's folder, locked for as long as this lives. It never overwrites or removes a file that we did not write.</summary>
internal sealed class ResultFolder : IDisposable
{
    public const string Result = "result.json",
        Run = "run.json",
        Summary = "summary.csv",
        Workbook = "summary.xlsx",
        Report = "report.html",
        Log = "run.log",
        Earlier = "earlier";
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
    private readonly string[] extraFiles;

    /// <param name="extraFiles">What will be written besides the usual files.</param>
    /// <param name="onceLocked">May refuse the folder before anything in it is changed.</param>
    public ResultFolder(string path, string identity, bool fresh, IEnumerable<string> extraFiles, Action? onceLocked = null)
    {
        (Path, this.extraFiles) = (path, [.. extraFiles]);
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
            onceLocked?.Invoke();
            Status = Claim(Status.Read(path), identity, fresh, [.. Usual, .. this.extraFiles]);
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

    /// <summary>Where results go without --out.</summary>
    public static string DefaultPath(string name, string identity) => System.IO.Path.Combine("results", $"{name}-{identity[..8]}");

    /// <summary>
    /// Marks the start of the computing. Results that it might not give again are first moved to a subfolder, whole, and then
    /// this says where they are.
    /// </summary>
    /// <param name="isRepeatable">Whether this build always gives the same results.</param>
    public string? Begin(bool isRepeatable = true)
    {
        bool isOurs = Status.Seal is null ? Status.Build == Build.Identity : IsFinished;
        string? kept = File.Exists(this[Result]) && !(isOurs && isRepeatable) ? SetAside() : null;
        Update(status => status with { State = State.Running, Message = null, Seal = null, Build = Build.Identity });
        return kept is null ? null : $"The results that were here are kept in {kept}, and the job is run again.";
    }

    /// <summary>Says that result.json and run.json are whole, so that nothing after this can cost the work.</summary>
    public void SealResult() => Update(status => status with { Seal = Seal() });

    public void Dispose() => held.Dispose();

    private string Seal() => $"{Build.Identity}-{ResultFile.Hash(this[Result])}";

    /// <summary>result.json goes last, so a move that was cut short is taken up again into the same subfolder.</summary>
    private string SetAside()
    {
        static string In(string folder, string name) => System.IO.Path.Combine(folder, name);
        string kept = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => this[$"{Earlier}-{number}"])
            .First(folder => !System.IO.Path.Exists(folder) || (Status.Read(folder) is not null && !File.Exists(In(folder, Result))));
        Directory.CreateDirectory(kept);
        (Status with { State = State.Done, SlurmJob = null }).Write(kept);
        foreach (
            string name in new[] { Summary, Report, Log }.Concat(extraFiles).Concat(Status.Files.Intersect([Workbook])).Append(Run)
                .Append(Result).Where(n => File.Exists(this[n]))
        )
        {
            File.Move(this[name], In(kept, name), overwrite: true);
        }

        return kept;
    }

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
