using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>An estimate of each of a model's measures.</summary>
internal sealed record MeasuredRun(MeasureList List, Estimate[] Estimates)
{
    public IReadOnlyList<Percentile> Percentiles =>
        [.. List.Percents.Select((percent, i) => Percentile.Of(percent, Estimates[List.Ratios + i]))];

    public Estimate this[Measure measure, int item = 0] => Estimates[List.IndexOf(measure, item)];

    /// <summary>All the measures of the whole, or of one station or part.</summary>
    public IEnumerable<(Measure Measure, Estimate Value)> Of(Scope scope, int item = 0) =>
        List.In(scope).Select(measure => (measure, this[measure, item]));
}
