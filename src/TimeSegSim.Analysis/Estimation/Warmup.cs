namespace TimeSegSim.Analysis.Estimation;

/// <summary>
/// The automatic warm-up: White's MSER rule, held to the first tenth of the run, and to cuts that remove a real bias.
/// Unchecked, MSER also cuts off a queue's high excursions, which lowers both the mean and the coverage.
/// </summary>
internal static class Warmup
{
    /// <summary>How many stretches to drop.</summary>
    /// <param name="startsLow">A line that starts empty can only be biased low, so a high start is then left alone.</param>
    public static int Choose(Series series, bool startsLow)
    {
        int n = series.Count,
            most = n / 10,
            best = 0;
        if (n < 2 * BatchMeans.Fewest || !double.IsFinite(series.Mean))
            return 0;
        double[] x = series.Deviations();
        var settled = series.From(most);
        double noise = Math.Sqrt(
            Series.Squares(settled.Batched(BatchMeans.Fewest).Deviations()) / (BatchMeans.Fewest - 1) * settled.Count / BatchMeans.Fewest
        );
        double sum = x.Sum(),
            squares = Series.Squares(x),
            dropped = 0,
            least = squares / n / n;
        for (int cut = 1; cut <= most; cut++)
        {
            (sum, squares, dropped) = (sum - x[cut - 1], squares - x[cut - 1] * x[cut - 1], dropped + x[cut - 1]);
            int left = n - cut;
            double error = Math.Max(0, squares - sum * sum / left) / left / left,
                shortfall = (sum / left - dropped / cut) * Math.Sqrt(cut);
            if (
                error < least * (1 - 1e-9) - 1e-14 * x[0] * x[0] / n / n
                && (startsLow ? shortfall > 2.5 * noise : Math.Abs(shortfall) > 3.5 * noise)
            )
            {
                (best, least) = (cut, error);
            }
        }
        return best;
    }

    /// <summary>The moving average over a window that grows at the start, as Welch draws it.</summary>
    public static double[] MovingAverage(Series series, int reach) =>
        [
            .. Enumerable
                .Range(0, series.Count)
                .Select(i =>
                {
                    var window = (i - Math.Min(i, reach))..Math.Min(series.Count, i + Math.Min(i, reach) + 1);
                    return series.Top[window].Sum() / series.Bottom[window].Sum();
                }),
        ];
}
