using NodaTime;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>The times between two columns of timestamps.</summary>
internal sealed class MachineLog(Sheet sheet, int start, int end)
{
    /// <summary>A time of day that is earlier than its start by more than this is on the next day.</summary>
    private static readonly Duration HalfDay = Duration.FromHours(12);

    private static readonly Allowed Readings = Allowed.Any with { Unit = Unit.Time, Words = "a number or a timestamp" };

    /// <summary>A column of timestamps as the times since its first; null if it holds none.</summary>
    public static double[]? SinceFirst(Sheet sheet, int column)
    {
        if (sheet.Rows == 0 || Timestamp.Parse(sheet.Cell(0, column).ToString()) is not { Date: not null })
            return null;
        var log = new MachineLog(sheet, column, column);
        var unit = sheet.Options.Unit ?? throw sheet.Refusal(0, column, $" holds timestamps. {Allowed.UnitCure}");
        List<(int Row, Timestamp Start, Timestamp End)> stamps = [.. Enumerable.Range(0, sheet.Rows)
            .Select(row => (row, log.Stamp(0, column), log.Stamp(row, column)))];
        bool isDayFirst = log.IsDayFirst(stamps);
        double[] times =
            [.. stamps.Select(one => Dimension.Seconds.Convert(log.Span(one.Row, one.Start, one.End, isDayFirst).TotalSeconds, unit))];
        double first = times.Min();
        return Array.ConvertAll(times, time => time - first);
    }

    /// <summary>A row that lacks its start or its end, as a job under way does, is left out with a warning.</summary>
    public List<(int Row, double Time)> Times(IEnumerable<int> rows)
    {
        var whole = rows.ToLookup(row => !sheet.Cell(row, start).IsEmpty && !sheet.Cell(row, end).IsEmpty);
        if (whole[false].ToList() is [var open, ..] lacking)
        {
            sheet.Warnings.Add($"{sheet.PlaceOf(open)}: this row lacks its start or its end, "
                + $"and was left out{(lacking.Count > 1 ? $", like {lacking.Count - 1:N0} more" : "")}.");
        }

        if (whole[true].ToList() is not [var first, ..] kept)
            return [];
        if (NumberStyle.LooksLikeNumber(sheet.Cell(first, start)) && Timestamp.Parse(sheet.Cell(first, start).ToString()) is null)
            return OfReadings(kept);

        var unit = sheet.Options.Unit ?? throw sheet.Refusal(first, start, $" holds timestamps. {Allowed.UnitCure}");
        var stamps = kept.ConvertAll(row => (Row: row, Start: Stamp(row, start), End: Stamp(row, end)));
        bool isDayFirst = IsDayFirst(stamps);
        HasTimestamps = true;
        return stamps.ConvertAll(one =>
            (one.Row, Checked(one.Row, Dimension.Seconds.Convert(Span(one.Row, one.Start, one.End, isDayFirst).TotalSeconds, unit))));
    }

    public bool HasTimestamps { get; private set; }

    /// <summary>Plain numbers are times like any other, unless their size shows them to be a clock's own count.</summary>
    private List<(int Row, double Time)> OfReadings(List<int> rows)
    {
        // To the digits that the readings have.
        var bare = Readings with { Unit = null };
        double Difference(int row, Allowed allowed) =>
            (double)((decimal)sheet.Number(row, end, allowed) - (decimal)sheet.Number(row, start, allowed));
        (string Name, decimal Seconds)? clock = sheet.Columns[start].Dimension is not null ? null
            : sheet.Number(rows[0], start, bare) switch
            {
                >= 1e9 and < 5e9 => ("Unix time, in seconds", 1),
                >= 1e12 and < 5e12 => ("Unix time, in milliseconds", 0.001m),
                >= 3e4 and < 7e4 when rows.Count(row => Difference(row, bare) is > 0 and < 0.1) > rows.Count / 2 =>
                    ("a spreadsheet's dates, in days", TimeUnit.Day.Seconds),
                _ => null,
            };
        if (clock is not var (name, seconds))
            return rows.ConvertAll(row => (row, Checked(row, Difference(row, Readings))));

        var unit = sheet.Options.Unit ?? throw sheet.Refusal(rows[0], start, $" looks like {name}. {Allowed.UnitCure}");
        sheet.Warnings.Add($"{sheet.PlaceOf(rows[0])}: the numbers under {sheet.Columns[start].Shown} were read as {name}. "
            + $"If they are not, end the header with their unit, as in (s).");
        HasTimestamps = true;
        return rows.ConvertAll(row =>
            (row, Checked(row, Dimension.Seconds.Convert(Math.Round(Difference(row, bare) * (double)seconds, 3), unit))));
    }

