using System.CommandLine;
using System.Runtime.InteropServices;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Cli.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var command = new Command(
            "doctor",
            "Show the vector width, cores, MPI and SLURM that were found, and how to mend what is missing."
        );
        command.SetAction(_ =>
        {
            static void Row(string what, string found) => Console.WriteLine($"{what,-12}{found}");
            int bits = (int)VectorWidths.Widest;
            bool lacksFma = RuntimeInformation.ProcessArchitecture == Architecture.X64 && bits == 128;
            Row(
                "TimeSegSim",
                $"{Build.Version} (build {Build.Identity}) on {RuntimeInformation.FrameworkDescription}, "
                    + $"{RuntimeInformation.RuntimeIdentifier}"
            );
            Row(
                "Vectors",
                $"{bits} bits: {bits / 8} lanes of potential events, "
                    + $"{bits / 32} of the "
                    + $"recursion{(lacksFma ? ". Without AVX2, drawing times is slow; a virtual machine may be hiding it" : "")}"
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
        });
        return command;
    }

    private static string Describe(MpiFamily family, string cure)
    {
        string? launcher = Launch.FindLauncher(family);
        if (MpiLibrary.ChosenFamily is { } chosen && chosen != family)
            return $"not used, since {MpiLibrary.Variable} names the other.";
        try
        {
            return $"library {MpiLibrary.Load(family).Name}, launcher {launcher ?? "not found (srun will do)"}";
        }
        catch (RunFailedException problem)
        {
            return launcher is null && MpiLibrary.ChosenFamily is null ? $"not found. {cure}" : $"not usable: {problem.Message}";
        }
    }
}
