using System.Collections.Concurrent;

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

    private const int MostCached = 4096;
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
    private readonly float[] memory = GC.AllocateArray<float>((Pieces + CommonPieces) * Terms + 16, pinned: true);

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
                    int piece = 2 * (TopExponent - halving) + side;
                    ByPiece[piece % Pieces * Terms + Place[power]] = (float)terms[power];
                    if (2 * halving < CommonPieces)
                        ByPower[power * CommonPieces + piece % CommonPieces] = (float)terms[power];
                    if (power % 2 == 0)
                        Mean += width * Math.ScaleB(terms[power], -power) / (power + 1);
                }
            }
        }
    }

    /// <summary>
    /// Every piece, as a row for <c>ILanes.Polynomials</c>. A piece is at twice its exponent, plus 1 for the upper tail, modulo their
    /// number.
    /// </summary>
    public float* ByPiece { get; }

    /// <summary>The commonest pieces again, by power and then by piece.</summary>
    public float* ByPower => ByPiece + Pieces * Terms;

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
    public double UpperTail(int halving) => ByPiece[(2 * (TopExponent - halving) + 1) % Pieces * Terms];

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
}
