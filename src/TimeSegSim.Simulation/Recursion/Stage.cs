using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Recursion;

/// <summary>A station's last <see cref="Depth"/> finish or leave times in every lane, indexed by job number.</summary>
internal readonly unsafe struct History<V> where V : unmanaged
{
    public readonly V* Slots;

    /// <summary>Wraps an offset in bytes, which spares the inner loop a shift for each history.</summary>
    public readonly nint Mask;
    public readonly int Depth;

    /// <param name="room">The times to keep, if they are more than the state needs.</param>
    public History(Arena arena, int depth, int room)
    {
        nint length = (nint)BitOperations.RoundUpToPowerOf2((uint)Math.Max(room, depth));
        (Depth, Mask) = (depth, Offset(length - 1));
        Slots = arena.Take<V>(2 * length);
    }

    public V* this[nint job]
    {
        [MethodImpl(Jit.Inline)]
        get => At(Offset(job));
    }

    [MethodImpl(Jit.Inline)]
    public static nint Offset(nint job) => job * 2 * sizeof(V);

    [MethodImpl(Jit.Inline)]
    public V* At(nint offset) => (V*)((byte*)Slots + (offset & Mask));
}

/// <summary>A time that a job waits for: that of the job <c>lag</c> before it, in some history.</summary>
internal readonly unsafe struct Precedent<V>(History<V> history, int lag) where V : unmanaged
{
    private readonly byte* slots = (byte*)history.Slots;
    private readonly nint mask = history.Mask, lag = History<V>.Offset(lag);

    public V* this[nint job]
    {
        [MethodImpl(Jit.Inline)]
        get => At(History<V>.Offset(job));
    }

    [MethodImpl(Jit.Inline)]
    public V* At(nint offset) => (V*)(slots + ((offset - lag) & mask));
}

/// <summary>What the recursion needs of one station.</summary>
internal unsafe struct Stage<V> where V : unmanaged
{
    /// <summary>Offsets in <see cref="Sums"/>, each of two vectors.</summary>
    public const int Starved = 0, Jobs = 2, Worked = 4, Opened = 6, SumCount = 8;

    public History<V> Leave, Finish;

    /// <summary>When the job comes to this station: its arrival, its leaving the station before, or there being room to enter the line.</summary>
    public Precedent<V> Arrive, RawArrive;

    /// <summary>When the next station has room under its total and raw limits.</summary>
    public Precedent<V> TotalRoom, RawRoom;

    /// <summary>When this station is under its limit on finished jobs.</summary>
    public Precedent<V> FinishedRoom;

    public V* Work, Starts, Sums;
    public bool BlocksBeforeService;

    /// <summary>Whether a job's work is one vector of floats rather than two of doubles.</summary>
    public bool IsNarrow;

    /// <summary>The generator of narrow exponential work, which the recursion can draw itself; otherwise null.</summary>
    public V* Generator;

    public ExponentialInverse Exponential;
}
