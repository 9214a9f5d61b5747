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

    /// <summary>Each ratio's interval, and the flow times. With no batches, the estimates are point values.</summary>
    public static (Estimate[] Ratios, FlowTimes FlowTimes) Batched(
        this MeasureList measures,
        IReadOnlyList<Int128[]> bins,
        int batchCount,
        double confidence
    )
    {
        var batches = Merge(bins, Math.Max(1, batchCount));
        var wholes = new Ratio[measures.Ratios];
        measures.NewEvaluator()(Merge(batches, 1)[0], wholes);

        // Work in process adds up stations with their own denominators, so the whole run's value is not quite the batches' ratio.
        var ratios = measures
            .Along(batches, measures.All)
            .Select(series => BatchMeans.Interval(series, confidence))
            .Zip(
                wholes,
                (ratio, whole) => new Estimate(whole.Value, whole.Value + (ratio.Low - ratio.Mean), whole.Value + (ratio.High - ratio.Mean))
            );
        var histograms =
            measures.Percents.Count == 0 ? [] : batches.ConvertAll(batch => Histogram.Of(batch.AsSpan(measures.HistogramColumn)));
        return ([.. ratios], new FlowTimes(histograms, histograms.Count == 0 ? 0 : measures.NewTotals().Tick));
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
