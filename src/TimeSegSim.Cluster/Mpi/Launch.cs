using System.Diagnostics;
using System.Runtime.InteropServices;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Mpi;

internal enum MpiFamily
{
    Mpich,
    OpenMpi,
}

/// <summary>What a launcher has told this process through its environment.</summary>
internal sealed record Launch(int Size, int Rank, MpiFamily Family)
{
    /// <summary>Null for a plain run. SLURM_NTASKS is no sign of a launch, since a batch script has it too.</summary>
    public static Launch? OfThisProcess()
    {
        var launch =
            Variables.Number("PMI_SIZE") is { } pmi ? new Launch(pmi, Variables.Number("PMI_RANK") ?? 0, MpiFamily.Mpich)
            : Variables.Number("OMPI_COMM_WORLD_SIZE") is { } open
                ? new Launch(open, Variables.Number("OMPI_COMM_WORLD_RANK") ?? 0, MpiFamily.OpenMpi)
            : Variables.Number("SLURM_STEP_NUM_TASKS") is { } step
                ? new Launch(
                    step,
                    Variables.Number("SLURM_PROCID") ?? 0,
                    Variables.Number("PMIX_RANK") is null ? MpiFamily.Mpich : MpiFamily.OpenMpi
                )
            : null;
        return launch is { Size: > 1 } ? launch : null;
    }

    /// <summary>Each family's launcher on the PATH. A plain mpirun may be either, so it is asked.</summary>
    public static string? FindLauncher(MpiFamily family) =>
        (family == MpiFamily.Mpich ? new[] { "mpirun.mpich", "mpiexec.hydra" } : ["mpirun.openmpi"])
            .Select(Tool.Find)
            .FirstOrDefault(path => path is not null)
        ?? (
            Tool.Find("mpirun") is { } plain && IsOpenMpi(Tool.Run(plain, "--version").Output) == (family == MpiFamily.OpenMpi)
                ? plain
                : null
        );

    /// <summary>The command that starts so many ranks on this machine.</summary>
    public static ProcessStartInfo LocalRanks(int ranks, IEnumerable<string> command, MpiFamily? only = null)
    {
        foreach (var family in (only ?? MpiLibrary.ChosenFamily) is { } chosen ? new[] { chosen } : [MpiFamily.Mpich, MpiFamily.OpenMpi])
        {
            if (FindLauncher(family) is not { } launcher)
                continue;
            string[] options =
                family == MpiFamily.Mpich
                    ? []
                    :
                    [
                        "--oversubscribe",
                        "--bind-to",
                        "none",
                        .. Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : Array.Empty<string>(),
                    ];
            return new ProcessStartInfo(launcher, [.. options, "-n", $"{ranks}", .. command]);
        }
        throw new RunFailedException(
            "several ranks need an MPI launcher, and none is on the PATH. Install MPICH or Open MPI (or load its module), or use --threads."
        );
    }

    /// <summary>Runs a launcher to its end. A request to stop is passed on as SIGUSR1, which both families forward to the ranks.</summary>
    public static int Supervise(ProcessStartInfo start, StopSignal stop)
    {
        using var launcher = Process.Start(start) ?? throw new RunFailedException($"{start.FileName} could not be started.");
        for (bool told = false; !launcher.WaitForExit(100);)
        {
            if (stop.IsSet && !told)
                told = kill(launcher.Id, 10) == 0;
        }

        // A launcher that fails by itself starts no rank that could say why.
        if (launcher.ExitCode is not (0 or 2 or 75) && !stop.IsSet && LocalRanks(1, ["true"]) is var idle
            && Tool.Run(idle.FileName, idle.ArgumentList).Exit != 0)
        {
            throw new RunFailedException(NetworkTrouble.Words);
        }

        return launcher.ExitCode;
    }

    private static bool IsOpenMpi(string version) =>
        version.Contains("Open MPI", StringComparison.Ordinal) || version.Contains("OpenRTE", StringComparison.Ordinal);

    [DllImport("libc")]
    private static extern int kill(int process, int signal);
}
