using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Analyze;

internal sealed record FirstValues(double[] Values);

/// <summary>Replications have <c>Percentiles</c>, a series has <c>Run</c>, and pairs have a <c>Verdict</c>.</summary>
internal sealed record AnalyzeResult(string Name, int N, Estimate Estimate, double Sd, double Confidence, double ReplicationsNeeded)
    : PointResult
{
    public double? ReplicationsNeededIfVarianceKnown { get; init; }

    public IReadOnlyList<Percentile>? Percentiles { get; init; }

    public FirstValues? Details { get; init; }

    public double? ValuesNeeded { get; init; }

    public BatchAccount? Run { get; init; }

    public double? VarianceSaved { get; init; }

    public string? Verdict { get; init; }

    public override void Show(Page page) => AnalyzePage.Show(this, page);
}
