using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// Exponential ticks with no table. The upper tail's probability is written 2^-k (1 + r), with 1 + r within a factor
/// of √2 of 1, and the time is k log 2 - log(1 + r). Shifting the integer by k drops the 1 and leaves r exactly, so
/// short times keep their relative accuracy too.
/// </summary>
internal readonly unsafe struct ExponentialInverse(double mean)
{
    /// <summary>The longest draw, in means, rounded up.</summary>
    public const double Longest = 23;

    /// <summary>√2 × 2^32. As a constant it would cost an instruction: the JIT rewrites c - x as -x + c.</summary>
    private readonly float rootTwo = 6074001000f;

    private readonly float log2 = (float)(0.6931471805599453 * mean),
        c1 = Term(0, mean),
        c2 = Term(1, mean),
        c3 = Term(2, mean),
        c4 = Term(3, mean),
        c5 = Term(4, mean),
        c6 = Term(5, mean),
        c7 = Term(6, mean);

    /// <summary>
    /// -log(1 + r) / r, to 2 parts in a million. Chebyshev's nodes are stretched to take in both ends, so that the pieces join.
    /// </summary>
    private static ReadOnlySpan<double> Series =>
        [-1.000001223, 0.500011052, -0.333111115, 0.249068938, -0.205542752, 0.187293010, -0.117580987];

    /// <summary><paramref name="scratch"/> holds as many vectors as <paramref name="floats"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void Invert<L, V, TWords>(V* origin, V* scratch, V* floats, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
        where TWords : struct, IWordSource<TWords, V>
    {
        if (sizeof(V) == 64)
            InvertInOneLoop<L, V, TWords>(origin, floats, count);
        else
            InvertInTwoLoops<L, V, TWords>(origin, scratch, floats, count);
    }

    [MethodImpl(Jit.Inline)]
    public void Reduce<L, V>(V word, out V k, out V r)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        // This is ~word | 1. Written so, the JIT gives the instruction an unused input, on which each turn would wait for the last.
        V tail = L.Xor(L.Or(word, L.Word(1)), L.Word(~1u));

        // AVX2 takes five instructions to convert an unsigned word. These three round twice, but never across a change of shift.
        V size =
            sizeof(V) == 32 ? L.MultiplyAdd(L.WordsToFloats(L.ShiftRight(tail, 1)), L.Float(2), L.Float(1)) : L.UnsignedToFloats(tail);
        V shift = L.ShiftRight(L.SubtractWords(L.Float(rootTwo), size), 23);
        k = L.WordsToFloats(shift);
        r = L.MultiplyFloats(L.WordsToFloats(L.ShiftLeftEach(tail, shift)), L.Float(1f / (1L << 32)));
    }

    [MethodImpl(Jit.Inline)]
    public V Finish<L, V>(V k, V r)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        V sum = L.MultiplyAdd(L.MultiplyAdd(L.MultiplyAdd(L.Float(c7), r, L.Float(c6)), r, L.Float(c5)), r, L.Float(c4));
        sum = L.MultiplyAdd(L.MultiplyAdd(L.MultiplyAdd(sum, r, L.Float(c3)), r, L.Float(c2)), r, L.Float(c1));
        return L.Round(L.MultiplyAdd(sum, r, L.MultiplyFloats(k, L.Float(log2))));
    }

    /// <summary>
    /// Each turn of the loop finishes one vector and reduces the next, which halves the chain that the processor must overlap.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void InvertInOneLoop<L, V, TWords>(V* origin, V* floats, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
        where TWords : struct, IWordSource<TWords, V>
    {
        var words = TWords.Open(origin);
        var inverse = this;
        inverse.Reduce<L, V>(words.Next(), out V k, out V r);
        for (V* last = floats + count - 1; ; floats++)
        {
            *floats = inverse.Finish<L, V>(k, r);
            if (floats == last)
                break;
            inverse.Reduce<L, V>(words.Next(), out k, out r);
        }

        words.Close(origin);
    }

    /// <summary>Sixteen registers hold the generator or the series, but not both.</summary>
    [MethodImpl(Jit.Hot)]
    private void InvertInTwoLoops<L, V, TWords>(V* origin, V* ks, V* floats, nint count)
        where L : struct, ILanes<V>
        where V : unmanaged
        where TWords : struct, IWordSource<TWords, V>
    {
        var words = TWords.Open(origin);
        for (nint i = 0; i < count; i++)
        {
            Reduce<L, V>(words.Next(), out V k, out V r);
            ks[i] = k;
            floats[i] = r;
        }
        words.Close(origin);

        // The stores cannot change a copy, so its coefficients are broadcast only once.
        var inverse = this;
        for (nint i = 0; i < count; i++)
            floats[i] = inverse.Finish<L, V>(ks[i], floats[i]);
    }

    private static float Term(int power, double mean) => (float)(Series[power] * mean);
}
