using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>
/// The means, squared deviations and their products of independent ratios' tops and bottoms. They give the ratio of the totals: a
/// mean of the ratios themselves is biased wherever the bottoms differ, however many there are.
/// </summary>
internal record struct RatioMoments(long Count, double Top, double Bottom, double TopSquares, double Products, double BottomSquares)
{
    /// <summary>What is left of the squares after so much cancelling is rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>Those of the pseudo-values, whose mean is the ratio of the totals.</summary>
    public readonly Moments Pooled => Bottom > 0 ? new(Count, Top / Bottom, SquaresAbout(Top / Bottom) / Bottom / Bottom) : default;

    /// <summary>Of every <paramref name="stride"/>-th ratio. One of nothing over nothing does not exist, and is left out.</summary>
    [MethodImpl(Jit.Hot)]
    public static RatioMoments Of(ReadOnlySpan<Ratio> ratios, int stride = 1)
    {
        // Deviations from the first are small enough to square in one pass.
        double firstTop = 0, firstBottom = 0, tops = 0, bottoms = 0, topSquares = 0, products = 0, bottomSquares = 0;
        long count = 0;
        for (int i = 0; i < ratios.Length; i += stride)
        {
            var (top, bottom) = ratios[i];
            if (!(Math.Abs(top) + bottom > 0))
                continue;
            if (count++ == 0)
                (firstTop, firstBottom) = (top, bottom);
            (top, bottom) = (top - firstTop, bottom - firstBottom);
            (tops, bottoms) = (tops + top, bottoms + bottom);
            (topSquares, products, bottomSquares) = (topSquares + top * top, products + top * bottom, bottomSquares + bottom * bottom);
        }

        return count == 0
            ? default
            : new RatioMoments(
                count,
                firstTop + tops / count,
                firstBottom + bottoms / count,
                topSquares - tops * tops / count,
                products - tops * bottoms / count,
                bottomSquares - bottoms * bottoms / count
            );
    }

    /// <summary>Format 1 kept only the ratios' own moments, which are those of ratios over 1.</summary>
    public static RatioMoments Read(RecordReader reader) =>
        reader.Format == 1 && Moments.Read(reader) is var (count, mean, squares)
            ? new(count, mean, 1, squares, 0, 0)
            : new(
                reader.Long("count"),
                reader.Double("top"),
                reader.Double("bottom"),
                reader.Double("top_squares"),
                reader.Double("products"),
                reader.Double("bottom_squares")
            );

    public readonly void Write(RecordWriter writer)
    {
        writer.Put("count", Count);
        writer.Put("top", Top);
        writer.Put("bottom", Bottom);
        writer.Put("top_squares", TopSquares);
        writer.Put("products", Products);
        writer.Put("bottom_squares", BottomSquares);
    }

    public void Add(RatioMoments other)
    {
        if (other.Count == 0)
            return;
        double top = other.Top - Top,
            bottom = other.Bottom - Bottom,
            weight = (double)other.Count / (Count + other.Count);
        this = new RatioMoments(
            Count + other.Count,
            Top + top * weight,
            Bottom + bottom * weight,
            TopSquares + other.TopSquares + top * top * Count * weight,
            Products + other.Products + top * bottom * Count * weight,
            BottomSquares + other.BottomSquares + bottom * bottom * Count * weight
        );
    }

    /// <summary>The squared deviations of top less <paramref name="slope"/> times bottom.</summary>
    public readonly double SquaresAbout(double slope)
    {
        double apart = TopSquares + slope * slope * BottomSquares;
        return apart - 2 * slope * Products is var squares && squares > Rounding * apart ? squares : 0;
    }
}
