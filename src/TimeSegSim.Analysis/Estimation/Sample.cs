namespace TimeSegSim.Analysis.Estimation;

/// <summary>One design's measure, as independent values that pair with those of other designs on the same random numbers.</summary>
/// <param name="Values">Pseudo-values, whose mean is the estimate.</param>
/// <param name="Sd">Of one replication's own value.</param>
internal sealed record Sample(double[] Values, Estimate Estimate, double Sd)
{
    /// <summary>Values that differ by less than this share of the designs' means differ by rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>How far long, rare events that these values may have missed could move their mean.</summary>
    public double Doubt { get; init; }

    /// <summary>How far something that was never seen could move it; 0 if the model rules that out.</summary>
    public double Unseen { get; init; }

    /// <summary>A weighted sum of the designs' values, replication by replication.</summary>
    public static double[] Sum(IReadOnlyList<Sample> samples, IReadOnlyList<double> weights)
    {
        double[] sum = new double[samples[0].Values.Length];
        for (int design = 0; design < samples.Count; design++)
        {
            var (weight, values) = (weights[design], samples[design].Values);
            for (int r = 0; r < sum.Length && weight != 0; r++)
                sum[r] += weight * values[r];
        }

        return sum;
    }

    /// <summary>
    /// What the spread of a weighted sum cannot show. On common random numbers the designs miss the same rare events, so their
    /// doubts cancel. Where most replications gave one and the same sum, the designs may differ in something that is seldom seen.
    /// </summary>
    public static double Hidden(IReadOnlyList<Sample> samples, IReadOnlyList<double> weights, double[] sum, bool isPaired = true)
    {
        (double Doubt, double Unseen) added = default,
            taken = default;
        double size = 0;
        foreach (var (sample, weight) in samples.Zip(weights))
        {
            ref var side = ref weight > 0 ? ref added : ref taken;
            side = (side.Doubt + Math.Abs(weight) * sample.Doubt, side.Unseen + Math.Abs(weight) * sample.Unseen);
            size += Math.Abs(weight * sample.Estimate.Mean);
        }

        // A value that most replications share is the one that survives Boyer and Moore's vote.
        double usual = sum[0];
        int votes = 0;
        foreach (double value in sum)
            (usual, votes) = votes == 0 ? (value, 1) : (usual, votes + (Math.Abs(value - usual) <= Rounding * size ? 1 : -1));
        int unusual = sum.Count(value => Math.Abs(value - usual) > Rounding * size);
        return double.Hypot(
            isPaired ? added.Doubt - taken.Doubt : Math.Max(added.Doubt, taken.Doubt),
            2 * unusual <= sum.Length ? Math.Max(added.Unseen, taken.Unseen) / Math.Max(1, unusual) : 0
        );
    }

    /// <summary>This design less another.</summary>
    /// <param name="isSame">Whether the two are one model, so that a difference of nothing is exact.</param>
    public Difference Less(Sample other, double confidence, bool isPaired, bool isSame)
    {
        double[] gaps = Sum([this, other], [1, -1]);
        var (ours, theirs) = (Moments.Of(Values), Moments.Of(other.Values));
        var plain = isPaired
            ? Difference.Paired(Moments.Of(gaps), ours, theirs, confidence)
            : Difference.Unpaired(ours, theirs, confidence);
        double hidden = isSame ? 0 : Hidden([this, other], [1, -1], gaps, isPaired);
        return plain with { Estimate = plain.Estimate.Widened(hidden, hidden) };
    }
}
