namespace TimeSegSim.Analysis.Estimation;

/// <summary>What was run to get some estimates. Lengths include the warm-up.</summary>
internal interface IAccount
{
    /// <summary>Null where there is no choice of engine.</summary>
    string? Engine { get; }

    double? Confidence { get; }

    string Unit { get; }

    double Length { get; }

    double Warmup { get; }

    /// <summary>How many independent values the intervals rest on.</summary>
    long Samples { get; }

    /// <summary>How many runs of that length there were.</summary>
    long Runs { get; }
}

internal sealed record ReplicationAccount(string? Engine, double? Confidence, string Unit, double Length, double Warmup, long Replications)
    : IAccount
{
    public long? PilotReplications { get; init; }

    public double? ReplicationsNeeded { get; init; }

    public double? ReplicationsNeededIfVarianceKnown { get; init; }

    public double? ReplicationsForOnePercent { get; init; }

    public long Samples => Replications;

    public long Runs => Replications;
}

/// <summary>One long series, ours or another simulator's: how it was batched, and what its correlation advises.</summary>
internal sealed record BatchAccount(
    string? Engine,
    double? Confidence,
    string Unit,
    double Length,
    double Warmup,
    int Batches,
    double BatchLength,
    double CorrelationLag,
    double AdvisedBatchLength,
    double AdvisedLength,
    bool BatchesLookIndependent,
    bool TooShort
) : IAccount
{
    /// <summary>Null for one. Lengths are those of each, and a batch is the same stretch of them all.</summary>
    public int? IndependentRuns { get; init; }

    public SeriesChart? Details { get; init; }

    public long Runs => IndependentRuns ?? 1;

    public long Samples => Batches;

    public static BatchAccount Of(string unit, double length, double warmup, Batching batching)
    {
        double stretch = (length - warmup) / batching.Count;
        return new BatchAccount(
            Engine: null,
            Confidence: null,
            unit,
            length,
            warmup,
            batching.Batches,
            BatchLength: (length - warmup) / batching.Batches,
            CorrelationLag: batching.Lag * stretch,
            AdvisedBatchLength: batching.AdvisedBatch * stretch,
            AdvisedLength: warmup + batching.AdvisedLength * stretch,
            batching.LookIndependent,
            batching.IsTooShort
        );
    }
}

/// <summary>The points of a series' moving-average plot and correlogram, to as many digits as a chart can show.</summary>
internal sealed record SeriesChart(double[] At, double[] Means, double[] MovingAverage, double[] Lags, double[] Correlations)
{
    private const int MostPoints = 256,
        WindowsInChart = 32;

    /// <param name="stretch">The length of one stretch of the batched series.</param>
    public static SeriesChart Of(Series series, double from, double to, Batching batching, double stretch)
    {
        var shown = series.Batched(Math.Min(series.Count, MostPoints));
        double[] correlogram = [.. batching.Correlogram];
        int thinning = 1 + correlogram.Length / MostPoints;
        static double[] Short(IEnumerable<double> values) =>
            [.. values.Select(value => double.IsFinite(value) ? double.Parse($"{value:G6}") : value)];
        return new SeriesChart(
            Short(Enumerable.Range(0, shown.Count).Select(i => from + (i + 0.5) * (to - from) / shown.Count)),
            Short(shown.Top.Zip(shown.Bottom, (top, bottom) => top / bottom)),
            Short(Warmup.MovingAverage(shown, Math.Max(1, shown.Count / WindowsInChart))),
            Short(correlogram.Select((_, i) => (i + 1) * stretch).Where((_, i) => i % thinning == 0)),
            Short(correlogram.Where((_, i) => i % thinning == 0))
        );
    }
}
