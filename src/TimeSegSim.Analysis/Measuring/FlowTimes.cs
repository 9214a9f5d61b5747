using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>Percentiles of flow time over all the jobs of some independent groups: batches, or sets of replications.</summary>
internal sealed class FlowTimes(IReadOnlyList<Histogram> groups, double tick)
{
    private readonly Histogram all = Histogram.Sum(groups);

    /// <summary>
    /// Woodruff's interval: an interval for the share of jobs below the percentile, mapped back through the histogram. There is
    /// none where too few jobs lie beyond the percentile to say how long they can take.
    /// </summary>
    /// <param name="delayed">The share of jobs that rare events, which the run may have missed, would delay.</param>
    public Estimate Percentile(double share, double confidence, double delayed)
    {
        var value = all.Quantile(share, tick);
        if (!value.HasInterval)
            return value;
        var below = BatchMeans.Interval(Below(value.Mean), confidence, fewest: 2);
        // Jobs are never better than independent, whatever a few groups may show.
        double least = Critical.Normal(confidence) * Math.Sqrt(share * (1 - share) / all.Jobs),
            down = Math.Max(least, below.High - below.Mean),
            up = double.Hypot(Math.Max(least, below.Mean - below.Low), delayed);
        return share + up < 1 && all.Quantile(share + up, tick) is { HasInterval: true } top
            ? new Estimate(value.Mean, share > down ? all.Quantile(share - down, tick).Low : 0, top.High)
            : Estimate.Point(value.Mean);
    }

    /// <summary>One for each group: the percentile, moved by as much as that group's share of jobs below it asks for.</summary>
    public double[] PseudoValues(double share, double confidence)
    {
        double value = all.Quantile(share, tick).Mean;
        double[] pulls = Below(value).Deviations();
        double error = Math.Sqrt(Math.Max(Series.Squares(pulls) / pulls.Length / pulls.Length, share * (1 - share) / all.Jobs)),
            from = Math.Max(0, share - Critical.Normal(confidence) * error),
            to = Math.Min(1, share + Critical.Normal(confidence) * error),
            slope = (all.Quantile(to, tick).Mean - all.Quantile(from, tick).Mean) / (to - from);
        return [.. pulls.Select(pull => value - slope * pull)];
    }

    private Series Below(double time) =>
        new([.. groups.Select(group => group.UpTo(SumLayout.BucketOf(time / tick)))], [.. groups.Select(group => group.Jobs)]);
}
