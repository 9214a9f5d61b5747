using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>A station's last <see cref="Depth"/> finish or leave times in every lane, indexed by job number.</summary>
internal readonly unsafe struct History<V>
    where V : unmanaged
{
    public readonly V* Slots;

    /// <summary>Wraps an offset in bytes, which spares the inner loop a shift for each history.</summary>
    public readonly nint Mask;
    public readonly int Depth;

    /// <param name="room">The times to keep, if they are more than the state needs.</param>
    public History(Arena arena, int depth, int room)
    {
        Debug.Assert(depth >= 0 && room > 0);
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

    public void Fill(V time) => new Span<V>(Slots, (int)(Mask / sizeof(V)) + 2).Fill(time);

    [MethodImpl(Jit.Inline)]
    public V* At(nint offset) => (V*)((byte*)Slots + (offset & Mask));

    [MethodImpl(Jit.Inline)]
    public Reel<V> From(nint offset) => new((byte*)Slots, Mask, offset);
}

/// <summary>A time that a job waits for: that of the job <c>lag</c> before it, in some history.</summary>
internal readonly unsafe struct Precedent<V>
    where V : unmanaged
{
    private readonly byte* slots;
    private readonly nint mask,
        lag;

    public Precedent(History<V> history, int lag)
    {
        Debug.Assert(lag >= 0 && lag <= history.Depth, "The state holds every time that a job waits for.");
        slots = (byte*)history.Slots;
        (mask, this.lag) = (history.Mask, History<V>.Offset(lag));
    }

    public V* this[nint job]
    {
        [MethodImpl(Jit.Inline)]
        get => At(History<V>.Offset(job));
    }

    [MethodImpl(Jit.Inline)]
    public V* At(nint offset) => (V*)(slots + ((offset - lag) & mask));

    [MethodImpl(Jit.Inline)]
    public Reel<V> From(nint offset) => new(slots, mask, offset - lag);
}

/// <summary>A history read or written job after job, in half the instructions of a fresh address for each.</summary>
[method: MethodImpl(Jit.Inline)]
internal unsafe struct Reel<V>(byte* slots, nint mask, nint offset)
    where V : unmanaged
{
    private nint at = offset & mask;

    public readonly ref V Lower
    {
        [MethodImpl(Jit.Inline)]
        get => ref *(V*)(slots + at);
    }

    public readonly ref V Upper
    {
        [MethodImpl(Jit.Inline)]
        get => ref *(V*)(slots + at + sizeof(V));
    }

    [MethodImpl(Jit.Inline)]
    public void Advance() => at = (at + History<V>.Offset(1)) & mask;
}
