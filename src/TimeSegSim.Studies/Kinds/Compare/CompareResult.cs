using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Compare;

/// <summary>One alternative less the job as written.</summary>
/// <param name="Value">The alternative's own.</param>
internal sealed record DifferenceResult(
    string Name,
    double Mean,
    double Low,
    double High,
    Estimate Value,
    string Verdict,
    double MoreReplications,
    double VarianceSaved
)
{
    public Estimate Estimate => new(Mean, Low, High);
}

internal sealed record CompareResult(
    string Measure,
    Estimate Base,
    IReadOnlyList<DifferenceResult> Differences,
    string Better,
    string Method,
    long Replications,
    double Confidence,
    double ConfidenceOfEach
) : PointResult
{
    public override void Show(Page page) => ComparePage.Show(this, page);

    public override IEnumerable<Headline> Headlines() =>
        Differences.Take(Headline.MostOfList).Select(row => new Headline(row.Name, row.Estimate) { Unit = Measures.UnitOf(Measure) });
}
