namespace TimeSegSim.Analysis.Estimation;

/// <summary>A percentile's value, with its interval.</summary>
internal sealed record Percentile(double Percent, double Mean, double Low, double High)
{
    public Estimate Estimate => new(Mean, Low, High);

    public static Percentile Of(double percent, Estimate value) => new(percent, value.Mean, value.Low, value.High);

    /// <summary>Of sorted, independent values.</summary>
    public static Percentile Of(double percent, IReadOnlyList<double> sorted, double confidence) =>
        Of(percent, Estimate.OfQuantile(sorted, percent / 100, confidence));
}

/// <summary>A value with its confidence interval. What cannot be known is NaN here, and null in results.</summary>
internal readonly record struct Estimate(double Mean, double Low, double High)
{
    public double HalfWidth => (High - Low) / 2;

    public bool HasInterval => double.IsFinite(HalfWidth);

    public static Estimate Point(double value) => new(value, double.NaN, double.NaN);

    public static Estimate Around(double mean, double halfWidth) => new(mean, mean - halfWidth, mean + halfWidth);

    public Estimate Within(double least, double most) =>
        new(Math.Clamp(Mean, least, most), Math.Clamp(Low, least, most), Math.Clamp(High, least, most));

    /// <param name="factor">Above 0.</param>
    public Estimate Times(double factor) => new(Mean * factor, Low * factor, High * factor);

    public Estimate Plus(double amount) => new(Mean + amount, Low + amount, High + amount);

    /// <summary>Adds independent uncertainties to each side, in quadrature.</summary>
    public Estimate Widened(double down, double up) =>
        new(Mean, down == 0 ? Low : Mean - double.Hypot(Mean - Low, down), up == 0 ? High : Mean + double.Hypot(High - Mean, up));

    public bool Holds(double value) => Low <= value && value <= High;

    /// <summary>Wilson's interval, which stays honest for shares near 0.</summary>
    public static Estimate OfShare(long hits, long trials, double confidence)
    {
        double z = Critical.Normal(confidence),
            centre = (hits + z * z / 2) / (trials + z * z);
        double reach = z * Math.Sqrt((double)hits * (trials - hits) / trials + z * z / 4) / (trials + z * z);
        return new Estimate((double)hits / trials, hits == 0 ? 0 : centre - reach, hits == trials ? 1 : centre + reach);
    }

    /// <summary>
    /// A quantile of sorted, independent values. The interval lies between order statistics, and is unknown where the sample has none so
    /// far out.
    /// </summary>
    public static Estimate OfQuantile(IReadOnlyList<double> sorted, double share, double confidence)
    {
        int n = sorted.Count;
        double position = share * (n - 1),
            reach = Critical.Normal(confidence) * Math.Sqrt(n * share * (1 - share));
        double below = sorted[(int)position],
            above = sorted[(int)Math.Ceiling(position)];
        double value = below == above ? below : below + position % 1 * (above - below);
        int low = (int)Math.Floor(n * share - reach - 0.5),
            high = (int)Math.Ceiling(n * share + reach - 0.5);
        return low < 0 || high >= n ? Point(value) : new Estimate(value, sorted[low], sorted[high]);
    }
}
