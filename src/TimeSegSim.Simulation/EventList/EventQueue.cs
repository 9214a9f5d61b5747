using System.Numerics;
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
    private long sinceBase;

    public EventQueue(int slots)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)slots);
        tree = new double[2 * leaves];
        Reset();
    }

    /// <summary>In ticks. It may wrap round: only differences are used.</summary>
    public long Now { get; private set; }

    public void Reset()
    {
        Array.Fill(tree, Never);
        (Now, sinceBase) = (0, 0);
    }

    /// <summary>The slot must be free. Its key can then only lower those above it, and each is updated without waiting for another.</summary>
    [MethodImpl(Jit.Inline)]
    public void Schedule(int slot, long delay)
    {
        ref double keys = ref MemoryMarshal.GetArrayDataReference(tree);
        double key = BitConverter.Int64BitsToDouble((sinceBase + delay) << SlotBits | (uint)slot);
        for (nint node = leaves + slot; node > 0; node >>= 1) Unsafe.Add(ref keys, node) = double.MinNative(Unsafe.Add(ref keys, node), key);
    }

    [MethodImpl(Jit.Inline)]
    public void Cancel(int slot)
    {
        ref double keys = ref MemoryMarshal.GetArrayDataReference(tree);
        nint node = leaves + slot;
        double earliest = Unsafe.Add(ref keys, node) = Never;
        for (; node > 1; node >>= 1) Unsafe.Add(ref keys, node >> 1) = earliest = double.MinNative(earliest, Unsafe.Add(ref keys, node ^ 1));
    }

    /// <summary>Takes the next event, moves to it and returns its slot or, if it is more than <paramref name="limit"/> ticks away, moves that far and returns -1.</summary>
    [MethodImpl(Jit.Inline)]
    public int Next(long limit)
    {
        if (sinceBase > RebaseAfter) Rebase();
        long key = BitConverter.DoubleToInt64Bits(tree[1]), wait = (key >> SlotBits) - sinceBase;
        int slot = (int)key & (MostSlots - 1);
        if (wait > limit || slot >= leaves) (wait, slot) = (Math.Min(limit, RebaseAfter), -1);
        else Cancel(slot);
        sinceBase += wait;
        Now += wait;
        return slot;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Now, sinceBase));
        writer.WriteArray<double>(tree);
    }

    public void Restore(BinaryReader reader)
    {
        (Now, sinceBase) = reader.ReadStruct<(long, long)>();
        tree = reader.ReadArray<double>();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Rebase()
    {
        for (int node = 1; node < tree.Length; node++)
            if (tree[node] != Never) tree[node] = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(tree[node]) - (sinceBase << SlotBits));
        sinceBase = 0;
    }
}
