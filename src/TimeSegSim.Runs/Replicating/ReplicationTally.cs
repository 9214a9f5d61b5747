using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.Replicating;

/// <summary>
/// What some replications have shown: each measure's moments, their jobs' flow times, and the single values of the first few measures.
/// </summary>
/// <param name="groups">A divisor of <see cref="Groups"/>.</param>
internal sealed class ReplicationTally(int groups = ReplicationTally.Groups)
{
    /// <summary>The measures whose single values are kept for percentiles, and of how many replications.</summary>
    public const int KeptMeasures = 3,
        MostKept = 100_000;

    /// <summary>Replications take turns at so many histograms of flow times, whose spread gives a percentile's interval.</summary>
    public const int Groups = 32;

    public const string EarlierEdition =
        "This run was begun by an earlier release, whose checkpoint lacks the sums behind each replication's figures. Rates and "
        + "percentiles are therefore means over replications, which are biased if those are short. --fresh gives the corrected ones.";

    /// <summary>Replications whose values stay in the cache while each measure is picked from them.</summary>
    private const int InTile = 128;

    private readonly List<double> kept = [];
    private readonly Histogram?[] histograms = new Histogram?[groups];
    private RatioMoments[] byMeasure = [];

    public Moments this[int measure] => byMeasure[measure].Pooled;

    /// <param name="values">Every measure of one replication, then of the next.</param>
    public void Add(ReadOnlySpan<Ratio> values, int measures)
    {
        Array.Resize(ref byMeasure, measures);
        for (int first = 0; first < values.Length; first += InTile * measures)
        {
            var tile = values.Slice(first, Math.Min(InTile * measures, values.Length - first));
            for (int measure = 0; measure < measures; measure++)
                byMeasure[measure].Add(RatioMoments.Of(tile[measure..], measures));
        }
    }

    /// <param name="values">Of the replications from <paramref name="first"/> on.</param>
    public void Keep(ReadOnlySpan<Ratio> values, int measures, long first)
    {
        for (int i = 0; i < values.Length / measures && first + i < MostKept; i++)
        {
            foreach (var value in values.Slice(i * measures, KeptMeasures))
                kept.Add(value.Value);
        }
    }

    public void AddFlowTimes(long replication, ReadOnlySpan<Int128> buckets) => (histograms[replication % groups] ??= new()).Add(buckets);

    /// <summary>Adds a tally that was written. Added to an empty one, it restores it exactly.</summary>
    public void Add(RecordReader reader)
    {
        var theirs = reader.List("moments", RatioMoments.Read);
        Array.Resize(ref byMeasure, Math.Max(byMeasure.Length, theirs.Count));
        for (int measure = 0; measure < theirs.Count; measure++)
            byMeasure[measure].Add(theirs[measure]);
        kept.AddRange(reader.Doubles("kept"));
        if (reader.Format > 1)
            reader.Each("histograms", _ => (histograms[reader.Int("group") % groups] ??= new()).Add(Histogram.Read(reader)));
    }

    public void Write(RecordWriter writer)
    {
        writer.List("moments", byMeasure, moments => moments.Write(writer));
        writer.Put("kept", CollectionsMarshal.AsSpan(kept));
        writer.List("histograms", [.. Enumerable.Range(0, groups).Where(group => histograms[group] is not null)], group =>
        {
            writer.Put("group", group);
            histograms[group]?.Write(writer);
        });
    }

    public double[] Sorted(int measure)
    {
        double[] sorted = [.. kept.Where((value, i) => i % KeptMeasures == measure && double.IsFinite(value))];
        Array.Sort(sorted);
        return sorted;
    }

    public FlowTimes FlowTimes(MeasureList measures) => new([.. histograms.OfType<Histogram>()], measures.NewTotals().Tick);

    public Appraisal Appraise(IScenario scenario, long replications, double confidence)
    {
        var (measures, plan) = (scenario.MeasureList, scenario.Plan);
        var flowTimes = new Lazy<FlowTimes>(() => FlowTimes(measures));
        Estimate Percentile(int i, double delayed) =>
            scenario.Edition == Edition.First
                ? this[measures.Ratios + i].Interval(confidence)
                : flowTimes.Value.Percentile(measures.Percents[i] / 100, confidence, delayed);
        return new Appraisal(
            scenario,
            Enumerable.Range(0, measures.Ratios).Select(i => this[i].Interval(confidence)),
            Percentile,
            new ReplicationAccount(scenario.EngineName, confidence, plan.Unit, plan.Window.End, plan.Window.Warmup, replications)
        );
    }
}
