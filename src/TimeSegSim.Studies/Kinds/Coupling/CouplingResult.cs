using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Coupling;

internal sealed record CouplingPath(int Start, long[] Jobs);

/// <summary>The first replication's paths, and a histogram of all the times.</summary>
internal sealed record CouplingCharts(long[] Events, IReadOnlyList<CouplingPath> Paths, double BinWidth, double[] Histogram);

internal sealed record CouplingResult(
    Estimate CouplingTime,
    Estimate? UpperCouplingTime,
    Estimate? CouplingTimeAtLeast,
    IReadOnlyList<Percentile> Quantiles,
    [property: JsonPropertyName("segment_length_99")] Estimate SegmentLength99,
    string Starts,
    long Replications,
    long Capped,
    double MaxTime,
    long Audited,
    Estimate Crossed,
    Estimate? MiddlePathsLate,
    Estimate? FalseCouplings,
    int LineStations,
    double MeanBuffer,
    CouplingCharts? Details
) : PointResult
{
    public override void Show(Page page) => CouplingPage.Show(this, page);

    public override IEnumerable<Headline> Headlines()
    {
        yield return new Headline("coupling time", CouplingTime);
        if (UpperCouplingTime is { } upper)
            yield return new Headline("upper coupling time", upper);
        yield return new Headline("segment length 99", SegmentLength99);
    }
}
