using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>Ticks from a <see cref="QuantileTable"/>, scaled and then held between two bounds.</summary>
internal sealed unsafe class TableInverse(QuantileTable quantiles, float scale, float min, float max)
{
    /// <summary>Each turn of the loop evaluates one vector and locates the next, which halves the chain that the processor must overlap.</summary>
    [MethodImpl(Jit.Hot)]
    public void Invert<L, V>(V* words, V* floats, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        float* table = quantiles.Coefficients + QuantileTable.Start(L.TableLength);
        Row<L, V> c0 = new(table, 0), c1 = new(table, 1), c2 = new(table, 2), c3 = new(table, 3), c4 = new(table, 4), c5 = new(table, 5), c6 = new(table, 6), c7 = new(table, 7);
        V factor = L.Float(scale), least = L.Float(min), most = L.Float(max), rarest = L.Word(int.MaxValue);
        Locate<L, V>(words[0], out V piece, out V x, ref rarest);
        for (V* word = words, output = floats, end = words + count; ; output++)
        {
            V square = L.MultiplyFloats(x, x);
            V odd = L.MultiplyAdd(c7[piece], square, c5[piece]), even = L.MultiplyAdd(c6[piece], square, c4[piece]);
            odd = L.MultiplyAdd(odd, square, c3[piece]);
            even = L.MultiplyAdd(even, square, c2[piece]);
            odd = L.MultiplyAdd(odd, square, c1[piece]);
            even = L.MultiplyAdd(even, square, c0[piece]);
            *output = TimeSampler.WholeTicks<L, V>(L.MultiplyFloats(L.MultiplyAdd(odd, x, even), factor), least, most);
            if (++word == end) break;
            Locate<L, V>(*word, out piece, out x, ref rarest);
        }
        if (L.GreaterWords(LeastCommon<L, V>(), rarest) != 0) MendRare<L, V>(words, (float*)floats, count);
        GC.KeepAlive(this);
    }

    /// <summary>The smaller tail's probability times 2^32, which is odd.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Tail<L, V>(V word) where L : struct, ILanes<V> where V : unmanaged => L.Or(L.Xor(word, L.SignMask(word)), L.Word(1));

    /// <summary>With 64 added, the tails that round up to 1/2 as floats wrap below zero and count as rare.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Commonness<L, V>(V tail) where L : struct, ILanes<V> where V : unmanaged => L.AddWords(tail, L.Word(64));

    [MethodImpl(Jit.Inline)]
    private static V LeastCommon<L, V>() where L : struct, ILanes<V> where V : unmanaged => L.Word((1u << (31 - L.TableLength / 2)) + 64);

    [MethodImpl(Jit.Inline)]
    private static void Locate<L, V>(V word, out V piece, out V x, ref V rarest) where L : struct, ILanes<V> where V : unmanaged
    {
        V tail = Tail<L, V>(word), bits = L.WordsToFloats(tail);
        rarest = L.MinWords(rarest, Commonness<L, V>(tail));
        piece = L.Select(L.Word(1), L.SignMask(word), L.ShiftRight(bits, 22));
        x = L.AddFloats(L.Select(L.Word(0x7FFFFF), bits, L.Float(1)), L.Float(-1.5f));
    }

    /// <summary>A few draws lie beyond the pieces that fit the registers.</summary>
    [MethodImpl(Jit.Hot)]
    private void MendRare<L, V>(V* words, float* floats, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        int lanes = sizeof(V) / sizeof(int);
        float* table = quantiles.Coefficients + QuantileTable.Start(QuantileTable.Pieces);
        for (int first = 0; first < count; first += 64 / lanes)
        {
            ulong rare = 0;
            for (int i = Math.Min(count, first + 64 / lanes) - 1; i >= first; i--)
                rare = rare << lanes | L.GreaterWords(LeastCommon<L, V>(), Commonness<L, V>(Tail<L, V>(words[i])));
            for (; rare != 0; rare &= rare - 1)
            {
                int at = first * lanes + BitOperations.TrailingZeroCount(rare);
                floats[at] = FromWholeTable(((int*)words)[at], table);
            }
        }
    }

    /// <summary>The same arithmetic for one draw. Which draws come here depends on the width, and their values must not.</summary>
    [MethodImpl(Jit.Inline)]
    private float FromWholeTable(int word, float* table)
    {
        const int Row = QuantileTable.Pieces;
        int upper = word >> 31, tail = Math.Min(BitConverter.SingleToInt32Bits(word ^ upper | 1), ((QuantileTable.TopExponent + 1) << 23) - 1);
        float* terms = table + ((2 * (tail >> 23) - upper) & (Row - 1));
        float x = BitConverter.Int32BitsToSingle(tail & 0x7FFFFF | 0x3F800000) - 1.5f, square = x * x, odd = terms[7 * Row], even = terms[6 * Row];
        for (int power = 4; power >= 0; power -= 2)
            (odd, even) = (MathF.FusedMultiplyAdd(odd, square, terms[(power + 1) * Row]), MathF.FusedMultiplyAdd(even, square, terms[power * Row]));
        return MathF.Round(float.MinNative(float.MaxNative(MathF.FusedMultiplyAdd(odd, x, even) * scale, min), max));
    }

    /// <summary>One power's coefficients, loaded before the loop so that they stay in registers where there are enough.</summary>
    private readonly struct Row<L, V> where L : struct, ILanes<V> where V : unmanaged
    {
        private readonly float* table;
        private readonly V first, second;

        [MethodImpl(Jit.Inline)]
        public Row(float* rows, int power)
        {
            table = rows + power * L.TableLength;
            first = ((V*)table)[0];
            second = ((V*)table)[1];
        }

        public V this[V piece]
        {
            [MethodImpl(Jit.Inline)]
            get => L.LookUpWords(table, first, second, piece);
        }
    }
}
