using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.EventList;

/// <summary>
/// At most one future event for each slot, in a tournament tree. An event's key is its time with the slot's number in
/// the low bits, so simultaneous events go in slot order. Keys are stored as the doubles with the same bits, which order
/// alike and have a minimum that needs no branch.
/// </summary>
internal sealed class EventQueue
{
    public const int MostSlots = 1 << SlotBits;

    private const int SlotBits = 12;
    private const long RebaseAfter = 1L << 49;
    private const double Never = double.MaxValue;
    private readonly int leaves;
    private double[] tree;
    private long origin, sinceBase;

    public EventQueue(int slots)
    {
        // A power of four, because Set climbs two levels at a time.
        for (leaves = 4; leaves < slots;) leaves *= 4;
        tree = new double[2 * leaves];
        Reset();
    }

    /// <summary>In ticks. It may wrap round: only differences are used.</summary>
    public long Now => origin + sinceBase;

    private long Earliest
    {
        [MethodImpl(Jit.Inline)]
        get => Unsafe.As<double, long>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(tree), 1));
    }

    public void Reset()
    {
        Array.Fill(tree, Never);
        (origin, sinceBase) = (0, 0);
    }

    /// <summary>The slot must be free. Its key can then only lower those above it, and each is updated without waiting for another.</summary>
    [MethodImpl(Jit.Inline)]
    public void Schedule(int slot, long delay)
    {
        ref double keys = ref MemoryMarshal.GetArrayDataReference(tree);
        double key = Key(slot, delay);
        for (nint node = leaves + slot; node > 0; node >>= 1) Unsafe.Add(ref keys, node) = double.MinNative(Unsafe.Add(ref keys, node), key);
    }

    [MethodImpl(Jit.Inline)]
    public void Cancel(int slot) => Set(slot, Never);

    /// <summary>Cancels and schedules in one pass.</summary>
    [MethodImpl(Jit.Inline)]
    public void Reschedule(int slot, long delay) => Set(slot, Key(slot, delay));

    /// <summary>Takes the next event, moves to it and returns its slot or, if it is more than <paramref name="limit"/> ticks away, moves that far and returns -1.</summary>
    [MethodImpl(Jit.Inline)]
    public int Next(long limit)
    {
        if (sinceBase > RebaseAfter) Rebase();
        long key = Earliest, wait = (key >> SlotBits) - sinceBase;
        int slot = (int)key & (MostSlots - 1);
        if (wait > limit || key == BitConverter.DoubleToInt64Bits(Never)) (wait, slot) = (Math.Min(limit, RebaseAfter), -1);
        else Cancel(slot);
        sinceBase += wait;
        return slot;
    }

    /// <summary>A bound for <see cref="Reach"/> that lies at most <paramref name="limit"/> ticks away. It holds until the next call of <see cref="Next"/>.</summary>
    public long Horizon(long limit) => (Math.Min(sinceBase + limit, RebaseAfter) + 1) << SlotBits;

    /// <summary>Moves to the next event, if it is before the horizon, and leaves it for the caller to cancel or reschedule.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Reach(long horizon, out int slot)
    {
        long key = Earliest;
        slot = (int)key & (MostSlots - 1);
        if (key >= horizon) return false;
        sinceBase = key >> SlotBits;
        return true;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((origin, sinceBase));
        writer.WriteArray<double>(tree);
    }

    public void Restore(BinaryReader reader)
    {
        (origin, sinceBase) = reader.ReadStruct<(long, long)>();
        tree = reader.ReadArray<double>();
    }

    [MethodImpl(Jit.Inline)]
    private double Key(int slot, long delay) => BitConverter.Int64BitsToDouble((delay << SlotBits) + (sinceBase << SlotBits | (uint)slot));

    [MethodImpl(Jit.Inline)]
    private void Set(int slot, double earliest)
    {
        ref double keys = ref MemoryMarshal.GetArrayDataReference(tree);
        nuint node = (uint)(leaves + slot);
        do
        {
            Unsafe.Add(ref keys, node) = earliest;
            earliest = double.MinNative(earliest, Unsafe.Add(ref keys, node ^ 1));
            node >>= 1;
            Unsafe.Add(ref keys, node) = earliest;
            earliest = double.MinNative(earliest, Unsafe.Add(ref keys, node ^ 1));
            node >>= 1;
        }
        while (node > 1);
        Unsafe.Add(ref keys, 1) = earliest;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Rebase()
    {
        for (int node = 1; node < tree.Length; node++)
            if (tree[node] != Never) tree[node] = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(tree[node]) - (sinceBase << SlotBits));
        (origin, sinceBase) = (Now, 0);
    }
}
