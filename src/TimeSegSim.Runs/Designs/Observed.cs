using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.Designs;

/// <summary>One design's replications. Its measures go by their places among those that were wanted.</summary>
internal sealed class Observed(Alternative design, long replications, int groups)
{
    private const int MostWarnings = 5;
    private readonly Ratio[][] ratios = [.. design.Measures.Select(_ => new Ratio[replications])];
    private readonly ReplicationTally tally = new(groups);
    private Appraisal? appraisal;

    public Alternative Design => design;

    /// <summary>Why some replication could not be run; empty if all were.</summary>
    public string Failure { get; private set; } = "";

    private bool IsFirstEdition => design.Scenario.Edition == Edition.First;

    private MeasureList List => field ??= design.Scenario.MeasureList;

    /// <summary>Designs mostly share their warnings, so each is given once, and names its design only if not all have one.</summary>
    /// <param name="advice">How to run so many times as much, if that is not by more replications.</param>
    public static List<string> Warnings(
        IReadOnlyList<Observed> all,
        Func<int, string> name,
        double confidence,
        Func<double, string>? advice = null
    )
    {
        if (all[0].IsFirstEdition)
            return [ReplicationTally.EarlierEdition];
        var each = all.SelectMany((one, i) => one.Warnings(confidence, advice).Select(warning => (Design: i, Text: warning)))
            .GroupBy(one => one.Text);
        return
        [
            .. each.Take(MostWarnings)
                .Select(same => same.Count() == all.Count ? same.Key : $"{same.Key} (In {name(same.First().Design)}.)"),
        ];
    }

    /// <summary>Adds the answer for the replications from <paramref name="first"/> on.</summary>
    public void Add(long first, RecordReader answer)
    {
        if (design.MayFail && answer.Text("failure") is { Length: > 0 } failure)
        {
            Failure = Failure == "" ? failure : Failure;
            return;
        }

        var batch = answer.Format == 1 ? RatioRecords.OfValues(answer.RestAsDoubles()) : RatioRecords.Read(answer);
        for (int measure = 0, count = batch.Length / ratios.Length; measure < ratios.Length; measure++)
            Array.Copy(batch, measure * count, ratios[measure], first, count);
        if (answer.Format > 1)
            tally.Add(answer);
    }

    /// <summary>
    /// Independent values whose mean is the ratio of totals, or the percentile of all jobs. A ratio has one for each replication,
    /// and a percentile one for each group of them.
    /// </summary>
    public double[] PseudoValues(int measure, double confidence) =>
        Array.ConvertAll(
            IsFirstEdition || design.Measures[measure] < List.Ratios
                ? Ratio.PseudoValues(ratios[measure])
                : tally.FlowTimes(List).PseudoValues(List.Percents[design.Measures[measure] - List.Ratios] / 100, confidence),
            value => value * design.Scales[measure]
        );

    public Sample Sample(int measure, double confidence)
    {
        double scale = design.Scales[measure];
        var (values, sd) = (PseudoValues(measure, confidence), Moments.Of(ratios[measure].Select(one => one.Value)).Sd * scale);
        if (IsFirstEdition)
            return new Sample(values, Moments.Of(values).Interval(confidence), sd);
        var (appraised, number) = (Appraise(confidence), design.Measures[measure]);
        var (of, item) = List[number];
        var (down, up) = appraised.Spots.Doubt(of, item);
        var estimate = appraised.Values.Estimates[number];

        // A percentile is known no better than its histogram's buckets, which its interval shows and its pseudo-values do not.
        // Nor do they show how it leans towards the long times.
        bool isPercentile = number >= List.Ratios && estimate.HasInterval;
        double unseen = isPercentile ? estimate.HalfWidth : appraised.Spots.Unseen(of, item),
            lean = isPercentile ? 2 * Math.Abs(estimate.High + estimate.Low - 2 * estimate.Mean) : 0;
        return new Sample(values, estimate.Times(scale), sd) { Doubt = scale * (Math.Max(down, up) + lean), Unseen = scale * unseen };
    }

    /// <summary>Every measure of the design.</summary>
    public MeasuredRun Values(double confidence) => Appraise(confidence).Values;

    /// <summary>Takes the replications of another that was written, as its own from <paramref name="first"/> on.</summary>
    public void Restore(RecordReader reader, long first)
    {
        if (design.MayFail && reader.Text("failure") is { Length: > 0 } failure)
            Failure = failure;
        Array.ForEach(ratios, series => RatioRecords.Read(reader).CopyTo(series, first));
        if (reader.Format > 1)
            tally.Add(reader);
    }

    public void Write(RecordWriter writer)
    {
        if (design.MayFail)
            writer.Put("failure", Failure);
        Array.ForEach(ratios, series => RatioRecords.Write(writer, series));
        tally.Write(writer);
    }

    private IEnumerable<string> Warnings(double confidence, Func<double, string>? advice) =>
        Appraise(confidence).Warnings(design.Measures, advice).Distinct();

    private Appraisal Appraise(double confidence) => appraisal ??= tally.Appraise(design.Scenario, replications, confidence);
}
