namespace TimeSegSim.Cluster.Checkpoints;

/// <summary>Files that appear whole or not at all, whatever kills the process or fills the disk.</summary>
internal static class AtomicFile
{
    public const string PartialSuffix = ".partial";

    /// <param name="durable">Whether it must also survive a power cut, which costs a wait for the disk.</param>
    public static void Write(string path, Action<Stream> write, bool durable = true)
    {
        string partial = path + PartialSuffix;
        try
        {
            using (var stream = new FileStream(partial, FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 16))
            {
                write(stream);
                stream.Flush(durable);
            }
            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    public static void WriteText(string path, Action<TextWriter> write, bool durable = true) =>
        Write(
            path,
            stream =>
            {
                using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
                write(writer);
            },
            durable
        );
}
