using System.Globalization;
using System.Text.RegularExpressions;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>What follows a number, or stands in brackets in a header: a time's unit, a rate's, or a percent sign.</summary>
/// <param name="Time">Null for a percentage.</param>
internal sealed partial record Dimension(Unit Kind, TimeUnit? Time)
{
    private const string Pieces = @"(?:pcs?\.?|pieces?|parts?|jobs?|units?|items?|st(?:ü|ue)ck|stk\.?|cycle)";

    public static Dimension Percent { get; } = new(Unit.Share, null);

    public static Dimension Seconds { get; } = new(Unit.Time, TimeUnit.Second);

    public static Dimension? Of(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "%" or "percent" or "pct" => Percent,
            "jph" or "pph" or "uph" => new(Unit.Rate, TimeUnit.Hour),
            var rate when Per().Match(rate) is { Success: true } per =>
                TimeUnit.Find(rate[per.Length..]) is { } unit ? new(Unit.Rate, unit) : null,
            var time => TimeUnit.Find(ForEachPiece().Replace(time, "")) is { } unit ? new(Unit.Time, unit) : null,
        };

    /// <summary>As a share, or in another unit of time.</summary>
    public double Convert(double value, TimeUnit? into) =>
        Time is null ? TimeUnit.Scaled(value, 1, 100)
        : Kind == Unit.Time ? TimeUnit.Scaled(value, Time.Seconds, (into ?? Time).Seconds)
        : TimeUnit.Scaled(value, (into ?? Time).Seconds, Time.Seconds);

    public override string ToString() => Time is null ? "%" : Kind == Unit.Rate ? $"per {Time.Symbol}" : Time.Symbol;

    [GeneratedRegex($@"^(?:1|{Pieces})?\s*(?:/|per\s)")]
    private static partial Regex Per();

    [GeneratedRegex($@"\s*(?:/|per\s)\s*{Pieces}$")]
    private static partial Regex ForEachPiece();
}

/// <summary>A number with its own unit, such as 40 s, 1 h 30 min, 0:15:00, 80/h or 10%.</summary>
internal readonly partial record struct Quantity(double Value, Dimension Dimension)
{
    private const int Longest = 60;

    /// <summary>For a time such as 1:30, which could be either.</summary>
    public const string ClockCure = "Write hours, minutes and seconds, as in 0:01:30 or 1:30:00.";

    /// <summary>Null if the text is no quantity.</summary>
    /// <param name="number">Reads a number in the style of the file.</param>
    /// <param name="clock">What the first part of a time such as 1:30 counts; null if that is not known.</param>
    public static Quantity? Parse(string text, Func<string, double?> number, TimeUnit? clock = null)
    {
        if (text.Length > Longest)
            return null;
        if (Clock().Match(text) is { Success: true } time)
            return OfClock(time, TimeUnit.Find(time.Groups["unit"].Value) ?? clock);
        if (Terms().Match(text) is not { Success: true } terms)
            return null;

        List<Quantity> parts = [];
        foreach (var (digits, unit) in terms.Groups["number"].Captures.Zip(terms.Groups["unit"].Captures))
        {
            if (number(digits.Value.Trim()) is not { } value || Dimension.Of(unit.Value) is not { } dimension)
                return null;
            parts.Add(new(value, dimension));
        }

        return parts is [var only] ? only
            : parts.TrueForAll(part => part is { Dimension.Kind: Unit.Time, Value: >= 0 })
                ? new(parts.Sum(part => part.In(TimeUnit.Second)), Dimension.Seconds)
            : null;
    }

    /// <summary>As a job file or a flag has it.</summary>
    public static Quantity? Parse(string text) =>
        Parse(text, digits => double.TryParse(digits, NumberStyles.Float, null, out double value) ? value : null);

    public static bool IsClock(string text) => Clock().IsMatch(text);

    public double In(TimeUnit? unit) => Dimension.Convert(Value, unit);

    private static Quantity? OfClock(Match time, TimeUnit? clock)
    {
        decimal[] parts = [.. time.Groups["part"].Captures.Select(part => decimal.Parse(part.Value.Replace(',', '.')))];
        bool hasSeconds = parts.Length == 3 || parts[^1].Scale > 0 || clock?.Seconds <= TimeUnit.Minute.Seconds;
        return hasSeconds || clock == TimeUnit.Hour
            ? new((double)(parts.Aggregate((sum, part) => 60 * sum + part) * (hasSeconds ? 1 : 60)), Dimension.Seconds)
            : null;
    }

    [GeneratedRegex(@"^\s*(?<part>[0-9]{1,9})(?::(?<part>[0-5][0-9]))?:(?<part>[0-5][0-9](?:[.,][0-9]{1,9})?)\s*(?<unit>h|min)?\s*$")]
    private static partial Regex Clock();

    [GeneratedRegex(@"^\s*(?:(?<number>(?>[-+]?[.,]?[0-9][0-9.,'\s]*(?:[eE][-+]?[0-9]+)?))(?<unit>(?>[^0-9]+)))+$")]
    private static partial Regex Terms();
}
