using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// Turns random words into whole ticks by inversion: one word for each draw, and a larger word for a longer time.
/// That keeps lanes independent and common random numbers aligned.
/// </summary>
internal sealed unsafe class TimeSampler
{
    /// <summary>Longer draws are cut to this, some 100,000 times the slowest station's mean, so that sums cannot overflow.</summary>
    public const float MostTicks = 1L << 49;

    private const int CommonPieces = 16, TopExponent = 127 + 30;
    private readonly Family family;
    private readonly float[] coefficients = [];
    private readonly double[] ticks = [];
    private readonly float scale, min, mode, max;

    public TimeSampler(Distribution law, TickScale tick)
    {
        family = law.Family;
        scale = (float)(law.Scale * tick.PerUnit);
        (min, mode, max) = ((float)(law.Min * tick.PerUnit), (float)(law.Mode * tick.PerUnit), (float)Math.Min(law.Max * tick.PerUnit, MostTicks));
        if (family == Family.Fixed) ticks = [Math.Min(tick.Round(law.Scale), MostTicks)];
        else if (family == Family.Empirical) ticks = [.. law.Values.Select(time => Math.Min(tick.Round(time), MostTicks))];
        else if (family != Family.Triangular) coefficients = QuantileTable.For(law.Shape).Coefficients;
    }

    public bool IsRandom => family != Family.Fixed;

    /// <summary>Each of up to 64 vectors of words gives two vectors of doubles, with the lanes in the same order.</summary>
    public void Transform<L, V>(V* words, V* times, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        if (coefficients.Length > 0) FromTable<L, V>(words, times, count);
        else if (family == Family.Triangular) FromTriangle<L, V>(words, times, count);
        else if (family == Family.Empirical) FromValues((uint*)words, (double*)times, count * sizeof(V) / sizeof(uint));
        else new Span<V>(times, 2 * count).Fill(L.Double(ticks[0]));
    }

    [MethodImpl(Jit.Hot)]
    private void FromValues(uint* words, double* times, nint count)
    {
        fixed (double* values = ticks)
        {
            ulong length = (ulong)ticks.Length;
            for (nint i = 0; i < count; i += 4)
            {
                times[i] = values[words[i] * length >> 32];
                times[i + 1] = values[words[i + 1] * length >> 32];
                times[i + 2] = values[words[i + 2] * length >> 32];
                times[i + 3] = values[words[i + 3] * length >> 32];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FromTable<L, V>(V* words, V* times, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        const int Row = QuantileTable.Pieces;
        fixed (float* table = coefficients)
        {
            V factor = L.Float(scale), least = L.Float(min), most = L.Float(max);
            ulong rare = 0;
            for (int i = 0; i < count; i++)
            {
                V word = words[i], upper = L.SignMask(word);

                // The tail's probability times 2^32. Non-negative floats order as their bits do.
                V tail = L.MinWords(L.AddFloats(L.WordsToFloats(L.Xor(word, upper)), L.Float(0.5f)), L.Word(((TopExponent + 1) << 23) - 1));
                V halving = L.SubtractWords(L.Word(TopExponent), L.ShiftRight(tail, 23));
                V piece = L.SubtractWords(L.AddWords(halving, halving), upper);
                V x = L.AddFloats(L.Or(L.And(tail, L.Word(0x7FFFFF)), L.Float(1)), L.Float(-1.5f));
                V square = L.MultiplyFloats(x, x);
                V odd = L.MultiplyAdd(L.LookUpWords(table + 7 * Row, piece), square, L.LookUpWords(table + 5 * Row, piece));
                V even = L.MultiplyAdd(L.LookUpWords(table + 6 * Row, piece), square, L.LookUpWords(table + 4 * Row, piece));
                odd = L.MultiplyAdd(odd, square, L.LookUpWords(table + 3 * Row, piece));
                even = L.MultiplyAdd(even, square, L.LookUpWords(table + 2 * Row, piece));
                odd = L.MultiplyAdd(odd, square, L.LookUpWords(table + Row, piece));
                even = L.MultiplyAdd(even, square, L.LookUpWords(table, piece));
                V time = L.Round(L.MinWords(L.MaxWords(L.MultiplyFloats(L.MultiplyAdd(odd, x, even), factor), least), most));
                times[2 * i] = L.LowerDoubles(time);
                times[2 * i + 1] = L.UpperDoubles(time);
                rare |= Unsafe.BitCast<bool, byte>(L.GreaterWords(piece, L.Word(CommonPieces - 1)) != 0) * (1UL << i);
            }

            // One draw in 256 lies beyond the pieces that fit a register.
            for (; rare != 0; rare &= rare - 1)
            {
                int i = BitOperations.TrailingZeroCount(rare), first = i * (sizeof(V) / sizeof(uint));
                V distance = L.Xor(words[i], L.SignMask(words[i]));
                for (ulong lanes = L.GreaterWords(L.Word(1 << 23), distance); lanes != 0; lanes &= lanes - 1)
                {
                    int at = first + BitOperations.TrailingZeroCount(lanes);
                    ((double*)times)[at] = FromFarTail(((int*)words)[at], table);
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private float FromFarTail(int word, float* table)
    {
        int upper = word >> 31, tail = BitConverter.SingleToInt32Bits((word ^ upper) + 0.5f);
        float* terms = table + 2 * (TopExponent - (tail >> 23)) - upper;
        float x = BitConverter.Int32BitsToSingle(tail & 0x7FFFFF | 0x3F800000) - 1.5f, value = 0;
        for (int power = QuantileTable.Terms - 1; power >= 0; power--) value = MathF.FusedMultiplyAdd(value, x, terms[power * QuantileTable.Pieces]);
        return MathF.Round(float.MinNative(float.MaxNative(value * scale, min), max));
    }

    [MethodImpl(Jit.Hot)]
    private void FromTriangle<L, V>(V* words, V* times, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        const float Step = 1f / (1L << 31);
        V rising = L.Float((max - min) * (mode - min) * Step), falling = L.Float((max - min) * (max - mode) * Step);
        V peak = L.Word((uint)((mode - min) / (double)(max - min) * int.MaxValue)), least = L.Float(min), most = L.Float(max);
        for (int i = 0; i < count; i++)
        {
            V below = L.ShiftRight(words[i], 1), past = L.SignMask(L.SubtractWords(peak, below));
            V tail = L.AddFloats(L.WordsToFloats(L.Xor(below, L.ShiftRight(past, 1))), L.Float(0.5f));
            V reach = L.SquareRoot(L.MultiplyFloats(tail, L.Select(past, falling, rising)));
            V time = L.AddFloats(L.Select(past, most, least), L.Xor(reach, L.ShiftLeft(past, 31)));
            time = L.Round(L.MinWords(L.MaxWords(time, least), most));
            times[2 * i] = L.LowerDoubles(time);
            times[2 * i + 1] = L.UpperDoubles(time);
        }
    }
}
