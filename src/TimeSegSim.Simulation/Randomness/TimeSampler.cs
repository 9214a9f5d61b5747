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

    private readonly Family family;
    private readonly QuantileTable? quantiles;
    private readonly double[] ticks = [];
    private readonly float scale, min, mode, max;

    public TimeSampler(Distribution law, TickScale tick)
    {
        family = law.Family;
        scale = (float)(law.Scale * tick.PerUnit);
        (min, mode, max) = ((float)(law.Min * tick.PerUnit), (float)(law.Mode * tick.PerUnit), (float)Math.Min(law.Max * tick.PerUnit, MostTicks));
        if (family == Family.Fixed) ticks = [Math.Min(tick.Round(law.Scale), MostTicks)];
        else if (family == Family.Empirical) ticks = [.. law.Values.Select(time => Math.Min(tick.Round(time), MostTicks))];
        else if (family != Family.Triangular) quantiles = QuantileTable.For(law.Shape);
    }

    public bool IsRandom => family != Family.Fixed;

    /// <summary>Each vector of words gives two vectors of doubles, with the lanes in the same order.</summary>
    [MethodImpl(Jit.Inline)]
    public void Transform<L, V>(V* words, V* times, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        if (quantiles is not null) FromTable<L, V>(quantiles, words, times, count);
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

    /// <summary>The smaller tail's probability times 2^32: an odd number, plus 64 so that those which round up to 1/2 wrap below zero.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Commonness<L, V>(V word) where L : struct, ILanes<V> where V : unmanaged => L.AddWords(L.Or(L.Xor(word, L.SignMask(word)), L.Word(1)), L.Word(64));

    [MethodImpl(Jit.Inline)]
    private static void Locate<L, V>(V word, out V piece, out V x, ref V rarest) where L : struct, ILanes<V> where V : unmanaged
    {
        V upper = L.SignMask(word), one = L.Word(1), distance = L.Or(L.Xor(word, upper), one), tail = L.WordsToFloats(distance);
        rarest = L.MinWords(rarest, L.AddWords(distance, L.Word(64)));
        piece = L.Select(one, upper, L.ShiftRight(tail, 22));
        x = L.AddFloats(L.Select(L.Word(0x7FFFFF), tail, L.Float(1)), L.Float(-1.5f));
    }

    [MethodImpl(Jit.Inline)]
    private static V Evaluate<L, V>(float* table, V piece, V x) where L : struct, ILanes<V> where V : unmanaged
    {
        int row = L.TableLength;
        V square = L.MultiplyFloats(x, x);
        V odd = L.MultiplyAdd(L.LookUpWords(table + 7 * row, piece), square, L.LookUpWords(table + 5 * row, piece));
        V even = L.MultiplyAdd(L.LookUpWords(table + 6 * row, piece), square, L.LookUpWords(table + 4 * row, piece));
        odd = L.MultiplyAdd(odd, square, L.LookUpWords(table + 3 * row, piece));
        even = L.MultiplyAdd(even, square, L.LookUpWords(table + 2 * row, piece));
        odd = L.MultiplyAdd(odd, square, L.LookUpWords(table + row, piece));
        even = L.MultiplyAdd(even, square, L.LookUpWords(table, piece));
        return L.MultiplyAdd(odd, x, even);
    }

    /// <summary>
    /// One draw is a chain of some 60 cycles, too long for the processor to overlap many. So each turn of the loop
    /// finishes one vector, evaluates the next and locates the one after.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void FromTable<L, V>(QuantileTable all, V* words, V* times, int count) where L : struct, ILanes<V> where V : unmanaged
    {
        float* table = all.Coefficients + QuantileTable.Start(L.TableLength);
        V factor = L.Float(scale), least = L.Float(min), most = L.Float(max), rarest = L.Word(int.MaxValue), common = L.Word((1u << (31 - L.TableLength / 2)) + 64);
        Locate<L, V>(words[0], out V piece, out V x, ref rarest);
        V value = Evaluate<L, V>(table, piece, x);
        Locate<L, V>(words[count > 1 ? 1 : 0], out piece, out x, ref rarest);
        V* output = times;
        for (V* next = words + 2, end = words + count; next < end; next++, output += 2)
        {
            Store<L, V>(output, L.MultiplyFloats(value, factor), least, most);
            value = Evaluate<L, V>(table, piece, x);
            Locate<L, V>(*next, out piece, out x, ref rarest);
        }
        Store<L, V>(output, L.MultiplyFloats(value, factor), least, most);
        if (count > 1) Store<L, V>(output + 2, L.MultiplyFloats(Evaluate<L, V>(table, piece, x), factor), least, most);

        // A few draws lie beyond the pieces that fit the registers.
        for (int i = L.GreaterWords(common, rarest) == 0 ? count : 0; i < count; i++)
        {
            for (ulong lanes = L.GreaterWords(common, Commonness<L, V>(words[i])); lanes != 0; lanes &= lanes - 1)
            {
                int at = i * (sizeof(V) / sizeof(uint)) + BitOperations.TrailingZeroCount(lanes);
                ((double*)times)[at] = FromWholeTable(((int*)words)[at], all.Coefficients + QuantileTable.Start(QuantileTable.Pieces));
            }
        }
        GC.KeepAlive(all);
    }

    /// <summary>Floats that are not negative order as their bits do, and negative ones below them.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Store<L, V>(V* output, V time, V least, V most) where L : struct, ILanes<V> where V : unmanaged
    {
        time = L.Round(L.MinWords(L.MaxWords(time, least), most));
        output[0] = L.LowerDoubles(time);
        output[1] = L.UpperDoubles(time);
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
            Store<L, V>(times + 2 * i, L.AddFloats(L.Select(past, most, least), L.Xor(reach, L.ShiftLeft(past, 31))), least, most);
        }
    }
}
