using System.Collections.Concurrent;
using System.Runtime.Intrinsics;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// A shape's quantile function as 64 polynomials: one for each halving of the probability of each tail, from 1/2 down
/// to 2^-33. A piece's argument is the probability's binary mantissa less 1.5, and its number comes from the exponent,
/// so a draw needs no logarithm, whatever the family.
/// </summary>
internal sealed unsafe class QuantileTable
{
    public const int Pieces = 64,
        CommonPieces = 32,
        Terms = 8;

    /// <summary>The biased exponent of a float that holds the first halving's probability times 2^32.</summary>
    public const int TopExponent = 127 + 30;

    /// <summary>A row's offset is its float's bits, shifted so far and masked: the exponent's last five, and the sign.</summary>
    public const int RowShift = 20,
        RowMask = UpperRows | (Pieces / 2 - 1) * Terms;

    private const int UpperRows = 1 << (31 - RowShift),
        MostCached = 1024;

    private static readonly ConcurrentDictionary<Shape, QuantileTable> Cache = new();

    /// <summary>Chebyshev's nodes on -1/2 to 1/2, which keep the largest error near its least.</summary>
    private static readonly double[] Nodes =
    [
        0.4903926402016152,
        0.4157348061512726,
        0.2777851165098011,
        0.0975451610080642,
        -0.0975451610080642,
        -0.2777851165098011,
        -0.4157348061512726,
        -0.4903926402016152,
    ];

    /// <summary>Pinned, with room to start on a cache line.</summary>
    private readonly float[] memory = GC.AllocateArray<float>(UpperRows + Pieces / 2 * Terms + 16, pinned: true);

    private readonly double[] upperTail = new double[Pieces / 2];

    private QuantileTable(Shape shape)
    {
        fixed (float* first = memory)
            ByPiece = (float*)(((nint)first + 63) & ~63);
        var quantile = shape.Quantiles();
        for (int side = 0; side < 2; side++)
        {
            for (int halving = 0; halving < Pieces / 2; halving++)
            {
                double width = Math.ScaleB(0.25, -halving);
                double[] terms = Interpolate([.. Nodes.Select(node => quantile((1.5 + node) * width, side == 1))]);
                for (int power = 0; power < Terms; power++)
                {
                    Row(halving, side)[Place[power]] = (float)terms[power];
                    if (2 * halving < CommonPieces)
                        ByPower[power * CommonPieces + (2 * (TopExponent - halving) + side) % CommonPieces] = (float)terms[power];
                    if (power % 2 == 0)
                        Mean += width * Math.ScaleB(terms[power], -power) / (power + 1);
                }

                double reach = terms.Skip(1).Select((term, i) => Math.ScaleB(Math.Abs(term), -i - 1)).Sum() + 1e-5 * Math.Abs(terms[0]);
                (Least, Most) = (Math.Min(Least, terms[0] - reach), Math.Max(Most, terms[0] + reach));
                upperTail[halving] = (float)terms[0];
            }

            // No word is so rare as to need the last halving. Its row serves the tails that round up to 1/2 as floats.
            new Span<float>(Row(-1, side), Terms).Clear();
            *Row(-1, side) = EndOf(Row(0, side));
        }
    }

    /// <summary>Every piece, as a row for <c>ILanes.Polynomials</c>.</summary>
    public float* ByPiece { get; }

    /// <summary>The commonest pieces again, by power and then by piece. They lie in the gap between the two tails' rows.</summary>
    public float* ByPower => ByPiece + Pieces / 2 * Terms;

    /// <summary>No piece gives less, or more than <see cref="Most"/>.</summary>
    public double Least { get; } = double.PositiveInfinity;

    public double Most { get; } = double.NegativeInfinity;

    public double Mean { get; }

    /// <summary>Where each power stands in a row.</summary>
    private static ReadOnlySpan<byte> Place => [0, 2, 1, 3, 4, 6, 5, 7];

    public static QuantileTable For(Shape shape)
    {
        if (Cache.TryGetValue(shape, out var table))
            return table;
        if (Cache.Count > MostCached)
            Cache.Clear();
        return Cache[shape] = new QuantileTable(shape);
    }

    /// <summary>The quantile in the middle of one of the upper tail's pieces.</summary>
    public double UpperTail(int halving) => upperTail[halving];

    /// <summary>A piece's value at the last float of its halving, by the steps that the lanes take.</summary>
    private static float EndOf(float* row)
    {
        float* x = stackalloc float[4];
        uint* offsets = stackalloc uint[4];
        *x = float.BitDecrement(2) - 1.5f;
        return Lanes128.Polynomials(row, offsets, x).AsSingle()[0];
    }

    /// <summary>Newton's divided differences, multiplied out into powers.</summary>
    private static double[] Interpolate(double[] values)
    {
        for (int order = 1; order < Terms; order++)
        {
            for (int i = Terms - 1; i >= order; i--)
                values[i] = (values[i] - values[i - 1]) / (Nodes[i] - Nodes[i - order]);
        }

        for (int node = Terms - 2; node >= 0; node--)
        {
            for (int i = node; i < Terms - 1; i++)
                values[i] -= Nodes[node] * values[i + 1];
        }

        return values;
    }

    private float* Row(int halving, int side) => ByPiece + side * UpperRows + (TopExponent - halving) % (Pieces / 2) * Terms;
}
