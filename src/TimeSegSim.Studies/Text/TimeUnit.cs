namespace TimeSegSim.Studies.Text;

/// <summary>A unit of time, and the ways that people write it.</summary>
internal sealed record TimeUnit(string Symbol, string Word, decimal Seconds, string Spellings)
{
    public static TimeUnit Second { get; } = new("s", "second", 1, "sec secs sek sekunden seg secondes с сек 秒");

    public static TimeUnit Minute { get; } = new("min", "minute", 60, "mins minuten minutos mn мин 分 分钟");

    public static TimeUnit Hour { get; } = new("h", "hour", 3600, "hr hrs std stunden horas heures ч час 時間 小时");

    public static TimeUnit Day { get; } = new("d", "day", 86400, "tage días jours 日 天");

    /// <summary>Those that a job's results can be in.</summary>
    public static IReadOnlyList<TimeUnit> All { get; } = [Second, Minute, Hour, Day];

    public static string Choices => "\"s\", \"min\", \"h\" or \"d\"";

    public string Plural => Word + "s";

    private static Dictionary<string, TimeUnit> BySpelling { get; } =
        All.Append(new("ms", "millisecond", 0.001m, "msec"))
            .SelectMany(unit => $"{unit.Symbol} {unit.Word} {unit.Plural} {unit.Spellings}".Split(' ').Select(word => (word, unit)))
            .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public static TimeUnit? Find(string text) => BySpelling.GetValueOrDefault(text.Trim().TrimEnd('.'));

    /// <summary>In decimal arithmetic where that can hold it, so that 0.1 h is exactly 360 s.</summary>
    public static double Scaled(double value, decimal times, decimal over) =>
        times == over ? value
        : Math.Abs(value) is > 1e-9 and < 1e15 && (double)(decimal)value == value ? (double)((decimal)value * times) / (double)over
        : value * (double)times / (double)over;

    /// <summary>A rate in this unit, as one for an hour.</summary>
    public double PerHour => (double)(Hour.Seconds / Seconds);
}
