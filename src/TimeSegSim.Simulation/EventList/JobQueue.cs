using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.EventList;

/// <summary>Jobs in order of arrival, each known by the time at which it entered the line.</summary>
internal struct JobQueue()
{
    private long[] ring = new long[4];
    private int head;

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    [MethodImpl(Jit.Inline)]
    public void Push(long entered)
    {
        if (Count == ring.Length) Grow();
        Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ring), (uint)((head + Count++) & (ring.Length - 1))) = entered;
    }

    [MethodImpl(Jit.Inline)]
    public long Pop()
    {
        Count--;
        return Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ring), (uint)(head++ & (ring.Length - 1)));
    }

    /// <summary>Pops if <paramref name="when"/> is all ones. If it is zero, a new job takes that one's part, with no branch.</summary>
    [MethodImpl(Jit.Inline)]
    public long PopOr(long entered, int when)
    {
        Count += when;
        return entered ^ ((entered ^ Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ring), (uint)(head++ & (ring.Length - 1)))) & when);
    }

    public readonly void Write(BinaryWriter writer)
    {
        writer.WriteStruct((head, Count));
        writer.WriteArray<long>(ring);
    }

    public void Restore(BinaryReader reader)
    {
        (head, Count) = reader.ReadStruct<(int, int)>();
        ring = reader.ReadArray<long>();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow()
    {
        if (Count >= QueueOverflowException.Most) throw new QueueOverflowException();
        ring = [.. ring, .. ring];
    }
}
