using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>Jobs in order of arrival, each known by the time at which it entered the line.</summary>
internal struct JobQueue()
{
    private long[] ring = new long[4];
    private uint head,
        mask = 3;

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    [MethodImpl(Jit.Inline)]
    public void Push(long entered)
    {
        At(head + (uint)Count) = entered;
        if (++Count > (int)mask)
            Grow();
    }

    [MethodImpl(Jit.Inline)]
    public long Pop()
    {
        Count--;
        return At(head++);
    }

    /// <summary>Pops if <paramref name="when"/> is all ones. If it is zero, a new job takes that one's part, with no branch.</summary>
    [MethodImpl(Jit.Inline)]
    public long PopOr(long entered, int when)
    {
        Count += when;
        return entered ^ ((entered ^ At(head++)) & when);
    }

    public readonly void Write(BinaryWriter writer)
    {
        writer.WriteStruct((head, mask, Count));
        writer.WriteArray<long>(ring);
    }

    public void Restore(BinaryReader reader)
    {
        (head, mask, Count) = reader.ReadStruct<(uint, uint, int)>();
        ring = reader.ReadArray<long>();
    }

    [MethodImpl(Jit.Inline)]
    private readonly ref long At(uint position) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ring), position & mask);

    /// <summary>Called as soon as the ring is full, so that a push always finds room.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow()
    {
        if (Count >= QueueOverflowException.Most)
            throw new QueueOverflowException();
        ring = [.. ring, .. ring];
        mask = 2 * mask + 1;
    }
}
