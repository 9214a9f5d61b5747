using System.Runtime.CompilerServices;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>A word for each byte lane, in four vectors: byte lane 4w + g is word w of vector g.</summary>
internal static unsafe class Wide
{
    [MethodImpl(Jit.Inline)]
    public static ref int Lane<V>(V* wide, int lane)
        where V : unmanaged => ref ((int*)(wide + (lane & 3)))[lane >> 2];

    [MethodImpl(Jit.Inline)]
    public static void Add<L, V>(V* wide, V bytes)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        V low = L.Word(255);
        wide[0] = L.AddWords(wide[0], L.And(bytes, low));
        wide[1] = L.AddWords(wide[1], L.And(L.ShiftRight(bytes, 8), low));
        wide[2] = L.AddWords(wide[2], L.And(L.ShiftRight(bytes, 16), low));
        wide[3] = L.AddWords(wide[3], L.ShiftRight(bytes, 24));
    }
}
