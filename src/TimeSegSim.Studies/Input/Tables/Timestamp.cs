using System.Text.RegularExpressions;
using NodaTime;
using NodaTime.Text;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>A moment as a log writes it: in ISO or a common local spelling, with or without its date and its offset.</summary>
/// <param name="Date">Null for a time of day alone. Its day and month are as written if <paramref name="IsUnordered"/>.</param>
/// <param name="IsUnordered">Whether its day and month could each be the other, by its spelling alone.</param>
internal readonly partial record struct Timestamp((int Year, int Month, int Day)? Date, bool IsUnordered, Duration Time, Offset? Offset)
{
    private const int Longest = 60;

    private static readonly string[] Months =
        ["jan", "feb fév", "mar mär mrz", "apr avr", "may mai", "jun", "jul", "aug aoû", "sep", "oct okt", "nov", "dec dez déc"];

    private static readonly OffsetPattern[] Offsets = [OffsetPattern.CreateWithInvariantCulture("+H:mm"),
        OffsetPattern.CreateWithInvariantCulture("+HHmm"), OffsetPattern.CreateWithInvariantCulture("+H")];

    /// <summary>Those whose names mean one thing.</summary>
    private static readonly (string Names, int Hours)[] Zones =
        [("Z UTC GMT WET", 0), ("CET MEZ WEST", 1), ("CEST MESZ EET", 2), ("EEST MSK", 3), ("JST KST", 9), ("EDT", -4), ("EST", -5),
            ("PDT", -7), ("PST", -8)];

    /// <summary>Null if the text is none.</summary>
    public static Timestamp? Parse(string text)
    {
        // A workbook's time of day may look like a duration.
        text = text.EndsWith(" h", StringComparison.Ordinal) ? text[..^2] : text;
        if (text is ['1', '9', ..] or ['2', '0', ..] && text.Length is 12 or 14 && text.All(char.IsAsciiDigit))
            text = $"{text[..8]}T{text[8..].PadRight(6, '0')}";
        if (text.Length > Longest || Spellings().Match(text) is not { Success: true } found)
            return null;
        string Part(string name) => found.Groups[name].Value;
        int Number(string name) => Part(name) == "" ? 0 : int.Parse(Part(name));

        var (hour, half) = (Number("hour"), Part("half").ToLowerInvariant());
        if (hour > (half == "" ? 24 : 12) || Number("minute") > 59 || Number("second") > 60)
            return null;
        hour = half == "" ? hour : hour % 12 + (half == "p" ? 12 : 0);
        var time = Duration.FromSeconds(3600L * hour + 60 * Number("minute") + Number("second"))
            + Duration.FromNanoseconds(long.Parse(Part("fraction").PadRight(9, '0')));

        string zone = Part("zone").ToUpperInvariant();
        Offset? offset = Part("offset") != ""
            ? Offsets.Select(pattern => pattern.Parse(Part("offset"))).FirstOrDefault(result => result.Success)?.Value
            : Array.Find(Zones, known => known.Names.Split(' ').Contains(zone)) is ({ } _, var hours) ? NodaTime.Offset.FromHours(hours)
            : null;
        if (offset is null && Part("offset") + zone != "")
            return null;
        if (Part("year") == "")
            return Part("hour") == "" ? null : new(null, false, time, offset);

        string name = Part("name").ToLowerInvariant();
        int month = name == "" ? Number("month") : 1 + Array.FindIndex(Months, spellings => spellings.Split(' ').Contains(name));
        return new((Number("year") + (Part("year").Length == 2 ? 2000 : 0), month, Number("day")), Part("mark") != "", time, offset);
    }

    /// <summary>
    /// Null if there is no such day. Without an offset it is taken as UTC, and without a date as on the first day of 1970.
    /// </summary>
    public Instant? At(bool isDayFirst)
    {
        var (year, month, day) = Date ?? (1970, 1, 1);
        if (IsUnordered && !isDayFirst)
            (month, day) = (day, month);
        return year is >= 1 and <= 9998 && month is >= 1 and <= 12 && day >= 1 && day <= CalendarSystem.Iso.GetDaysInMonth(year, month)
            ? new LocalDate(year, month, day).AtMidnight().WithOffset(Offset ?? NodaTime.Offset.Zero).ToInstant() + Time
            : null;
    }

    /// <summary>Points between the numbers always put the day first. Slashes and dashes may not.</summary>
    [GeneratedRegex(
        """
        ^(?:[a-z]{3,9},?\s+(?=[0-9a-z]{1,9}[\s./-]))??
        (?:(?:
            (?<year>[0-9]{4})[-/.年]\s?(?<month>[0-9]{1,2})[-/.月]\s?(?<day>[0-9]{1,2})[日.]?
          | (?<year>[0-9]{4})(?<month>[0-9]{2})(?<day>[0-9]{2})(?=[T\s_])
          | (?<day>[0-9]{1,2})\.\s?(?<month>[0-9]{1,2})\.\s?(?<year>[0-9]{4}|[0-9]{2})
          | (?<day>[0-9]{1,2})(?<mark>[-/])(?<month>[0-9]{1,2})[-/](?<year>[0-9]{4}|[0-9]{2})
          | (?<day>[0-9]{1,2})[-/.\s]+(?<name>\p{L}{3})\p{L}*[-/.,\s]+(?<year>[0-9]{4}|[0-9]{2})
          | (?<name>\p{L}{3})\p{L}*\.?\s+(?<day>[0-9]{1,2}),?\s+(?<year>[0-9]{4})
        )(?:[T_]|,?\s+|$))?
        (?:(?:(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2}))? | (?<=[T\s_])(?<hour>[0-9]{2})\.?(?<minute>[0-9]{2})\.?(?<second>[0-9]{2}))
            (?(second)(?:[.,](?<fraction>[0-9]{1,9}))?)
            (?:\s*(?<half>[ap])\.?\s?m\.?)?
            \s*(?<zone>[a-z]{1,4})?(?<offset>[-+][0-9:]{1,5})?
        )?$
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase
    )]
    private static partial Regex Spellings();
}
