using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace TimeSegSim.Simulation.Records;

/// <summary>
/// Reads a record's fields in the order of writing, and refuses a field of another name. In format 1 there are no names, and
/// the fields follow one another unless <see cref="InFormat1"/> says otherwise.
/// </summary>
internal sealed class RecordReader
{
    private readonly byte[] bytes;
    private readonly Queue<int> places = [];
    private int position = 1;

    public RecordReader(byte[] packet)
    {
        (bytes, Format) = (packet, packet[0]);
        if (Format is < 1 or > Packet.Format)
            throw new InvalidDataException($"a record has format {Format}");
    }

    public int Format { get; }

    public bool IsAtEnd => position == bytes.Length;

    public void Begin(string record) => Expect(record);

    /// <summary>Says that format 1 held the next fields in one raw struct of this size, at these offsets.</summary>
    public void InFormat1(int size, params ReadOnlySpan<int> offsets)
    {
        if (Format > 1)
            return;
        foreach (int offset in offsets)
            places.Enqueue(position + offset);
        position += size;
    }

    public bool Flag(string name) => Field(name, 1)[0] != 0;

    public int Int(string name) => BinaryPrimitives.ReadInt32LittleEndian(Field(name, sizeof(int)));

    public long Long(string name) => BinaryPrimitives.ReadInt64LittleEndian(Field(name, sizeof(long)));

    public double Double(string name) => BinaryPrimitives.ReadDoubleLittleEndian(Field(name, sizeof(double)));

    public Int128 Sum(string name) => BinaryPrimitives.ReadInt128LittleEndian(Field(name, 2 * sizeof(long)));

    /// <summary>Format 1's texts are the names of states, which are short enough for one byte of length.</summary>
    public string Text(string name) => Encoding.UTF8.GetString(Format == 1 ? Take(Take(1)[0]) : Bytes(name));

    public byte[] Bytes(string name) => Numbers<byte>(name);

    public int[] Ints(string name) => Numbers<int>(name);

    public long[] Longs(string name) => Numbers<long>(name);

    public double[] Doubles(string name) => Numbers<double>(name);

    public Int128[] Sums(string name) => Numbers<Int128>(name);

    /// <summary>A packet within this one, left unopened.</summary>
    public byte[] Nested(string name) => Format == 1 ? Packet.OfFormat1(Bytes(name)) : Bytes(name);

    /// <summary>All that is left, where format 1 wrote numbers with no count.</summary>
    public double[] RestAsDoubles() => MemoryMarshal.Cast<byte, double>(Take(bytes.Length - position)).ToArray();

    public List<T> List<T>(string name, Func<RecordReader, T> read) => [.. Enumerable.Range(0, Int(name)).Select(_ => read(this))];

    /// <summary>Reads a list into places that the caller has, by their numbers.</summary>
    public void Each(string name, Action<int> read)
    {
        for (int count = Int(name), i = 0; i < count; i++)
            read(i);
    }

    private T[] Numbers<T>(string name)
        where T : unmanaged, INumber<T> => MemoryMarshal.Cast<byte, T>(Take(Int(name) * Unsafe.SizeOf<T>())).ToArray();

    private ReadOnlySpan<byte> Field(string name, int size)
    {
        Expect(name);
        return places.TryDequeue(out int place) ? bytes.AsSpan(place, size) : Take(size);
    }

    private void Expect(string name)
    {
        if (Format == 1)
            return;
        var found = Take(Take(1)[0]);
        if (!Ascii.Equals(found, name))
            throw new InvalidDataException($"a record has '{Encoding.ASCII.GetString(found)}' in place of '{name}'");
    }

    private ReadOnlySpan<byte> Take(int size)
    {
        if ((uint)size > bytes.Length - position)
            throw new InvalidDataException("a record is cut short");
        return bytes.AsSpan((position += size) - size, size);
    }
}
