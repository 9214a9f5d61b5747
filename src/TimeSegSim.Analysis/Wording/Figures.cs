using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.Wording;

/// <summary>Numbers for people: as many digits as an interval supports.</summary>
internal static class Figures
{
    public static string Number(double value, int digits = 5) =>
        !double.IsFinite(value) ? "-"
        : Math.Abs(value) is >= 1e4 and < 1e15 ? $"{value:#,0.#}"
        : value.ToString($"G{digits}").Replace('E', 'e');

    public static string Count(double value) =>
        value >= 1e13 ? $"{value:0.##e0}"
        : value >= 1000 ? $"{value:#,0.#}"
        : Number(value, 6);

    /// <summary>A count and its noun, which takes an s unless there is one.</summary>
    public static string Count(double value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    /// <summary>A name cut to fit a label.</summary>
    public static string Shortened(string name, int most) =>
        name.Length > most ? string.Concat(name.EnumerateRunes().Take(most - 1)) + "…" : name;

    public static string Roughly(double count) =>
        count >= 1e9 ? $"{count / 1e9:#,0.#} billion"
        : count >= 1e6 ? $"{count / 1e6:0.#} million"
        : Count(count);

    public static string Percent(double share, int decimals = 1) =>
        double.IsFinite(share) ? (share * 100).ToString($"F{decimals}") + "%" : "-";

    /// <summary>A difference as a share of what it is from, in brackets; nothing where that would mean nothing.</summary>
    public static string Relative(double difference, double from) =>
        from > 0 && 100 * difference / from is var percent && percent != 0 && double.IsFinite(percent)
            ? $" ({(percent > 0 ? "+" : "")}{Number(percent, Math.Abs(percent) < 99 ? 2 : 4)}%)"
            : "";

    public static string Level(double confidence) => $"{confidence * 100:0.##}%";

    /// <summary>To two digits, upwards, as it would be typed in a job.</summary>
    public static string RoundUp(double value)
    {
        int exponent = (int)Math.Floor(Math.Log10(value)) - 1;
        double rounded = Math.Ceiling(value / Math.Pow(10, exponent)) * Math.Pow(10, exponent);
        return rounded < 1e5 ? $"{rounded:G5}" : $"{rounded:0.#e0}";
    }

    /// <summary>The mean, the low end and the high end.</summary>
    public static string[] Ends(Estimate value) => [Rounded(value.Mean, value), Rounded(value.Low, value), Rounded(value.High, value)];

    /// <summary>The mean and its interval: with ± where that is close to the truth.</summary>
    public static string Interval(Estimate estimate) =>
        !estimate.HasInterval || estimate.HalfWidth <= 1e-9 * Math.Abs(estimate.Mean) ? Rounded(estimate.Mean, estimate)
        : Math.Abs(estimate.High + estimate.Low - 2 * estimate.Mean) < 0.3 * estimate.HalfWidth
            ? $"{Rounded(estimate.Mean, estimate)} ± {Rounded(estimate.HalfWidth, estimate)}"
        : $"{Rounded(estimate.Mean, estimate)} ({Rounded(estimate.Low, estimate)} to {Rounded(estimate.High, estimate)})";

    public static string Share(Estimate share)
    {
        int decimals = share.Mean is > 0 and < 0.001 ? 4 : 2;
        return share is { Mean: 0, High: not > 0 } ? "0"
            : share.HalfWidth > 1e-9
                ? $"{Percent(share.Mean, decimals)} ± {Percent(Math.Max(share.HalfWidth, Math.Pow(10, -2 - decimals)), decimals)[..^1]}"
            : Percent(share.Mean, decimals);
    }

    public static string Duration(double seconds) =>
        seconds < 10 ? $"{seconds:0.0#} s"
        : seconds < 100 ? $"{seconds:0} s"
        : seconds < 6000 ? $"{seconds / 60:0} min"
        : $"{seconds / 3600:0.#} h";

    private static string Rounded(double value, Estimate scale) =>
        scale.HalfWidth > 1e-9 * Math.Abs(scale.Mean) && Math.Log10(scale.HalfWidth) is > -11 and < 12 and var magnitude
            ? value.ToString($"N{Math.Max(0, 1 - (int)Math.Floor(magnitude))}")
            : Number(value, scale.HalfWidth <= 1e-9 * Math.Abs(scale.Mean) ? 9 : 6);
}
