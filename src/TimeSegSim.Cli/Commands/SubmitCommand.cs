using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Submitting;

namespace TimeSegSim.Cli.Commands;

internal static class SubmitCommand
{
    private static readonly Option<string> Cluster = new("--cluster")
    {
        Description = "The cluster file (TOML); see cluster-configs/.",
        HelpName = "FILE",
        Required = true,
    };
    private static readonly Option<bool> DryRun = new("--dry-run") { Description = "Print the batch script, and do nothing else." };
    private static readonly Option<bool> Wait = new("--wait") { Description = "Follow the job, and exit as it does." };
    private static readonly Option<bool> Speedup = new("--speedup")
    {
        Description = "Measure the job's speedup over the allocation, in place of running it once.",
    };

    /// <summary>Each overrides the cluster file's key of the same name.</summary>
    private static readonly Option<string>[] Overrides =
    [
        .. new[] { "partition", "account", "nodes", "tasks-per-node", "cpus-per-task", "memory", "memory-per-cpu", "time", "mpi" }.Select(
            key => new Option<string>($"--{key}")
            {
                Description = $"Override the cluster file's {key.Replace('-', '_')}.",
                HelpName = "VALUE",
            }
        ),
    ];

    private static readonly Option[] PassedOn =
    [
        RunCommand.Threads,
        RunCommand.Segments,
        RunCommand.Starts,
        RunCommand.MaxTime,
        RunCommand.CheckpointEvery,
        RunCommand.RankTimeout,
        Flags.Xlsx,
    ];

    public static Command Create()
    {
        var command = new Command("submit", "Submit a job to SLURM. It checkpoints and requeues itself until it is done.")
        {
            Flags.Job,
            Cluster,
            DryRun,
            Wait,
            Speedup,
            Flags.Out,
            Flags.Fresh,
            Flags.Set,
            Flags.KeepRows,
        };
        foreach (var option in Overrides.Concat(PassedOn))
            command.Add(option);
        command.SetAction(Submit);
        return command;
    }

    private static int Submit(ParseResult given)
    {
        string path = given.GetRequiredValue(Cluster);
        var problems = new Problems();
        var settings = Settings(given);
        var allocation = problems.Try(() =>
            ClusterFile.Read(TextFile.Load(path, TomlFile.MostBytes, new Place("--cluster")), path, settings)
        );
        var job = problems.Try(() => Flags.ReadJob(given));
        string[] flags =
        [
            .. PassedOn.SelectMany(option =>
                given.GetResult(option) is { Tokens: [var token] } ? [option.Name, token.Value]
                : given.GetResult(option) is { Implicit: false } ? [option.Name]
                : Array.Empty<string>()
            ),
        ];
        if (given.GetValue(Speedup) && flags.Length > 0)
            problems.Add(new Place(flags[0]), "has no use with --speedup, which tries each configuration itself. Leave it out.");
        problems.ThrowIfAny();
        if (job is null || allocation is null)
            return Exit.BadInput;

        var submission = new Submission(job, allocation, given.GetValue(Flags.Out), given.GetValue(Speedup), flags);
        var terminal = new Terminal();
        foreach (string warning in job.Warnings)
            terminal.Warn(warning);
        if (job.OneCoreNote is { } note && allocation is not { Nodes: 1, TasksPerNode: 1, CpusPerTask: 1 })
            terminal.Warn(note);
        if (given.GetValue(DryRun))
        {
            Console.Write(submission.Script);
            return Exit.Done;
        }
        var id = submission.Submit(given.GetValue(Flags.Fresh));
        Console.WriteLine(
            id is null ? "This job is already done, so nothing was submitted; --fresh runs it again." : $"Submitted SLURM job {id}."
        );
        Console.WriteLine(
            $"Results {(id is null ? "are" : "will be")} in {submission.Folder}\nFollow it with: "
                + $"timesegsim status {BatchScript.Quote(submission.Folder)}"
        );
        return given.GetValue(Wait) ? Follow(submission.Folder, terminal) : Exit.Done;
    }

    /// <summary>The flags that override the cluster file, as its keys.</summary>
    private static IEnumerable<Setting> Settings(ParseResult given) =>
        Overrides
            .Where(option => given.GetValue(option) is not null)
            .Select(option =>
            {
                var (place, text) = (new Place(option.Name), given.GetRequiredValue(option));
                return new Setting(
                    option.Name[2..].Replace('-', '_'),
                    !text.StartsWith('0') && int.TryParse(text, out int count) ? new NumberNode(place, count) : new TextNode(place, text)
                );
            });

    private static int Follow(string folder, Terminal terminal)
    {
        JobState? state;
        State? told = null;

        // A shared controller should not be asked every second for hours.
        for (
            double pause = 500;
            (state = JobState.Of(folder)) is { IsActive: true };
            Thread.Sleep((int)pause), pause = Math.Min(15_000, pause * 1.05)
        )
        {
            if (state.State != told)
                terminal.Say(state.Words);
            if ((told = state.State) == State.Running)
                terminal.Progress(state.Progress);
        }
        if (state?.State == State.Done)
        {
            Terminal.Show(Report.Of(folder), folder);
            return Exit.Done;
        }
        terminal.Say(state?.Words ?? "The results folder is gone.");
        return BatchOutcome.ExitCode(folder) is { } code and not Exit.Done ? code : Exit.Failed;
    }
}
