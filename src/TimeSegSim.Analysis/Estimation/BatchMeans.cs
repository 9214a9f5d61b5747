using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Estimation;

internal static class BatchMeans
{
    public const int Fewest = 10,
        Usual = 20;

    /// <summary>
    /// The interval from a series of batches, with Willink's (2005) correction for skewness. A queue's batch means lean
    /// to the right, and a run that missed the high excursions has both a low mean and a small variance.
    /// </summary>
    public static Estimate Interval(Series batches, double confidence, int fewest = Fewest)
    {
        int n = batches.Count;
        if (n < fewest || !double.IsFinite(batches.Mean))
            return Estimate.Point(batches.Mean);
        double[] deviations = batches.Deviations();
        double variance = Series.Squares(deviations) / (n - 1),
            error = Math.Sqrt(variance / n),
            t = Critical.Student(confidence, n - 1);


        // Past this bound the correction's cube root turns over, and the interval would jump.
        double bound = 0.13 / t,
            lean = Math.Clamp(Skew.Of(deviations) / (6 * Math.Sqrt(n)), -bound, bound);
        double Reach(double r) => Math.Abs(lean) < 1e-9 ? r : (PortableMath.Cbrt(1 + 6 * lean * (r - lean)) - 1) / (2 * lean);
        return new Estimate(batches.Mean, batches.Mean - Reach(t) * error, batches.Mean - Reach(-t) * error);
    }

    /// <summary>Von Neumann's test against positive correlation of neighbours, at the 0.5% level.</summary>
    public static bool LookIndependent(Series batches)
    {
        double[] x = batches.Deviations();
        double squares = Series.Squares(x),
            steps = x.Zip(x.Skip(1), (a, b) => (a - b) * (a - b)).Sum();
        return squares == 0 || 1 - steps / (2 * squares) <= Critical.Normal(0.99) * Math.Sqrt((x.Length - 2.0) / (x.Length * x.Length - 1));
    }
}
