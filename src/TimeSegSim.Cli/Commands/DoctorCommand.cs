using System.CommandLine;
using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cli.Common;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Cli.Commands;

internal static class DoctorCommand
{
    private const int QuotedLines = 6;

    public static Command Create()
    {
        var command = new Command(
            "doctor",
            "Show the vector width, cores, MPI and SLURM that were found, and how to mend what is missing. Under a launcher, list its "
                + "ranks."
        );
        command.SetAction(_ => Launch.OfThisProcess() is { } launch ? ListRanks(launch) : ShowThisMachine());
        return command;
    }

    private static void Row(string what, string found) => Console.WriteLine($"{what,-12}{found}");

    private static int ListRanks(Launch launch)
    {
        using var stop = new StopSignal();
        return Ranks.Run(launch, World.UsualTimeout, stop, gather =>
        {
            var team = gather();
            Row("MPI", $"{team.Ranks.Count} ranks answer through {team.Library}");
            foreach (var (rank, cores) in team.Ranks.Index())
                Row($"Rank {rank}", $"{cores.Host}: {Figures.Count(team.Shares[rank], "core")}, {cores.VectorBits}-bit vectors");
            return Exit.Done;
        });
    }

    private static int ShowThisMachine()
    {
        int bits = (int)VectorWidths.Widest;
        bool lacksFma = RuntimeInformation.ProcessArchitecture == Architecture.X64 && bits == 128;
        Row(
            "TimeSegSim",
            $"{Build.Version} (build {Build.Identity}) on {RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"
        );
        Row(
            "Vectors",
            $"{bits} bits: {bits / 8} lanes of potential events, {bits / 32} of the recursion"
                + (lacksFma ? ". Without AVX2, drawing times is slow; a virtual machine may be hiding it" : "")
        );
        Row("Cores", $"{Cores.Shares([Cores.OfThisProcess()])[0]}");
        Row("MPICH", Describe(MpiFamily.Mpich, "Install mpich, or load an MPICH or Intel MPI module."));
        Row("Open MPI", Describe(MpiFamily.OpenMpi, "Install openmpi-bin and libopenmpi-dev, or load an Open MPI module."));
        Row(
            "MPI choice",
            Variables.Text(MpiLibrary.Variable) is { } choice
                ? $"{MpiLibrary.Variable}={choice}"
                : "follows the launcher. Only runs on several ranks need one of the two."
        );
        Row(
            "SLURM",
            Tool.Find("sbatch") is not { } sbatch ? "not found. Only submit needs it: run that on the cluster's login node."
                : Tool.Run(sbatch, "--version") is (0, var version, _) ? $"{version}, {sbatch}"
                : $"{sbatch} is there, but has no cluster to talk to. Submit from the cluster's login node."
        );
        return Exit.Done;
    }

    private static string Describe(MpiFamily family, string cure)
    {
        string? launcher = Launch.FindLauncher(family);
        if (MpiLibrary.ChosenFamily is { } chosen && chosen != family)
            return $"not used, since {MpiLibrary.Variable} names the other.";
        try
        {
            return $"library {MpiLibrary.Load(family).Name}, launcher "
                + (launcher is null ? "not found (srun will do)" : $"{launcher}; {TryTwoRanks(family)}");
        }
        catch (RunFailedException problem)
        {
            return launcher is null && MpiLibrary.ChosenFamily is null ? $"not found. {cure}" : $"not usable: {problem.Message}";
        }
    }

    private static string TryTwoRanks(MpiFamily family)
    {
        // A launcher would take its ranks from the allocation, and start them on other nodes.
        if (Variables.Text("SLURM_JOB_ID") is not null)
            return "to try it in this allocation, run 'srun timesegsim doctor'";
        var start = Launch.LocalRanks(2, [.. Build.Command, "doctor"], family);
        var (exit, output, error) = Tool.Run(start.FileName, start.ArgumentList);
        if (exit == 0)
            return "two ranks answer";
        var own = $"{output}\n{error}".Split('\n').Where(line =>
            line.Any(char.IsLetter) && !line.Contains(NetworkTrouble.Words, StringComparison.Ordinal));
        return string.Join($"\n{"",-12}", [$"not usable: {NetworkTrouble.Words} It said:", .. own.Take(QuotedLines)]);
    }
}
