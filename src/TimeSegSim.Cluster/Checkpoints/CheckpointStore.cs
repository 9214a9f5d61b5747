using System.IO.Hashing;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Cluster.Checkpoints;

/// <summary>
/// A run's progress on disk. Finished results are appended to a journal, so a checkpoint's cost does not grow with them.
/// The checkpoint holds the session's snapshot and the journal's length and hash, and is replaced whole.
/// </summary>
internal sealed class CheckpointStore : IDisposable
{
    public const string CheckpointName = "checkpoint.bin",
        JournalName = "checkpoint.journal";

    private const string Magic = "TimeSegSim checkpoint";
    private const int HashLength = 16;
    private readonly string path,
        journalPath,
        identity;
    private readonly FileStream journal;
    private readonly XxHash128 journalHash = new();

    public CheckpointStore(string folder, string identity)
    {
        (path, journalPath, this.identity) = (Path.Combine(folder, CheckpointName), Path.Combine(folder, JournalName), identity);
        journal = new FileStream(journalPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);
        try
        {
            if (File.Exists(path))
                Snapshot = Open(File.ReadAllBytes(path));
        }
        catch (Exception problem) when (problem is InvalidDataException or EndOfStreamException)
        {
            Damage = problem.Message;
            journalHash.Reset();
            journal.Position = 0;
        }
        catch
        {
            journal.Dispose();
            throw;
        }
        journal.SetLength(journal.Position);
    }

    /// <summary>Null if there is nothing to resume.</summary>
    public byte[]? Snapshot { get; }

    /// <summary>The format of the run's first checkpoint, whatever later builds have saved since.</summary>
    public int BeganInFormat { get; private set; } = Packet.Format;

    /// <summary>Why a checkpoint that was there is not trusted.</summary>
    public string? Damage { get; }

    public void Append(byte[] record)
    {
        byte[] framed = [.. BitConverter.GetBytes(record.Length), .. record];
        journal.Write(framed);
        journalHash.Append(framed);
    }

    public IEnumerable<byte[]> Records()
    {
        using var reader = new BinaryReader(new FileStream(journalPath, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16));
        for (long length = reader.BaseStream.Length; reader.BaseStream.Position < length;)
            yield return reader.ReadBytes();
    }

    public void Save(byte[] snapshot)
    {
        journal.Flush(flushToDisk: true);
        var body = new MemoryStream();
        var writer = new BinaryWriter(body);
        writer.Write(Magic);
        writer.Write(Packet.Format);
        writer.Write(BeganInFormat);
        writer.Write(identity);
        writer.Write(journal.Position);
        writer.Write(journalHash.GetCurrentHash());
        writer.WriteBytes(snapshot);
        writer.Write(XxHash128.Hash(body.ToArray()));
        AtomicFile.Write(path, body.WriteTo);
    }

    public static void Delete(string folder)
    {
        File.Delete(Path.Combine(folder, CheckpointName));
        File.Delete(Path.Combine(folder, JournalName));
    }

    public void Dispose() => journal.Dispose();

    private byte[] Open(byte[] bytes)
    {
        if (bytes.Length < HashLength || !XxHash128.Hash(bytes.AsSpan(..^HashLength)).AsSpan().SequenceEqual(bytes.AsSpan(^HashLength..)))
            throw new InvalidDataException("its checksum is wrong");
        var reader = new BinaryReader(new MemoryStream(bytes));
        if (reader.ReadString() != Magic)
            throw new InvalidDataException("it is not a checkpoint");
        int format = reader.ReadInt32();
        if (format > Packet.Format)
        {
            throw new RunFailedException(
                $"{path} has format {format}, from a newer TimeSegSim. Resume with that version, or start again with --fresh."
            );
        }

        int began = format == 1 ? 1 : reader.ReadInt32();
        if (reader.ReadString() != identity)
            throw new InvalidDataException("it belongs to another job");
        byte[] buffer = new byte[1 << 16];
        for (long left = reader.ReadInt64(); left > 0;)
        {
            int read = journal.Read(buffer, 0, (int)Math.Min(left, buffer.Length));
            if (read == 0)
                throw new InvalidDataException("its journal is cut short");
            journalHash.Append(buffer.AsSpan(0, read));
            left -= read;
        }
        if (!journalHash.GetCurrentHash().AsSpan().SequenceEqual(reader.ReadBytes(HashLength)))
            throw new InvalidDataException("its journal's checksum is wrong");
        BeganInFormat = began;
        return format == 1 ? Packet.OfFormat1(reader.ReadBytes()) : reader.ReadBytes();
    }
}
