using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Slurm;

/// <param name="Cluster">Null on a site with only one.</param>
internal sealed record SlurmJob(string Id, string? Cluster)
{
    public override string ToString() => Cluster is null ? Id : $"{Id} on {Cluster}";
}

/// <summary>SLURM's own commands. Accounting may be off, so sacct is never needed.</summary>
internal static class Scheduler
{
    /// <summary>
    /// An array would run the job many times in one folder, and a waiting sbatch would keep it locked. Errors belong in our log.
    /// </summary>
    private static readonly string[] Harmful = ["SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR"];

    /// <param name="directives">The script's own. They are given again as arguments, since only those beat SBATCH_ variables.</param>
    public static SlurmJob Submit(string script, IEnumerable<string> directives)
    {
        string sbatch = Tool.Find("sbatch")
            ?? throw new RunFailedException(
                "sbatch is not on the PATH. Submit from the cluster's login node, or see the script with --dry-run."
            );
        List<string> options = [.. directives.SelectMany(BatchScript.Words)];
        bool hasMemory = options.Exists(option => MemoryOption(option) is not null);

        // A job that is submitted from within another would inherit that one's shape, which srun takes as its own options.
        bool IsWithheld(string name) =>
            Harmful.Contains(name)
            || (hasMemory && name.StartsWith("SBATCH_MEM_PER_", StringComparison.Ordinal))
            || (Variables.Text("SLURM_JOB_ID") is not null
            && name.Split('_') is ["SLURM", "MEM" or "CPU" or "NTASKS" or "NPROCS" or "STEP" or "TRES", ..]);
        var (exit, output, error) = Tool.RunWithout(IsWithheld, sbatch, ["--parsable", .. options, script]);
        return exit == 0 && output.Split('\n').Select(line => line.Trim().Split(';')).LastOrDefault(IsAnswer) is [var id, .. var cluster]
            ? new SlurmJob(id, cluster.FirstOrDefault(name => name != ""))
            : throw new RunFailedException($"SLURM refused the job:\n{error}\n{output}".TrimEnd());
    }

    /// <summary>Which of the three ways to ask for memory a word of sbatch's is, if any. A job may use only one.</summary>
    public static string? MemoryOption(string word) => word.Split('=')[0] is "--mem" or "--mem-per-cpu" or "--mem-per-gpu"
        ? word.Split('=')[0]
        : null;

    /// <summary>The state and its reason for a job that has not ended, such as PENDING and Priority. Null once it has.</summary>
    public static (string State, string Reason)? Look(SlurmJob job)
    {
        if (Tool.Find("squeue") is not { } squeue)
            return null;
        string[] cluster = job.Cluster is null ? [] : [$"--clusters={job.Cluster}"];
        var (exit, output, error) = Tool.RunWithout(name => name.StartsWith("SQUEUE_", StringComparison.Ordinal)
            || name == "SLURM_CLUSTERS", squeue,
            ["--noheader", "--all", .. cluster, $"--jobs={job.Id}", "--format=%T %r"]);
        if (exit != 0 && !error.Contains("Invalid job id", StringComparison.Ordinal))
            return ("UNKNOWN", error);
        string? line = output.Split('\n').FirstOrDefault(one => !one.StartsWith("CLUSTER:", StringComparison.Ordinal));
        return line?.Split(' ', 2) is [var state, var reason] ? (state, reason) : null;
    }

    /// <summary>A site's wrapper may print more than the answer.</summary>
    private static bool IsAnswer(string[] fields) => fields is [{ Length: > 0 } id, ..] && fields.Length <= 2 && id.All(char.IsAsciiDigit);
}
