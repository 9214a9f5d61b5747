using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using TimeSegSim.Simulation.Vectors;
using Floats = System.Runtime.Intrinsics.Vector512<float>;
using Register = System.Runtime.Intrinsics.Vector512<byte>;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>Ticks from a <see cref="QuantileTable"/>, scaled and then held between two bounds.</summary>
internal sealed unsafe class TableInverse(QuantileTable quantiles, float scale, float min, float max)
{
    /// <summary>Most laws never reach their bounds, and are spared two instructions.</summary>
    private readonly bool isClamped = !(quantiles.Least * scale > min && quantiles.Most * scale < max);

    /// <summary>Locates all the draws, in scratch space at <paramref name="offsets"/>, and then has each lane read its own piece.</summary>
    [MethodImpl(Jit.Hot)]
    public void Invert<L, V, TWords>(V* origin, V* offsets, V* floats, nint count)
        where L : struct, ILanes<V>
        where V : unmanaged
        where TWords : struct, IWordSource<TWords, V>
    {
        var words = TWords.Open(origin);
        for (nint i = 0; i < count; i++)
        {
            // Read as signed and made odd, a word is its smaller tail's probability times 2^32, and negative for the upper tail.
            V bits = L.WordsToFloats(L.Or(words.Next(), L.Word(1)));
            offsets[i] = L.And(L.ShiftRight(bits, QuantileTable.RowShift), L.Word(QuantileTable.RowMask));
            floats[i] = Argument<L, V>(bits);
        }
        words.Close(origin);

        float* rows = quantiles.ByPiece;
        V factor = L.Float(scale),
            least = L.Float(min),
            most = L.Float(max);
        V* x = floats,
            end = floats + count;
        for (V* unclamped = isClamped ? x : end; x < unclamped; x++, offsets++)
            *x = L.Round(L.MultiplyFloats(L.Polynomials(rows, (uint*)offsets, (float*)x), factor));
        for (; x < end; x++, offsets++)
            *x = TimeSampler.WholeTicks<L, V>(L.MultiplyFloats(L.Polynomials(rows, (uint*)offsets, (float*)x), factor), least, most);
        GC.KeepAlive(this);
    }

    /// <summary>
    /// The same values by a short cut that only AVX-512 has the registers for: they hold the 32 commonest pieces. Each
    /// turn of the loop evaluates one vector and locates the next, which halves the chain that the processor must overlap.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void InvertInRegisters(Register* words, Register* scratch, Register* floats, int count)
    {
        var table = (Floats*)quantiles.ByPower;
        Row c0 = new(table, 0),
            c1 = new(table, 1),
            c2 = new(table, 2),
            c3 = new(table, 3),
            c4 = new(table, 4),
            c5 = new(table, 5),
            c6 = new(table, 6),
            c7 = new(table, 7);
        Floats factor = Vector512.Create(scale);
        Register least = Lanes512.Float(min),
            most = Lanes512.Float(max),
            rarest = Lanes512.Word(int.MaxValue);
        Locate(words[0], out var piece, out Floats x, ref rarest);
        for (Register* word = words, output = floats, end = words + count; ; output++)
        {
            Floats square = x * x;
            Floats low = Avx512F.FusedMultiplyAdd(
                Avx512F.FusedMultiplyAdd(c3[piece], x, c2[piece]),
                square,
                Avx512F.FusedMultiplyAdd(c1[piece], x, c0[piece])
            );
            Floats high = Avx512F.FusedMultiplyAdd(
                Avx512F.FusedMultiplyAdd(c7[piece], x, c6[piece]),
                square,
                Avx512F.FusedMultiplyAdd(c5[piece], x, c4[piece])
            );
            *output = TimeSampler.WholeTicks<Lanes512, Register>(
                (Avx512F.FusedMultiplyAdd(high, square * square, low) * factor).AsByte(),
                least,
                most
            );
            if (++word == end)
                break;
            Locate(*word, out piece, out x, ref rarest);
        }
        for (int i = IsRare(rarest) ? 0 : count; i < count; i++)
        {
            if (IsRare(Commonness(Tail<Lanes512, Register>(words[i]))))
                Invert<Lanes512, Register, GivenWords<Register>>(words + i, scratch + i, floats + i, 1);
        }

        GC.KeepAlive(this);
    }

    /// <summary>The smaller tail's probability times 2^32, which is odd.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Tail<L, V>(V word)
        where L : struct, ILanes<V>
        where V : unmanaged => L.Or(L.Xor(word, L.SignMask(word)), L.Word(1));

    /// <summary>The mantissa less 1.5.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Argument<L, V>(V bits)
        where L : struct, ILanes<V>
        where V : unmanaged => L.AddFloats(L.Or(L.And(bits, L.Word(0x7FFFFF)), L.Float(1)), L.Float(-1.5f));

    /// <summary>With 64 added, the tails that round up to 1/2 as floats wrap below zero and count as rare.</summary>
    [MethodImpl(Jit.Inline)]
    private static Register Commonness(Register tail) => Lanes512.AddWords(tail, Lanes512.Word(64));

    [MethodImpl(Jit.Inline)]
    private static bool IsRare(Register commonness) =>
        Vector512.LessThanAny(commonness.AsInt32(), Vector512.Create((1 << (31 - QuantileTable.CommonPieces / 2)) + 64));

    [MethodImpl(Jit.Inline)]
    private static void Locate(Register word, out Vector512<int> piece, out Floats x, ref Register rarest)
    {
        Register tail = Tail<Lanes512, Register>(word),
            bits = Lanes512.WordsToFloats(tail);
        rarest = Lanes512.MinWords(rarest, Commonness(tail));
        piece = Lanes512.Select(Lanes512.Word(1), Lanes512.SignMask(word), Lanes512.ShiftRight(bits, 22)).AsInt32();
        x = Argument<Lanes512, Register>(bits).AsSingle();
    }

    /// <summary>One power's coefficients in the commonest pieces.</summary>
    [method: MethodImpl(Jit.Inline)]
    private readonly struct Row(Floats* table, int power)
    {
        private readonly Floats first = table[2 * power],
            second = table[2 * power + 1];

        public Floats this[Vector512<int> piece]
        {
            [MethodImpl(Jit.Inline)]
            get => Avx512F.PermuteVar16x32x2(first, piece, second);
        }
    }
}
