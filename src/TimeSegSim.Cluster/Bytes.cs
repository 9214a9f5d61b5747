namespace TimeSegSim.Cluster;

/// <summary>Requests, answers and snapshots are opaque here: bytes, with their length in front.</summary>
internal static class Bytes
{
    public static byte[] Of(Action<BinaryWriter> write)
    {
        var stream = new MemoryStream();
        write(new BinaryWriter(stream));
        return stream.ToArray();
    }

    public static void WriteBytes(this BinaryWriter writer, byte[] bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadBytes(this BinaryReader reader) => reader.ReadBytes(reader.ReadInt32());
}
