using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// At most one future event for each slot, in a tournament tree. An event's key is its time with the slot's number in
/// the low bits, so simultaneous events go in slot order.
/// </summary>
internal sealed class EventQueue
{
    public const int MostSlots = 1 << SlotBits;

    /// <summary>An event that is further off must be reached in steps.</summary>
    public const long LongestDelay = 1L << 50;

    private const int SlotBits = 12,
        FewestLeaves = 16;
    private const long RebaseAfter = 1L << 49,
        Never = long.MaxValue;
    private readonly int leaves;
    private readonly long[] tree;
    private long origin,
        sinceBase;

    public EventQueue(int slots)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(slots, FewestLeaves));
        tree = new long[2 * leaves];
        Reset();
    }

    /// <summary>In ticks. It may wrap round: only differences are used.</summary>
    public long Now => origin + sinceBase;

    private long Earliest
    {
        [MethodImpl(Jit.Inline)]
        get => Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(tree), 1);
    }

    public void Reset()
    {
        Array.Fill(tree, Never);
        (origin, sinceBase) = (0, 0);
    }

    /// <summary>
    /// The slot must be free. Its key can then only lower those above it, and each is updated without waiting for another.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void Schedule(int slot, long delay)
    {
        Debug.Assert(tree[leaves + slot] == Never, "The slot is free.");
        ref long keys = ref MemoryMarshal.GetArrayDataReference(tree);
        long key = Key(slot, delay);
        for (nint node = leaves + slot; node > 0; node >>= 1)
            Unsafe.Add(ref keys, node) = Earlier(Unsafe.Add(ref keys, node), key);
    }

    [MethodImpl(Jit.Inline)]
    public void Cancel(int slot) => Set(slot, Never);

    /// <summary>Cancels and schedules in one pass.</summary>
    [MethodImpl(Jit.Inline)]
    public void Reschedule(int slot, long delay) => Set(slot, Key(slot, delay));

    /// <summary>
    /// Takes the next event, moves to it and returns its slot or, if it is more than <paramref name="limit"/> ticks away, moves that far
    /// and returns -1.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public int Next(long limit)
    {
        if (sinceBase > RebaseAfter)
            Rebase();
        long key = Earliest,
            wait = (key >> SlotBits) - sinceBase;
        int slot = (int)key & (MostSlots - 1);
        if (wait > limit || key == Never)
            (wait, slot) = (Math.Min(limit, RebaseAfter), -1);
        else
            Cancel(slot);
        sinceBase += wait;
        return slot;
    }

    /// <summary>
    /// A bound for <see cref="Reach"/> that lies at most <paramref name="limit"/> ticks away. It holds until the next call of
    /// <see cref="Next"/>.
    /// </summary>
    public long Horizon(long limit) => (Math.Min(sinceBase + limit, RebaseAfter) + 1) << SlotBits;

    /// <summary>Moves to the next event, if it is before the horizon, and leaves it for the caller to cancel or reschedule.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Reach(long horizon, out int slot)
    {
        long key = Earliest;
        slot = (int)key & (MostSlots - 1);
        if (key >= horizon)
            return false;
        sinceBase = key >> SlotBits;
        return true;
    }

    /// <summary>Null if the slot has no event.</summary>
    public long? TimeLeft(int slot) => tree[leaves + slot] is not Never and var key ? (key >> SlotBits) - sinceBase : null;

    public void Write(RecordWriter writer)
    {
        writer.Begin("calendar");
        writer.Put("origin", origin);
        writer.Put("since_origin", sinceBase);
        writer.Put("keys", tree.AsSpan(leaves));
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("calendar");
        (origin, sinceBase) = (reader.Long("origin"), reader.Long("since_origin"));

        // Format 1 has the whole tree, which ends with the leaves.
        reader.Longs("keys").AsSpan(^leaves).CopyTo(tree.AsSpan(leaves));
        for (int node = leaves - 1; node > 0; node--)
            tree[node] = Math.Min(tree[2 * node], tree[2 * node + 1]);
    }

    /// <summary>The JIT would use a branch for a minimum inside a loop, and here half of them would be mispredicted.</summary>
    [MethodImpl(Jit.Inline)]
    public static long Earlier(long a, long b) => b + ((a - b) & ((a - b) >> 63));

    /// <summary>
    /// The last four levels, in a method with no loop, so that each minimum is a conditional move. The rivals are
    /// compared among themselves first, because the key is the last thing to be known.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static void SetTop(ref long keys, nuint node, long key)
    {
        long rival = Unsafe.Add(ref keys, node ^ 1);
        Unsafe.Add(ref keys, node) = key;
        Climb(ref keys, node >> 1, key, ref rival);
        Climb(ref keys, node >> 2, key, ref rival);
        Climb(ref keys, node >> 3, key, ref rival);
        if (rival < key)
            key = rival;
        Unsafe.Add(ref keys, 1) = key;
    }

    [MethodImpl(Jit.Inline)]
    private static void Climb(ref long keys, nuint node, long key, ref long rival)
    {
        long sibling = Unsafe.Add(ref keys, node ^ 1);
        if (rival < key)
            key = rival;
        Unsafe.Add(ref keys, node) = key;
        if (sibling < rival)
            rival = sibling;
    }

    [MethodImpl(Jit.Inline)]
    private long Key(int slot, long delay)
    {
        Debug.Assert((uint)slot < leaves && delay >= 0 && delay + sinceBase < Never >> SlotBits, "The time and the slot fit a key.");
        return (delay << SlotBits) + (sinceBase << SlotBits | (uint)slot);
    }

    [MethodImpl(Jit.Inline)]
    private void Set(int slot, long key)
    {
        ref long keys = ref MemoryMarshal.GetArrayDataReference(tree);
        nuint node = (uint)(leaves + slot);
        for (; node >= 2 * FewestLeaves; node >>= 1)
        {
            Unsafe.Add(ref keys, node) = key;
            key = Earlier(key, Unsafe.Add(ref keys, node ^ 1));
        }
        SetTop(ref keys, node, key);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Rebase()
    {
        for (int node = 1; node < tree.Length; node++)
        {
            if (tree[node] != Never)
                tree[node] -= sinceBase << SlotBits;
        }

        (origin, sinceBase) = (Now, 0);
    }
}
