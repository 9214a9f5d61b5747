using System.Diagnostics;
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
        Debug.Assert(Count > 0);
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

    public readonly void Write(RecordWriter writer)
    {
        long[] jobs = new long[Count];
        for (uint i = 0; i < jobs.Length; i++)
            jobs[i] = At(head + i);
        writer.Put("entered", jobs);
    }

    public void Restore(RecordReader reader)
    {
        Clear();
        foreach (long entered in reader.Format == 1 ? ReadRing(reader) : reader.Longs("entered"))
            Push(entered);
    }

    private static long[] ReadRing(RecordReader reader)
    {
        reader.InFormat1(size: 16, 0, 8);
        var (head, count, ring) = (reader.Int("head"), reader.Int("count"), reader.Longs("ring"));
        return [.. Enumerable.Range(0, count).Select(i => ring[(head + i) & (ring.Length - 1)])];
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
