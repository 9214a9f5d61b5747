using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli.Commands;

internal static class RunCommand
{
    private static readonly Option<int?> Ranks = Flags.Count("--ranks", Cores.MostOnNode, "Start so many MPI ranks on this machine.");

    public static Option<int?> Threads { get; } =
        Flags.Count("--threads", Cores.MostOnNode, "Threads for each rank. Default: the cores that it has.");

    public static Option<int?> Segments { get; } =
        Flags.Count(
            "--segments",
            1_000_000_000,
            "Time segments over all ranks, threads and lanes; 1 is the sequential run. Default: from the measured coupling time."
        );

    public static Option<string> Starts { get; } =
        new Option<string>("--starts")
        {
            Description = "How segments start. It never changes the result. Default: auto.",
        }.AcceptOnlyFromAmong("auto", "extremes", "published", "guess");

    public static Option<double?> MaxTime { get; } =
        Flags.Duration("--max-time", "Checkpoint and stop after this long, such as 90s, 15m or 2h. The exit code is then 75.");

    public static Option<double?> CheckpointEvery { get; } =
        Flags.Duration("--checkpoint-every", "The time between checkpoints. Default: 60s.");

    public static Command Create()
    {
        var command = new Command("run", "Run a job on this machine's cores, or on all ranks under mpirun or srun. A stopped job resumes.")
        {
            Flags.Job,
            Flags.Out,
            Flags.Fresh,
            Flags.Set,
            Flags.KeepRows,
            Flags.Xlsx,
            Flags.AsJson,
            Ranks,
            Threads,
            Segments,
            Starts,
            MaxTime,
            CheckpointEvery,
            Flags.FrozenData,
        };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult given)
    {
        using var stop = new StopSignal { Deadline = given.GetValue(MaxTime) ?? double.PositiveInfinity };
        var launch = Launch.OfThisProcess();
        stop.ListenForSignals(launch is null ? () => new Terminal().Say("Stopping at a checkpoint, which takes a few seconds.") : null);
        if (launch is null && given.GetValue(Ranks) is > 1 and int ranks)
        {
            // Bad input is refused once, here, before any rank starts.
            Flags.ReadJob(given);
            stop.Deadline = double.PositiveInfinity;
            return Launch.Supervise(Launch.LocalRanks(ranks, [.. Build.Command, .. Environment.GetCommandLineArgs().Skip(1)]), stop);
        }
        var world = launch is null ? null : World.Join(launch);
        if (world is { Rank: > 0 })
        {
            if (Exit.Guard(() => Team.Serve(world, Build.Identity, Points.Unpack, stop, Terminal.Error)) != Exit.Done)
                world.Abort(Exit.Failed);
            return Exit.Done;
        }

        return Coordinate(given, world, stop);
    }

    /// <summary>What rank 0 does, or the only process.</summary>
    private static int Coordinate(ParseResult given, World? world, StopSignal stop)
    {
        Team? team = null;
        bool isStalled = false;
        int code = Exit.Guard(() =>
        {
            team = new Team(world, Build.Identity);
            if (given.GetValue(Ranks) is { } asked && asked != team.Ranks.Count)
            {
                throw new BadInputException(
                    new Place("--ranks"),
                    $"asks for {asked} ranks, but the launcher has started {team.Ranks.Count}. Leave it out under mpirun or srun."
                );
            }

            var tuning = new Tuning(given.GetValue(Segments) ?? 0, Enum.Parse<Starts>(given.GetValue(Starts) ?? "auto", ignoreCase: true));
            var options = new RunOptions(
                given.GetValue(Flags.Out),
                given.GetValue(Flags.Fresh),
                given.GetValue(Threads),
                tuning,
                given.GetValue(CheckpointEvery) ?? 60
            );
            Flags.AwaitSubmit(given, () => stop.IsSet);
            var outcome = new JobRun(Flags.ReadJob(given), options, team, stop, new Terminal()).Run();
            if (outcome.Page is { } page)
                Flags.Deliver(given, page, outcome.Folder);
            isStalled = outcome.IsStalled;
            return outcome.Page is null ? Exit.Stopped : Exit.Done;
        });
        if (given.GetValue(Flags.FrozenData) is not null && given.GetValue(Flags.Out) is { } folder)
            Exit.Guard(() => BatchOutcome.Write(folder, code, isStalled));
        if (world is null)
            return code;
        if (code == Exit.Failed || team is null)
        {
            // A launcher that is ending the job drops what it has not yet passed on.
            Thread.Sleep(200);
            world.Abort(code);
        }
        team?.Dismiss();

        // The other ranks exit with 0 first, so that the launcher passes on this code and kills nobody.
        if (code != Exit.Done)
            Thread.Sleep(300);
        return code;
    }
}
