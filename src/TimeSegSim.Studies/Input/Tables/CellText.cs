using System.Text.RegularExpressions;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>A workbook's cell as the text that a CSV file would have for what a person sees in it, but with all its digits.</summary>
internal static partial class CellText
{
    /// <summary>A time is stored as a date so many days after the workbook's first, which is one of these.</summary>
    private static readonly DateTime[] Origins = [new(1904, 1, 1), new(1899, 12, 30), new(1899, 12, 31)],
        UsedFrom = [new(1904, 1, 1), new(1900, 3, 1), DateTime.MinValue];

    private static readonly DateTime FirstRealDate = new(1910, 1, 1);

    /// <param name="format">The cell's number format.</param>
    public static string Of(object? value, string? format) =>
        value switch
        {
            double number => OfNumber(number, format ?? ""),
            DateTime date when date >= FirstRealDate => $"{date:yyyy-MM-dd HH:mm:ss.FFF}",
            DateTime time => OfTime(time - Origins[Array.FindIndex(UsedFrom, from => time >= from)], format),
            TimeSpan time => OfTime(time, format),
            _ => $"{value}".ReplaceLineEndings("\n"),
        };

    private static string OfTime(TimeSpan time, string? format)
    {
        time = TimeSpan.FromMilliseconds(Math.Round(time.TotalMilliseconds));
        if (time >= TimeSpan.Zero && time.Ticks % TimeSpan.TicksPerMinute == 0
            && format?.Contains('s', StringComparison.OrdinalIgnoreCase) == false)
        {
            return $"{(long)time.TotalHours}:{time:mm} h";
        }

        return $"{(time < TimeSpan.Zero ? "-" : "")}{(long)time.Duration().TotalHours}:{time:mm\\:ss\\.FFF}".TrimEnd('.');
    }

    private static string OfNumber(double number, string format)
    {
        if (format is "" or "General")
            return Digits(number);
        format = Bracketed().Replace(format.Split(';')[0], "");
        if (Literal().Replace(format, "").Contains('%'))
            return $"{Digits(100 * number)}%";

        // A format such as 0.0 "min" shows a unit.
        string unit = string.Concat(Literal().Matches(format).Select(part => part.Groups["text"].Value));
        return Dimension.Of(unit) is null ? Digits(number) : $"{Digits(number)} {unit.Trim()}";
    }

    /// <summary>A spreadsheet keeps 15 digits. Three decimals get a fourth, so that the point cannot be a thousands mark.</summary>
    private static string Digits(double number) => $"{number:G15}" is [.., '.', _, _, _] text && !text.Contains('E')
        ? text + "0"
        : $"{number:G15}";

    [GeneratedRegex(@"""(?<text>[^""]*)""|\\(?<text>.)")]
    private static partial Regex Literal();

    [GeneratedRegex(@"\[[^\]]*\]")]
    private static partial Regex Bracketed();
}
