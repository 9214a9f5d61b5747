using TimeSegSim.Cluster.Checkpoints;

namespace TimeSegSim.Cluster.Slurm;

/// <summary>
/// Rank 0's exit code, in a file for the batch script, and "stalled" after it if it stopped without progress. srun's own code
/// may be that of a rank it killed.
/// </summary>
internal static class BatchOutcome
{
    public const string FileName = ".outcome",
        Stalled = "stalled";

    public static void Write(string folder, int exitCode, bool isStalled) =>
        AtomicFile.WriteText(Path.Combine(folder, FileName), file => file.WriteLine(isStalled ? $"{exitCode} {Stalled}" : $"{exitCode}"));

    /// <summary>Null if the program never got so far as to write it.</summary>
    public static int? ExitCode(string folder)
    {
        string path = Path.Combine(folder, FileName);
        return File.Exists(path) && int.TryParse(File.ReadAllText(path).Split(' ')[0], out int code) ? code : null;
    }
}