    private double Checked(int row, double time) =>
        time >= 0
            ? time
            : throw sheet.Refusal(
                row,
                end,
                $": the end, {Spelling.Excerpt(sheet.Cell(row, end).ToString())}, is before the start, "
                    + $"{Spelling.Excerpt(sheet.Cell(row, start).ToString())}. "
                    + "Mend or remove the row. If the clocks went back between them, give both their offsets, as in +01:00."
            );

    private Timestamp Stamp(int row, int column) =>
        Timestamp.Parse(sheet.Cell(row, column).ToString())
        ?? throw sheet.Refusal(row, column,
            $" must be a timestamp, such as 2026-03-13 23:30:00, not '{Spelling.Excerpt(sheet.Cell(row, column).ToString())}'.");

    private Duration Span(int row, Timestamp from, Timestamp to, bool isDayFirst)
    {
        if (from.Offset is null != to.Offset is null)
        {
            throw sheet.Refusal(row, from.Offset is null
                ? start
                : end, " has no offset from UTC, and the row's other timestamp has one. Give both one, or neither.");
        }

        if (from.Date is null && to.Date is not null)
            throw sheet.Refusal(row, start, " has no date, and the end has one. Give both one, or neither.");

        bool lacksDate = to.Date is null;
        to = lacksDate ? to with { Date = from.Date, IsUnordered = from.IsUnordered } : to;
        Instant At(Timestamp stamp, int column) =>
            stamp.At(isDayFirst)
                ?? throw sheet.Refusal(row, column,
                $": there is no day "
                + $"'{Spelling.Excerpt(sheet.Cell(row, column).ToString())}'{(stamp.IsUnordered ? $" with the {(isDayFirst ? "day" : "month")} first, as the file's other dates have it" : "")}. Mend the date.");
        var span = At(to, end) - At(from, start);
        return lacksDate && span < -HalfDay ? span + Duration.FromDays(1) : span;
    }

    /// <summary>By the first date in the whole file that can be read only one way.</summary>
    private bool IsDayFirst(List<(int Row, Timestamp Start, Timestamp End)> stamps)
    {
        if (sheet.Options.IsDayFirst is not null || !stamps.Exists(one => one.Start.IsUnordered || one.End.IsUnordered))
            return sheet.Options.IsDayFirst ?? true;
        var dates = Enumerable.Range(0, sheet.Rows)
            .SelectMany(row => new[] { start, end }.Select(column => Timestamp.Parse(sheet.Cell(row, column).ToString())));
        if (dates.FirstOrDefault(stamp => stamp is { IsUnordered: true, Date: { Day: > 12 } or { Month: > 12 } }) is { Date: { } telling })
            return telling.Day > 12;

        string cure = $"Say which comes first, with {sheet.Options.Cure("date_order", "day-month")}, or \"month-day\".";
        if (stamps.FindIndex(one => Span(one.Row, one.Start, one.End, true) != Span(one.Row, one.Start, one.End, false)) is >= 0 and var at)
        {
            throw sheet.Refusal(stamps[at].Row, end,
                $": day and month cannot be told apart in this file, and this row's time depends on which is which. {cure}");
        }

        sheet.Warnings.Add($"{sheet.PlaceOf(stamps[0].Row)}: day and month cannot be told apart in this file, "
            + $"but every time is the same either way.");
        return true;
    }
}
