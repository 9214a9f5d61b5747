using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>Arithmetic on one buffer's level in every lane.</summary>
internal interface ILevels<V> where V : unmanaged
{
    /// <summary>The bytes in a lane.</summary>
    static abstract int Size { get; }

    /// <summary>The largest level that a lane holds.</summary>
    static abstract int Top { get; }

    static abstract V Of(int level);
    static abstract V Add(V a, V b);
    static abstract V Subtract(V a, V b);
    static abstract V Min(V a, V b);

    /// <summary>max(a - b, 0).</summary>
    static abstract V Excess(V a, V b);

}

internal readonly struct ByteLevels<L, V> : ILevels<V> where L : struct, ILanes<V> where V : unmanaged
{
    public static int Size => sizeof(byte);

    public static int Top => MarkovLine.ByteTop;

    [MethodImpl(Jit.Inline)] public static V Of(int level) => L.Byte((byte)level);
    [MethodImpl(Jit.Inline)] public static V Add(V a, V b) => L.AddBytes(a, b);
    [MethodImpl(Jit.Inline)] public static V Subtract(V a, V b) => L.SubtractBytes(a, b);
    [MethodImpl(Jit.Inline)] public static V Min(V a, V b) => L.MinBytes(a, b);
    [MethodImpl(Jit.Inline)] public static V Excess(V a, V b) => L.Excess(a, b);
}

/// <summary>For long buffers. A word lane follows the marks of its lowest byte lane, and its flags stand in that byte.</summary>
internal readonly struct WordLevels<L, V> : ILevels<V> where L : struct, ILanes<V> where V : unmanaged
{
    public static int Size => sizeof(int);

    public static int Top => int.MaxValue;

    [MethodImpl(Jit.Inline)] public static V Of(int level) => L.Word((uint)level);
    [MethodImpl(Jit.Inline)] public static V Add(V a, V b) => L.AddWords(a, b);
    [MethodImpl(Jit.Inline)] public static V Subtract(V a, V b) => L.SubtractWords(a, b);
    [MethodImpl(Jit.Inline)] public static V Min(V a, V b) => L.MinWords(a, b);
    [MethodImpl(Jit.Inline)] public static V Excess(V a, V b) => L.MaxWords(L.SubtractWords(a, b), default);


}
