using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Recursion;

/// <summary>A station's last <see cref="Depth"/> finish or leave times in every lane, indexed by job number.</summary>
internal readonly unsafe struct History<V> where V : unmanaged
{
    public readonly V* Slots;
    public readonly nint Mask;
    public readonly int Depth;

    /// <param name="room">The times to keep, if they are more than the state needs.</param>
    public History(Arena arena, int depth, int room)
    {
        Depth = depth;
        Mask = (nint)BitOperations.RoundUpToPowerOf2((uint)Math.Max(room, depth)) - 1;
        Slots = arena.Take<V>(2 * (Mask + 1));
    }

    public V* this[nint job]
    {
        [MethodImpl(Jit.Inline)]
        get => Slots + 2 * (job & Mask);
    }
}

/// <summary>A time that a job waits for: that of the job <c>lag</c> before it, in some history.</summary>
internal readonly unsafe struct Precedent<V>(History<V> history, int lag) where V : unmanaged
{
    private readonly V* slots = history.Slots;
    private readonly nint mask = history.Mask, lag = lag;

    public V* this[nint job]
    {
        [MethodImpl(Jit.Inline)]
        get => slots + 2 * ((job - lag) & mask);
    }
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
}
