using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Slurm;

/// <summary>SLURM's own commands. Accounting may be off, so sacct is never needed.</summary>
internal static class Scheduler
{
    public static string Submit(string script)
    {
        string sbatch = Tool.Find("sbatch")
            ?? throw new RunFailedException(
                "sbatch is not on the PATH. Submit from the cluster's login node, or see the script with --dry-run."
            );
        var (exit, output, error) = Tool.Run(sbatch, "--parsable", script);
        string id = output.Split('\n')[^1].Split(';')[0];
        return exit == 0 && id.Length > 0 && id.All(char.IsAsciiDigit)
            ? id
            : throw new RunFailedException($"SLURM refused the job:\n{error}\n{output}".TrimEnd());
    }

    /// <summary>The state and its reason for a job that has not ended, such as PENDING and Priority. Null once it has.</summary>
    public static (string State, string Reason)? Look(string id)
    {
        if (Tool.Find("squeue") is not { } squeue)
            return null;
        var (exit, output, error) = Tool.Run(squeue, "--noheader", $"--jobs={id}", "--format=%T %r");
        if (exit != 0 && !error.Contains("Invalid job id", StringComparison.Ordinal))
            return ("UNKNOWN", error);
        return output.Split(' ', 2) is [var state, var reason] ? (state, reason) : null;
    }
}
