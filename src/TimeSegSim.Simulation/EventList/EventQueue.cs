using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.EventList;

/// <summary>
/// At most one future event for each slot, in a tournament tree. An event's key is its time with the slot's number in
/// the low bits, so simultaneous events go in slot order and no comparison needs a branch.
/// </summary>
internal sealed class EventQueue
{
    public const int MostSlots = 1 << SlotBits;

    private const int SlotBits = 12;
    private const long Never = long.MaxValue, RebaseAfter = 1L << 49;
    private readonly int leaves;
    private long[] tree;
    private long sinceBase;

    /// <summary>The slot that fired last. Its handler usually schedules it again, so it is cleared only if not.</summary>
    private int fired;

    public EventQueue(int slots)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)slots);
        tree = new long[2 * leaves];
        Reset();
    }

    /// <summary>In ticks. It may wrap round: only differences are used.</summary>
    public long Now { get; private set; }

    public void Reset()
    {
        Array.Fill(tree, Never);
        (Now, sinceBase, fired) = (0, 0, -1);
    }

    [MethodImpl(Jit.Inline)]
    public void Schedule(int slot, long delay)
    {
        fired |= slot == fired ? -1 : 0;
        Set(slot, (sinceBase + delay) << SlotBits | (uint)slot);
    }

    public void Cancel(int slot) => Set(slot, Never);

    /// <summary>Moves to the next event and returns its slot or, if it is more than <paramref name="limit"/> ticks away, moves that far and returns -1.</summary>
    [MethodImpl(Jit.Inline)]
    public int Next(long limit)
    {
        if (fired >= 0) Set(fired, Never);
        if (sinceBase > RebaseAfter) Rebase();
        long key = tree[1], wait = (key >> SlotBits) - sinceBase;
        fired = (int)key & (MostSlots - 1);
        if (wait > limit) (wait, fired) = (limit, -1);
        sinceBase += wait;
        Now += wait;
        return fired;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Now, sinceBase, fired));
        writer.WriteArray<long>(tree);
    }

    public void Restore(BinaryReader reader)
    {
        (Now, sinceBase, fired) = reader.ReadStruct<(long, long, int)>();
        tree = reader.ReadArray<long>();
    }

    [MethodImpl(Jit.Inline)]
    private void Set(int slot, long key)
    {
        long[] keys = tree;
        int node = leaves + slot;
        keys[node] = key;
        for (; node > 1; node >>= 1)
        {
            long lead = keys[node ^ 1] - key;
            keys[node >> 1] = key += lead & lead >> 63;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Rebase()
    {
        for (int node = 1; node < tree.Length; node++)
            if (tree[node] != Never) tree[node] -= sinceBase << SlotBits;
        sinceBase = 0;
    }
}
