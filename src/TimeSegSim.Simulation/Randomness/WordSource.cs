using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>Where a transform gets its words, so that one body serves given words and a generator held in registers.</summary>
internal unsafe interface IWordSource<TSelf, V>
    where V : unmanaged
{
    static abstract TSelf Open(V* origin);

    V Next();

    void Close(V* origin);
}

internal unsafe struct GivenWords<V> : IWordSource<GivenWords<V>, V>
    where V : unmanaged
{
    private V* next;

    [MethodImpl(Jit.Inline)]
    public static GivenWords<V> Open(V* origin) => new() { next = origin };

    [MethodImpl(Jit.Inline)]
    public V Next() => *next++;

    public readonly void Close(V* origin) { }
}

/// <summary>The words of <see cref="Xoshiro.Fill"/>, from the same four state vectors.</summary>
internal unsafe struct FreshWords<L, V> : IWordSource<FreshWords<L, V>, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private V a,
        b,
        c,
        d;

    [MethodImpl(Jit.Inline)]
    public static FreshWords<L, V> Open(V* origin) =>
        new()
        {
            a = origin[0],
            b = origin[1],
            c = origin[2],
            d = origin[3],
        };

    [MethodImpl(Jit.Inline)]
    public V Next() => Xoshiro.Step<L, V>(ref a, ref b, ref c, ref d);

    /// <summary>The words of <see cref="Xoshiro.Next"/>, which can be taken apart into bytes.</summary>
    [MethodImpl(Jit.Inline)]
    public V NextBytes()
    {
        V first = a;
        return L.AddWords(L.RotateLeft(Next(), 7), first);
    }

    [MethodImpl(Jit.Inline)]
    public readonly void Close(V* origin)
    {
        origin[0] = a;
        origin[1] = b;
        origin[2] = c;
        origin[3] = d;
    }
}
