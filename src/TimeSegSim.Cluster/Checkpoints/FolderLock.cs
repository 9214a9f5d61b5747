namespace TimeSegSim.Cluster.Checkpoints;

/// <summary>The operating system's lock on a file in the folder. It dies with its process, so it is never stale.</summary>
internal static class FolderLock
{
    private const string FileName = ".lock";

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(10);

    /// <summary>Null if another process holds it.</summary>
    public static IDisposable? TryTake(string folder)
    {
        // Someone who only looks, or who has just submitted the job, holds it for an instant.
        for (int attempt = 0; attempt < 10; attempt++, Thread.Sleep(30))
        {
            if (Open(folder, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None) is { } held)
                return held;
        }

        return null;
    }

    /// <summary>A submitted job may start before a slow sbatch has returned to the submit that holds the lock.</summary>
    public static void AwaitRelease(string folder, Func<bool> givesUp)
    {
        for (var waiting = System.Diagnostics.Stopwatch.StartNew(); waiting.Elapsed < LongestWait && !givesUp() && IsHeld(folder);)
            Thread.Sleep(200);
    }

    public static bool IsHeld(string folder)
    {
        if (!File.Exists(Path.Combine(folder, FileName)))
            return false;
        using var look = Open(folder, FileMode.Open, FileAccess.Read, FileShare.Read);
        return look is null;
    }

    private static FileStream? Open(string folder, FileMode mode, FileAccess access, FileShare share)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            return new FileStream(path, mode, access, share);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }
}
