using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Scaling;

namespace TimeSegSim.Cli.Commands;

internal static class SpeedupCommand
{
    private static readonly Option<int?> Ranks = Flags.Count(
        "--ranks",
        Cores.MostOnNode,
        "The most ranks to try. Default: one for each core, or the SLURM allocation's tasks."
    );
    private static readonly Option<int?> Threads = Flags.Count(
        "--threads",
        Cores.MostOnNode,
        "The most threads to try. Default: the cores of one rank."
    );
    private static readonly Option<int?> Repeats = Flags.Count("--repeats", 100, "Runs of each configuration. Default: 3.");

    public static Command Create()
    {
        var command = new Command("speedup", "Measure strong and weak scaling, and predict it for up to 4,096 ranks.")
        {
            Flags.Job,
            Flags.Out,
            Flags.Fresh,
            Flags.Set,
            Flags.KeepRows,
            Ranks,
            Threads,
            Repeats,
            Flags.FrozenData,
        };
        command.SetAction(given =>
        {
            if (Launch.OfThisProcess() is not null)
            {
                throw new BadInputException(
                    new Place("speedup"),
                    "starts its own ranks. Run it without mpirun or srun, or use: timesegsim submit JOB --cluster FILE --speedup."
                );
            }

            string[] arguments =
            [
                given.GetRequiredValue(Flags.Job),
                .. Flags.Overrides(given).SelectMany(setting => new[] { "--set", setting }),
                .. given.GetValue(Flags.FrozenData) is { } frozen ? [Flags.FrozenData.Name, frozen] : Array.Empty<string>(),
            ];
            Flags.AwaitSubmit(given, () => false);
            var study = new SpeedupStudy(
                Flags.ReadJob(given),
                arguments,
                given.GetValue(Ranks),
                given.GetValue(Threads),
                given.GetValue(Repeats) ?? 3,
                new Terminal()
            );
            if (study.Run(given.GetValue(Flags.Out), given.GetValue(Flags.Fresh)) is { Page: { } page } outcome)
                Terminal.Show(page, outcome.Folder);
        });
        return command;
    }
}
