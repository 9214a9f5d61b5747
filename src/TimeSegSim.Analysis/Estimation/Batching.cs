using MathNet.Numerics.Statistics;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>
/// How to batch a run, after Centeno and Reyes (1998): a batch is at least ten times the lag at which correlation dies,
/// and there are never fewer than ten. Lengths are in stretches of the series.
/// </summary>
/// <param name="Correlogram">From lag 1. It is worked out only when it is read.</param>
internal sealed record Batching(int Count, int Lag, bool LookIndependent, IEnumerable<double> Correlogram)
{
    private const int ShortSeries = 4096,
        LagsShown = 30;

    public int AdvisedBatch => 10 * Lag;

    /// <summary>0 if the series cannot fill the fewest batches.</summary>
    public int Batches => Count < BatchMeans.Fewest ? 0 : Math.Clamp(Count / AdvisedBatch, BatchMeans.Fewest, BatchMeans.Usual);

    public string WhyTooShort =>
        Lag > 1 || !LookIndependent
            ? "its batches are still correlated"
            : "there is too little of it to show that its batches are independent";

    public bool IsTooShort => Count < BatchMeans.Fewest * AdvisedBatch || !LookIndependent;

    /// <summary>
    /// Their equation 4 without the warm-up: twenty batches and 1% for safety. Batches that failed the test need to be longer still.
    /// </summary>
    public double AdvisedLength => 1.01 * Math.Max(BatchMeans.Usual * AdvisedBatch, LookIndependent ? 0 : 4.0 * Count);

    /// <summary>The slowest of the series decides.</summary>
    public static Batching Of(params IReadOnlyList<Series> series)
    {
        var known = series.Where(one => double.IsFinite(one.Mean)).ToList();
        var slowest = known.Select(Correlate).MaxBy(batching => batching.Lag) ?? new Batching(series[0].Count, 1, true, []);
        return slowest with
        {
            LookIndependent = slowest.Batches == 0 || known.All(one => BatchMeans.LookIndependent(one.Batched(slowest.Batches))),
        };
    }

    private static Batching Correlate(Series series)
    {
        double[] x = series.Deviations();
        int n = x.Length,
            longest = Math.Max(1, n / 4),
            lag = 1;
        double squares = Series.Squares(x);
        if (squares == 0 || n < 4)
            return new Batching(n, 1, true, []);
        double[]? all = n > ShortSeries ? Correlation.Auto(x, longest, 0) : null;
        double At(int gap)
        {
            if (all is not null)
                return all[gap];
            double sum = 0;
            for (int i = gap; i < n; i++)
                sum += x[i] * x[i - gap];
            return sum / squares;
        }

        // Correlation has died where it is lost in the noise, or too small to matter in any case.
        while (lag < longest && At(lag) > Math.Max(2 / Math.Sqrt(n), 0.02))
            lag++;
        return new Batching(n, lag, true, Enumerable.Range(1, Math.Min(longest, Math.Max(LagsShown, 2 * lag))).Select(At));
    }
}
