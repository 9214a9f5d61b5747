using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Coupling;

internal sealed record CouplingPath(int Start, long[] Jobs);

/// <summary>The first replication's paths, and a histogram of all the times.</summary>
internal sealed record CouplingCharts(long[] Events, IReadOnlyList<CouplingPath> Paths, double BinWidth, double[] Histogram);

/// <summary>Only a plain exponential line has the keys in time, and only a plant that the recursion takes has those in jobs.</summary>
internal sealed record CouplingResult(long Replications, int LineStations, double MeanBuffer) : PointResult
{
    public static readonly double[] Percents = [5, 25, 50, 75, 95, 99];

    public Estimate? CouplingTime { get; init; }

    public Estimate? UpperCouplingTime { get; init; }

    public Estimate? CouplingTimeAtLeast { get; init; }

    public IReadOnlyList<Percentile>? Quantiles { get; init; }

    [JsonPropertyName("segment_length_99")]
    public Estimate? SegmentLength99 { get; init; }

    public string? Starts { get; init; }

    public long? Capped { get; init; }

    public double? MaxTime { get; init; }

    public long? Audited { get; init; }

    public Estimate? Crossed { get; init; }

    public Estimate? MiddlePathsLate { get; init; }

    public Estimate? FalseCouplings { get; init; }

    public Estimate? CouplingJobs { get; init; }

    public Estimate? CouplingJobsAtLeast { get; init; }

    public IReadOnlyList<Percentile>? JobsQuantiles { get; init; }

    public long? JobsReplications { get; init; }

    public CouplingCharts? Details { get; init; }

    public override void Show(Page page) => CouplingPage.Show(this, page);

    public override IEnumerable<Headline> Headlines()
    {
        (string Label, Estimate? Value)[] all =
        [
            ("coupling time", CouplingTime),
            ("upper coupling time", UpperCouplingTime),
            ("segment length 99", SegmentLength99),
            ("coupling jobs", CouplingJobs),
        ];
        return all.SelectMany(one => one.Value is { } value ? new[] { new Headline(one.Label, value) } : []);
    }
}
