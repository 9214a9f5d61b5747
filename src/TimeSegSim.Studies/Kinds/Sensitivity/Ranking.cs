using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Studies.Kinds.Sensitivity;

/// <summary>A change, and what it did to the measure in each replication.</summary>
/// <param name="Own">The line without it, on the same engine.</param>
internal sealed record Tried(Change Change, Sample Sample, Sample Own, Estimate Gain, double? Cost);

/// <summary>Changes in order of their gains, whose intervals hold together.</summary>
internal sealed class Ranking
{
    /// <summary>The leading gains are the first so many, of those that are at least this share of the best.</summary>
    private const int Leading = 3;
    private const double LeadingShare = 0.1;

    private readonly int sign;
    private readonly double level;

    public Ranking(IReadOnlyList<(Change Change, Sample Sample, Sample Own)> samples, SensitivityPlan plan, double confidence)
    {
        (sign, level) = (plan.Sign, Difference.ConfidenceOfEach(confidence, Math.Max(1, samples.Count)));
        ByGain =
        [
            .. samples.Select(one => new Tried(one.Change, one.Sample, one.Own,
            one.Sample.Less(one.Own, level, isPaired: true, isSame: false).Estimate, plan.CostOf(one.Change)))
                .OrderByDescending(one => sign * one.Gain.Mean),
        ];
        ForCost = [.. ByGain.Where(one => one.Cost is not null).OrderByDescending(one => sign * one.Gain.Mean / one.Cost)];
    }

    public List<Tried> ByGain { get; }

    /// <summary>Those that have a cost.</summary>
    public List<Tried> ForCost { get; }

    /// <summary>The best that clearly helps: for its cost, if there are costs.</summary>
    public Tried? Best => (ForCost.Count > 0 ? ForCost : ByGain).Find(one => Verdict(one) == Verdicts.Better);

    public string Verdict(Tried one) => Verdicts.Of(one.Gain, sign > 0);

    /// <summary>A change shares the rank of the first before it from which neither it nor any between can be told.</summary>
    public int[] Ranks(List<Tried> order, Func<Tried, double> weight)
    {
        int[] ranks = new int[order.Count];
        for (int i = 0, leader = 0; i < order.Count; ranks[i++] = leader + 1)
        {
            Sample[] samples = [order[leader].Sample, order[leader].Own, order[i].Sample, order[i].Own];
            double[] weights = [weight(order[leader]), -weight(order[leader]), -weight(order[i]), weight(order[i])],
                gaps = Sample.Sum(samples, weights);
            double hidden = Sample.Hidden(samples, weights, gaps);
            if (!Moments.Of(gaps).Interval(level).Widened(hidden, hidden).Holds(0)
                && Math.Abs(gaps.Average()) > 1e-12 * Math.Abs(weights[0] * samples[1].Estimate.Mean))
            {
                leader = i;
            }
        }

        return ranks;
    }

    /// <summary>The gains that a precision is of, each with the measure without its change.</summary>
    public IEnumerable<(Estimate Gain, double Base)> Leaders()
    {
        IEnumerable<Tried> Of(List<Tried> order) =>
            order.Take(Leading).Where((one, i) => i == 0 || sign * one.Gain.Mean >= LeadingShare * sign * order[0].Gain.Mean);
        return Of(ByGain).Concat(Of(ForCost)).Select(one => (one.Gain, one.Own.Estimate.Mean));
    }
}
