using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// Marks each event of the merged Poisson clock with a station, in proportion to its rate, by Walker's alias method.
/// An event spends two random bytes: the low bits of the first pick a column, and the rest are compared with the
/// column's cut. Only when they equal it are 64 more bits drawn, so a slow station's rate is still exact.
/// </summary>
internal sealed class MarkTable
{
    /// <summary>Marks of longer lines do not fit a byte, and spend two words.</summary>
    public const int MostByteStations = 255;

    private readonly double[] cut,
        cutRemainder;
    private readonly int[] alias;

    public MarkTable(IReadOnlyList<double> rates)
    {
        FitsBytes = rates.Count <= MostByteStations;
        Columns = Math.Max(16, (int)BitOperations.RoundUpToPowerOf2((uint)rates.Count));
        double total = rates.Sum();
        cut = [.. Enumerable.Range(0, Columns).Select(i => i < rates.Count ? rates[i] / total * Columns : 0)];
        alias = [.. Enumerable.Range(0, Columns).Select(i => Math.Min(i, rates.Count - 1))];
        Stack<int> small = new(Enumerable.Range(0, Columns).Where(i => cut[i] < 1)),
            large = new(Enumerable.Range(0, Columns).Where(i => cut[i] >= 1));
        while (small.Count > 0 && large.Count > 0)
        {
            int column = small.Pop(),
                donor = alias[column] = large.Pop();
            cut[donor] -= 1 - cut[column];
            (cut[donor] < 1 ? small : large).Push(donor);
        }

        (CutHigh, CutLow, Alias, cutRemainder) = (new byte[Columns], new byte[Columns], new byte[Columns], new double[Columns]);
        for (int column = 0; FitsBytes && column < Columns; column++)
        {
            double scaled = Math.Clamp(cut[column], 0, Math.BitDecrement(1.0)) * (65536 / Columns);
            int bits = (int)scaled * Columns + column;
            (CutHigh[column], CutLow[column], Alias[column], cutRemainder[column]) = (
                (byte)(bits >> 8),
                (byte)bits,
                (byte)alias[column],
                scaled % 1
            );
        }
    }

    public bool FitsBytes { get; }

    public int Columns { get; }

    public byte[] CutHigh { get; }

    /// <summary>Has the column's own number in its low bits, so that it compares with the first random byte as it is.</summary>
    public byte[] CutLow { get; }

    public byte[] Alias { get; }

    /// <summary>The marks of the next events, in fours. <paramref name="origin"/> is the generator's first state.</summary>
    [MethodImpl(Jit.Hot)]
    public void Draw(ref Xoshiro random, FourWords origin, long firstEvent, Span<ushort> marks)
    {
        // A copy stays in registers.
        var words = random;
        int i = 0;
        for (; !FitsBytes && i < marks.Length; i++)
        {
            int column = (int)words.Next() & (Columns - 1);
            marks[i] = (ushort)(words.Uniform() < cut[column] ? column : alias[column]);
        }

        for (; Columns == 16 && i + 16 <= marks.Length; i += 16)
        {
            uint a = words.Next(),
                b = words.Next(),
                c = words.Next(),
                d = words.Next(),
                e = words.Next(),
                f = words.Next(),
                g = words.Next(),
                h = words.Next();
            MarkSixteen(
                Vector128.Create(a, c, e, g).AsByte(),
                Vector128.Create(b, d, f, h).AsByte(),
                origin,
                firstEvent + i,
                marks.Slice(i, 16)
            );
        }

        for (; i < marks.Length; i += 4)
        {
            uint lows = words.Next(),
                highs = words.Next();
            for (int k = 0; k < 4; k++, lows >>= 8, highs >>= 8)
            {
                int column = (int)lows & (Columns - 1),
                    other = alias[column];
                int gap = ((byte)highs << 8 | (byte)lows) - (CutHigh[column] << 8 | CutLow[column]);
                marks[i + k] = (ushort)(gap == 0 ? BreakTie(column, origin, firstEvent + i + k) : other + ((column - other) & gap >> 31));
            }
        }

        random = words;
    }

    public int BreakTie(int column, FourWords origin, long eventNumber) =>
        (long)(Philox.Encrypt(origin, (ulong)eventNumber).Low >> 11) < cutRemainder[column] * (1L << 53) ? column : alias[column];

    [MethodImpl(Jit.Inline)]
    private void MarkSixteen(Vector128<byte> low, Vector128<byte> high, FourWords origin, long firstEvent, Span<ushort> marks)
    {
        var column = low & Vector128.Create((byte)15);
        Vector128<byte> cutHigh = Vector128.ShuffleNative(Vector128.Create(CutHigh), column),
            cutLow = Vector128.ShuffleNative(Vector128.Create(CutLow), column);
        Vector128<byte> sameHigh = Vector128.Equals(high, cutHigh),
            below = Vector128.LessThan(high, cutHigh) | (sameHigh & Vector128.LessThan(low, cutLow));
        var stations = Vector128.ConditionalSelect(below, column, Vector128.ShuffleNative(Vector128.Create(Alias), column));
        Vector128.WidenLower(stations).CopyTo(marks);
        Vector128.WidenUpper(stations).CopyTo(marks[8..]);
        for (uint ties = (sameHigh & Vector128.Equals(low, cutLow)).ExtractMostSignificantBits(); ties != 0; ties &= ties - 1)
        {
            int at = BitOperations.TrailingZeroCount(ties);
            marks[at] = (ushort)BreakTie(column[at], origin, firstEvent + at);
        }
    }
}
