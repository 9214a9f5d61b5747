using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>Where in a table measured times are: in one column or between two, and in which rows.</summary>
/// <param name="Where">Columns, and the values that a row may have in each.</param>
internal sealed record MeasuredTimes(string? Column, string? Start, string? End, IReadOnlyList<(string Column, string[] Values)> Where)
{
    /// <summary>The columns that it names.</summary>
    public string[] Columns => [.. new[] { Column, Start, End }.OfType<string>(), .. Where.Select(filter => filter.Column)];

    /// <summary>Says what to read, for telling two uses of one file apart.</summary>
    public string Key => string.Join('\n', [Column, Start, End, .. Where.SelectMany(filter => filter.Values.Prepend(filter.Column))]);

    /// <summary>With whether they have a unit.</summary>
    public (List<(int Row, double Time)> Times, bool HaveUnit) Read(Sheet sheet)
    {
        if (Start is not null && End is not null)
        {
            var log = new MachineLog(sheet, sheet.Use(sheet.Require(Start), "start"), sheet.Use(sheet.Require(End), "end"));
            return (log.Times(Rows(sheet, sheet.Rows)), log.HasTimestamps || sheet.HasTimeUnits);
        }

        int column = sheet.Use(Column is null ? OnlyColumn(sheet) : sheet.Require(Column), "times");
        sheet.WarnIfUnitIsUnused(column);
        return ([.. Rows(sheet, sheet.RowsOf(column)).Select(row => (row, sheet.Number(row, column, Allowed.Time)))], sheet.HasTimeUnits);
    }

    private static int OnlyColumn(Sheet sheet) =>
        sheet.Named.ToList() is not [var only]
            ? throw new BadInputException(sheet.HeaderPlace,
            $"the column is missing beside this file's name. Name one of: "
            + $"{string.Join(", ", sheet.Named.Take(20).Select(one => sheet.Columns[one].Shown))}; or give start and end.")
        : NumberStyle.LooksLikeNumber(sheet.Columns[only].Text)
            ? throw new BadInputException(sheet.HeaderPlace, "the file has no header. Put a name, such as time, above the values.")
        : only;

    private IEnumerable<int> Rows(Sheet sheet, int count)
    {
        var rows = Enumerable.Range(0, count);
        foreach (var (name, values) in Where)
        {
            int column = sheet.Use(sheet.Require(name), "where");
            var byValue = rows.ToLookup(row => sheet.Cell(row, column).ToString()).ToLookup(alike => ColumnHeader.KeyOf(alike.Key));
            if (Array.Find(values, value => !byValue.Contains(ColumnHeader.KeyOf(value))) is { } absent)
            {
                throw new BadInputException(
                    sheet.HeaderPlace,
                    $"no row has '{Spelling.Excerpt(absent)}' under {sheet.Columns[column].Shown}. "
                        + $"{Spelling.Suggest(absent, byValue.Take(1000).Select(alike => alike.First().Key))}"
                );
            }

            rows = [.. values.Select(ColumnHeader.KeyOf).Distinct().SelectMany(key => byValue[key].SelectMany(alike => alike)).Order()];
        }

        return rows;
    }
}
