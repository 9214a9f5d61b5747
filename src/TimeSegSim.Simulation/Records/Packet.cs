namespace TimeSegSim.Simulation.Records;

/// <summary>
/// A named record as bytes, for checkpoints and for work items. Its first byte is its format, so a packet that a checkpoint
/// carries along unopened can still be read by a later build.
/// </summary>
internal static class Packet
{
    /// <summary>Format 1 has no names, and holds raw structs. Format 2 names every record and field.</summary>
    public const int Format = 2;

    public static byte[] Of(string record, Action<RecordWriter> write)
    {
        var writer = new RecordWriter();
        writer.Begin(record);
        write(writer);
        return writer.ToArray();
    }

    public static RecordReader Open(this byte[] packet, string record)
    {
        var reader = new RecordReader(packet);
        reader.Begin(record);
        return reader;
    }

    /// <summary>Format 1's packets did not say their format.</summary>
    public static byte[] OfFormat1(ReadOnlySpan<byte> bytes) => [1, .. bytes];
}
