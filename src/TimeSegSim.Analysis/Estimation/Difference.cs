using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>One system less another.</summary>
/// <param name="VarianceSaved">The share of the difference's variance that pairing removed; NaN without pairing.</param>
internal readonly record struct Difference(Estimate Estimate, double VarianceSaved, long Count)
{
    public bool IsClear => Estimate.HasInterval && !Estimate.Holds(0);

    /// <summary>About how many more replications would put zero outside the interval, were the difference as it now looks.</summary>
    public double MoreNeeded => Math.Max(1, Math.Ceiling(Count * PortableMath.Pow(Estimate.HalfWidth / Estimate.Mean, 2)) - Count);

    /// <summary>Bonferroni's level for each of several intervals that must all hold together.</summary>
    public static double ConfidenceOfEach(double confidence, int comparisons) => 1 - (1 - confidence) / comparisons;

    public static Difference Paired(Moments differences, Moments first, Moments second, double confidence) =>
        new(differences.Interval(confidence), 1 - differences.Variance / (first.Variance + second.Variance), differences.Count);

    /// <summary>Welch's interval, for independent samples of unequal variance.</summary>
    public static Difference Unpaired(Moments first, Moments second, double confidence)
    {
        double a = first.Variance / first.Count,
            b = second.Variance / second.Count;
        double freedom = PortableMath.Pow(a + b, 2) / (a * a / (first.Count - 1) + b * b / (second.Count - 1));
        return new(
            Estimate.Around(first.Mean - second.Mean, a + b == 0 ? 0 : Critical.Student(confidence, freedom) * Math.Sqrt(a + b)),
            double.NaN,
            first.Count
        );
    }
}
