using System.Runtime.InteropServices;

namespace TimeSegSim.Simulation.Records;

/// <summary>Arrays and plain structs as bytes, for messages between ranks and for checkpoints.</summary>
internal static class Binary
{
    public static byte[] Pack(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        write(new BinaryWriter(stream));
        return stream.ToArray();
    }

    public static BinaryReader Unpack(this byte[] bytes) => new(new MemoryStream(bytes));

    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var values = new T[reader.ReadInt32()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static void WriteStruct<T>(this BinaryWriter writer, T value)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T ReadStruct<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T value = default;
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (var item in items)
            write(item);
    }

    public static List<T> ReadList<T>(this BinaryReader reader, Func<BinaryReader, T> read) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read(reader))];
}
