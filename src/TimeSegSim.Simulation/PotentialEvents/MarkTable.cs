using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.PotentialEvents;

/// <summary>
/// Marks each event of the merged Poisson clock with a station, in proportion to its rate, by Walker's alias method.
/// An event spends two random bytes: the low bits of the first pick a column, and the rest are compared with the
/// column's cut. Only when they equal it are 64 more bits drawn, so a slow station's rate is still exact.
/// </summary>
internal sealed class MarkTable
{
    /// <summary>Marks of longer lines do not fit a byte, and spend two words.</summary>
    public const int MostByteStations = 255;

    private readonly double[] cut, cutRemainder;
    private readonly int[] alias;

    public MarkTable(IReadOnlyList<double> rates)
    {
        FitsBytes = rates.Count <= MostByteStations;
        Columns = Math.Max(16, (int)BitOperations.RoundUpToPowerOf2((uint)rates.Count));
        double total = rates.Sum();
        cut = [.. Enumerable.Range(0, Columns).Select(i => i < rates.Count ? rates[i] / total * Columns : 0)];
        alias = [.. Enumerable.Range(0, Columns).Select(i => Math.Min(i, rates.Count - 1))];
        Stack<int> small = new(Enumerable.Range(0, Columns).Where(i => cut[i] < 1)), large = new(Enumerable.Range(0, Columns).Where(i => cut[i] >= 1));
        while (small.Count > 0 && large.Count > 0)
        {
            int column = small.Pop(), donor = alias[column] = large.Pop();
            cut[donor] -= 1 - cut[column];
            (cut[donor] < 1 ? small : large).Push(donor);
        }

        (CutHigh, CutLow, Alias, cutRemainder) = (new byte[Columns], new byte[Columns], new byte[Columns], new double[Columns]);
        for (int column = 0; FitsBytes && column < Columns; column++)
        {
            double scaled = Math.Clamp(cut[column], 0, Math.BitDecrement(1.0)) * (65536 / Columns);
            int bits = (int)scaled * Columns + column;
            (CutHigh[column], CutLow[column], Alias[column], cutRemainder[column]) = ((byte)(bits >> 8), (byte)bits, (byte)alias[column], scaled % 1);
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
    public void Draw(ref Xoshiro random, FourWords origin, long firstEvent, Span<int> marks)
    {
        for (int i = 0; i < marks.Length && !FitsBytes; i++)
        {
            int column = (int)random.Next() & (Columns - 1);
            marks[i] = random.Uniform() < cut[column] ? column : alias[column];
        }
        for (int i = 0; i < marks.Length && FitsBytes; i += 4)
        {
            uint lows = random.Next(), highs = random.Next();
            for (int k = 0; k < 4; k++, lows >>= 8, highs >>= 8)
            {
                int column = (int)lows & (Columns - 1), other = alias[column];
                int gap = ((byte)highs << 8 | (byte)lows) - (CutHigh[column] << 8 | CutLow[column]);
                marks[i + k] = gap == 0 ? BreakTie(column, origin, firstEvent + i + k) : other + ((column - other) & gap >> 31);
            }
        }
    }

    public int BreakTie(int column, FourWords origin, long eventNumber) =>
        (long)(Philox.Encrypt(origin, (ulong)eventNumber).Low >> 11) < cutRemainder[column] * (1L << 53) ? column : alias[column];
}
