using System.Buffers;
using System.Buffers.Binary;
using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace TimeSegSim.Simulation.Records;

/// <summary>Writes a record field by field, each as its name and then its value, little-endian. No struct is written whole.</summary>
internal sealed class RecordWriter
{
    private readonly ArrayBufferWriter<byte> buffer = new();

    public RecordWriter() => Take(1)[0] = Packet.Format;

    /// <summary>Names the record whose fields follow.</summary>
    public void Begin(string record) => Name(record);

    public void Put(string name, bool value) => Field(name, 1)[0] = value ? (byte)1 : (byte)0;

    public void Put(string name, int value) => BinaryPrimitives.WriteInt32LittleEndian(Field(name, sizeof(int)), value);

    public void Put(string name, long value) => BinaryPrimitives.WriteInt64LittleEndian(Field(name, sizeof(long)), value);

    public void Put(string name, double value) => BinaryPrimitives.WriteDoubleLittleEndian(Field(name, sizeof(double)), value);

    public void Put(string name, Int128 value) => BinaryPrimitives.WriteInt128LittleEndian(Field(name, 2 * sizeof(long)), value);

    public void Put(string name, string text) => Put(name, Encoding.UTF8.GetBytes(text));

    public void Put(string name, ReadOnlySpan<byte> bytes) => PutNumbers(name, bytes);

    public void Put(string name, ReadOnlySpan<int> values) => PutNumbers(name, values);

    public void Put(string name, ReadOnlySpan<long> values) => PutNumbers(name, values);

    public void Put(string name, ReadOnlySpan<double> values) => PutNumbers(name, values);

    public void Put(string name, ReadOnlySpan<Int128> values) => PutNumbers(name, values);

    public void List<T>(string name, IReadOnlyCollection<T> items, Action<T> write)
    {
        Put(name, items.Count);
        foreach (var item in items)
            write(item);
    }

    public byte[] ToArray() => buffer.WrittenSpan.ToArray();

    /// <summary>Every platform that we run on is little-endian, so numbers in a row are already as they are written.</summary>
    private void PutNumbers<T>(string name, ReadOnlySpan<T> values)
        where T : unmanaged, INumber<T>
    {
        Debug.Assert(BitConverter.IsLittleEndian);
        Put(name, values.Length);
        buffer.Write(MemoryMarshal.AsBytes(values));
    }

    private Span<byte> Field(string name, int size)
    {
        Name(name);
        return Take(size);
    }

    private void Name(string name)
    {
        var bytes = Take(1 + name.Length);
        bytes[0] = checked((byte)name.Length);
        Encoding.ASCII.GetBytes(name, bytes[1..]);
    }

    private Span<byte> Take(int size)
    {
        var bytes = buffer.GetSpan(size)[..size];
        buffer.Advance(size);
        return bytes;
    }
}
