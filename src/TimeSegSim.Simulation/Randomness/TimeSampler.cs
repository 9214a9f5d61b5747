using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
    private readonly ExponentialInverse exponential;
    private readonly bool isExponential;
    private readonly TableInverse? table;
    private readonly double[] ticks = [];
    private readonly float min,
        mode,
        max;

    public TimeSampler(Distribution law, TickScale tick)
    {
        family = law.Family;
        double scale = law.Scale * tick.PerUnit;
        (min, mode, max) = (
            (float)(law.Min * tick.PerUnit),
            (float)(law.Mode * tick.PerUnit),
            (float)Math.Min(law.Max * tick.PerUnit, MostTicks)
        );
        if (family == Family.Fixed)
            ticks = [Math.Min(tick.Round(law.Scale), MostTicks)];
        else if (family == Family.Empirical)
            ticks = [.. law.Values.Select(time => Math.Min(tick.Round(time), MostTicks))];
        else if (law.Phases == 1 && scale * ExponentialInverse.Longest < MostTicks)
            (isExponential, exponential) = (true, new ExponentialInverse(scale));
        else if (family != Family.Triangular)
            table = new TableInverse(QuantileTable.For(law.Shape), (float)scale, min, max);
    }

    public ExponentialInverse? Exponential => isExponential ? exponential : null;

    public bool IsRandom => family != Family.Fixed;

    /// <summary>Whether every time is a float. Typed values are not: they keep all their digits, so that they tie exactly.</summary>
    public bool FitsFloats => ticks.Length == 0;

    /// <summary>What <see cref="ILanes{V}.Gather"/> adds to each lane's offset.</summary>
    private static ReadOnlySpan<int> Columns => [0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120];

    /// <summary>Floats that are not negative order as their bits do, and negative ones below them.</summary>
    [MethodImpl(Jit.Inline)]
    public static V WholeTicks<L, V>(V time, V least, V most)
        where L : struct, ILanes<V>
        where V : unmanaged => L.Round(L.MinWords(L.MaxWords(time, least), most));

    /// <summary>Each vector of words gives two vectors of doubles, with the lanes in the same order.</summary>
    [MethodImpl(Jit.Hot)]
    public void Transform<L, V>(V* words, V* times, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        if (family == Family.Empirical)
        {
            FromValues<L, V, GivenWords<V>>(words, times, count);
        }
        else if (family == Family.Fixed)
        {
            new Span<V>(times, 2 * count).Fill(L.Double(ticks[0]));
        }
        else
        {
            if (isExponential)
                exponential.Invert<L, V, GivenWords<V>>(words, times, times + count, count);
            else
                ToFloats<L, V>(words, times, times + count, count);
            Widen<L, V>(times + count, times, count);
        }
    }

    /// <summary>
    /// The random times that <see cref="Xoshiro.Fill"/> and <see cref="Transform"/> would give. <paramref name="words"/> is scratch.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void Draw<L, V>(V* generator, V* words, V* times, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        if (FitsFloats)
        {
            DrawFloats<L, V>(generator, words, times + count, count);
            Widen<L, V>(times + count, times, count);
            return;
        }

        FromValues<L, V, FreshWords<L, V>>(generator, times, count);
    }

    /// <summary><see cref="Draw"/> in half the memory, for times that fit floats.</summary>
    [MethodImpl(Jit.Inline)]
    public void DrawFloats<L, V>(V* generator, V* words, V* floats, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        if (isExponential)
        {
            exponential.Invert<L, V, FreshWords<L, V>>(generator, words, floats, count);
            return;
        }
        if (table is not null && sizeof(V) < sizeof(Vector512<byte>))
        {
            table.Invert<L, V, FreshWords<L, V>>(generator, words, floats, count);
            return;
        }
        Xoshiro.Fill<L, V>(generator, words, count);
        ToFloats<L, V>(words, words, floats, count);
    }

    /// <summary>The floats may be the second half of the space for the doubles, since each is read before it is overwritten.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Widen<L, V>(V* floats, V* times, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        for (V* end = floats + count; floats < end; times += 2, floats++)
        {
            V lower = L.Doubles(floats, 0),
                upper = L.Doubles(floats, 1);
            times[0] = lower;
            times[1] = upper;
        }
    }

    /// <summary><paramref name="scratch"/> may be the words themselves, if they are not needed again.</summary>
    [MethodImpl(Jit.Inline)]
    private void ToFloats<L, V>(V* words, V* scratch, V* floats, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        if (table is null)
            FromTriangle<L, V>(words, floats, count);
        else if (sizeof(V) == sizeof(Vector512<byte>))
            table.InvertInRegisters((Vector512<byte>*)words, (Vector512<byte>*)scratch, (Vector512<byte>*)floats, count);
        else
            table.Invert<L, V, GivenWords<V>>(words, scratch, floats, count);
    }

    /// <summary>A word picks the value whose number is the high half of its product with their count.</summary>
    [MethodImpl(Jit.Hot)]
    private void FromValues<L, V, TWords>(V* origin, V* times, nint count)
        where L : struct, ILanes<V>
        where V : unmanaged
        where TWords : struct, IWordSource<TWords, V>
    {
        var words = TWords.Open(origin);
        V length = L.Word((uint)ticks.Length),
            even = L.OddWordsDown(L.Word(uint.MaxValue)),
            columns = Unsafe.ReadUnaligned<V>(ref MemoryMarshal.GetReference(MemoryMarshal.AsBytes(Columns)));
        V* rows = times + count,
            end = rows + count;
        for (V* row = rows; row < end; row++)
        {
            V word = words.Next(),
                odd = L.MultiplyEvenWords(L.OddWordsDown(word), length);
            *row = L.SubtractWords(L.ShiftLeft(L.Select(even, L.OddWordsDown(L.MultiplyEvenWords(word, length)), odd), 3), columns);
        }

        words.Close(origin);
        fixed (double* values = ticks)
        {
            for (; rows < end; rows++, times += 2)
            {
                V lower = L.Gather((byte*)values, (int*)rows, 0),
                    upper = L.Gather((byte*)values, (int*)rows, 1);
                times[0] = lower;
                times[1] = upper;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FromTriangle<L, V>(V* words, V* floats, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        const float Step = 1f / (1L << 31);
        V rising = L.Float((max - min) * (mode - min) * Step),
            falling = L.Float((max - min) * (max - mode) * Step);
        V peak = L.Word((uint)((mode - min) / (double)(max - min) * int.MaxValue)),
            least = L.Float(min),
            most = L.Float(max);
        for (int i = 0; i < count; i++)
        {
            V below = L.ShiftRight(words[i], 1),
                past = L.SignMask(L.SubtractWords(peak, below));
            V tail = L.AddFloats(L.WordsToFloats(L.Xor(below, L.ShiftRight(past, 1))), L.Float(0.5f));
            V reach = L.SquareRoot(L.MultiplyFloats(tail, L.Select(past, falling, rising)));
            floats[i] = WholeTicks<L, V>(L.AddFloats(L.Select(past, most, least), L.Xor(reach, L.ShiftLeft(past, 31))), least, most);
        }
    }
}
