namespace TimeSegSim.Simulation.Randomness;

internal enum Family
{
    Fixed,
    Exponential,
    Erlang,
    Gamma,
    Lognormal,
    Weibull,
    Normal,
    Uniform,
    Triangular,
    Empirical,
}

/// <summary>
/// The law of a time. <see cref="Scale"/> and <see cref="Cv"/> are the mean and coefficient of variation before the law
/// is conditioned on the range <see cref="Min"/> to <see cref="Max"/>; <see cref="Mean"/> is the mean after.
/// </summary>
internal sealed record Distribution(Family Family, double Scale, double Cv, double Min = 0, double Max = double.PositiveInfinity)
{
    private const int MostTyingValues = 100;

    public double Mode { get; private init; }

    /// <summary>An empirical law's values, sorted so that common random numbers move alternatives the same way.</summary>
    public IReadOnlyList<double> Values { get; private init; } = [];

    public bool IsConditioned =>
        Family is Family.Normal || (Family is > Family.Fixed and < Family.Normal && (Min > 0 || double.IsFinite(Max)));

    public double Mean => IsConditioned ? Scale * QuantileTable.For(Shape).Mean : Scale;

    /// <summary>The number of exponential phases, or null if the law is not such a sum.</summary>
    public int? Phases => Family is Family.Exponential or Family.Erlang && !IsConditioned ? (int)Math.Round(1 / (Cv * Cv)) : null;

    /// <summary>The same law with a scale of 1. Erlang and exponential laws are gamma laws.</summary>
    public Shape Shape => new(Family is Family.Exponential or Family.Erlang ? Family.Gamma : Family, Cv, Min / Scale, Max / Scale);

    /// <summary>The times that it gives exactly, if they are few enough to tie with others.</summary>
    public IReadOnlyList<double> FixedTimes => Family == Family.Fixed ? [Scale] : Values.Count <= MostTyingValues ? Values : [];

    public double Shortest => Family == Family.Fixed ? Scale : Min;

    public double Longest => Family == Family.Fixed ? Scale : Max;

    /// <summary>
    /// A typical draw among those whose chance of being passed is from 2^-(halving + 2) to twice that: from the median out.
    /// </summary>
    public double UpperTail(int halving) =>
        Family switch
        {
            Family.Fixed => Scale,
            Family.Empirical => Values[^(1 + (int)Math.ScaleB(0.375 * Values.Count, -halving))],
            Family.Triangular => Max - (Max - Mean) * Math.Sqrt(Math.ScaleB(0.75, -halving)),
            _ => Scale * QuantileTable.For(Shape).UpperTail(halving),
        };

    public bool Equals(Distribution? other) =>
        other is not null
        && (Family, Scale, Cv, Min, Max, Mode) == (other.Family, other.Scale, other.Cv, other.Min, other.Max, other.Mode)
        && (ReferenceEquals(Values, other.Values) || Values.SequenceEqual(other.Values));

    public override int GetHashCode() => HashCode.Combine(Family, Scale, Cv, Min, Max);

    public Distribution Times(double factor) =>
        this with
        {
            Scale = Scale * factor,
            Min = Min * factor,
            Max = Max * factor,
            Mode = Mode * factor,
            Values = [.. Values.Select(value => value * factor)],
        };

    public static Distribution Fixed(double time) => new(Family.Fixed, time, 0);

    public static Distribution Exponential(double mean) => new(Family.Exponential, mean, 1);

    public static Distribution Erlang(double mean, int phases) => new(Family.Erlang, mean, 1 / Math.Sqrt(phases));

    public static Distribution Uniform(double min, double max) =>
        min == max ? Fixed(min) : new(Family.Uniform, (min + max) / 2, (max - min) / (min + max) / Math.Sqrt(3), min, max);

    public static Distribution Triangular(double min, double mode, double max)
    {
        double mean = (min + mode + max) / 3,
            variance = ((max - min) * (max - min) - (mode - min) * (max - mode)) / 18;
        return min == max ? Fixed(min) : new(Family.Triangular, mean, Math.Sqrt(variance) / mean, min, max) { Mode = mode };
    }

    public static Distribution Empirical(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        double mean = sorted.Average();
        if (sorted[0] == sorted[^1])
            return Fixed(sorted[0]);
        return new(Family.Empirical, mean, Math.Sqrt(sorted.Average(x => (x - mean) * (x - mean))) / mean, sorted[0], sorted[^1])
        {
            Values = sorted,
        };
    }
}
