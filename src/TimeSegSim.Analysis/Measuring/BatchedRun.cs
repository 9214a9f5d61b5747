using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>A long run's measures, from its sums in consecutive bins.</summary>
internal static class BatchedRun
{
    /// <summary>Some ratios, along the run.</summary>
    public static Series[] Along(this MeasureList measures, IReadOnlyList<Int128[]> bins, IReadOnlyList<(Measure Measure, int Item)> ratios)
    {
        double[][] tops = [.. ratios.Select(_ => new double[bins.Count])],
            bottoms = [.. ratios.Select(_ => new double[bins.Count])];
        var totals = measures.NewTotals();
        for (int bin = 0; bin < bins.Count; bin++)
        {
            totals.Load(bins[bin]);
            for (int i = 0; i < tops.Length; i++)
                (tops[i][bin], bottoms[i][bin]) = ratios[i].Measure.Of(totals, ratios[i].Item);
        }

        return [.. tops.Zip(bottoms, (top, bottom) => new Series(top, bottom))];
    }

    /// <summary>With no batches, the estimates are point values.</summary>
    public static MeasuredRun Batched(this MeasureList measures, IReadOnlyList<Int128[]> bins, int batchCount, double confidence)
    {
        var batches = Merge(bins, Math.Max(1, batchCount));
        var total = Merge(batches, 1)[0];
        double[] means = new double[measures.Count];
        measures.NewEvaluator()(total, means);

        // Work in process adds up stations with their own denominators, so the whole run's value is not quite the batches' ratio.
        var ratios = measures
            .Along(batches, [.. measures.All])
            .Select(series => BatchMeans.Interval(series, confidence))
            .Zip(means, (ratio, mean) => new Estimate(mean, mean + (ratio.Low - ratio.Mean), mean + (ratio.High - ratio.Mean)));
        var percentiles = measures.Percents.Select(percent =>
            measures.FlowTimesOf(measures.NewTotals()).Percentile(batches, total, percent / 100, confidence)
        );
        return measures.Bounded(ratios.Concat(percentiles));
    }

    private static List<Int128[]> Merge(IReadOnlyList<Int128[]> bins, int count)
    {
        List<Int128[]> merged = [.. Enumerable.Range(0, count).Select(_ => new Int128[bins[0].Length])];
        for (int bin = 0; bin < bins.Count; bin++)
        {
            Int128[] into = merged[bin * count / bins.Count],
                from = bins[bin];
            for (int column = 0; column < into.Length; column++)
                into[column] += from[column];
        }
        return merged;
    }
}
