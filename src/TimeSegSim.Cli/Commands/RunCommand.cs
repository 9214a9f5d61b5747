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
    private static readonly Option<int?> LocalRanks = Flags.Count("--ranks", Cores.MostOnNode, "Start so many MPI ranks on this machine.");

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

    public static Option<double?> RankTimeout { get; } =
        Flags.Duration("--rank-timeout", "End the run if a rank has not answered for this long. Default: 30s.", least: 1);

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
            LocalRanks,
            Threads,
            Segments,
            Starts,
            MaxTime,
            CheckpointEvery,
            RankTimeout,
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
        if (launch is null && given.GetValue(LocalRanks) is > 1 and int ranks)
        {
            // Bad input is refused once, here, before any rank starts.
            Flags.ReadJob(given);
            stop.Deadline = double.PositiveInfinity;
            return Launch.Supervise(Launch.LocalRanks(ranks, [.. Build.Command, .. Environment.GetCommandLineArgs().Skip(1)]), stop);
        }

        return Ranks.Run(launch, given.GetValue(RankTimeout) ?? World.UsualTimeout, stop, gather => Coordinate(given, gather, stop));
    }

    private static int Coordinate(ParseResult given, Func<Team> gather, StopSignal stop)
    {
        bool isStalled = false;
        int code = Exit.Guard(() =>
        {
            var team = gather();
            if (given.GetValue(LocalRanks) is { } asked && asked != team.Ranks.Count)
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
        return code;
    }
}
