using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

// Which rows are the header, and which are entries.
internal sealed partial class Sheet
{
    /// <summary>A header may be merged over two rows, and may have a row of units below it.</summary>
    private (ColumnHeader[] Columns, int First) ReadHeaders()
    {
        string[] names = [.. grid.Cells(header)];
        int next = header + 1;
        for (; next < grid.Rows; next++)
        {
            string[] below = [.. grid.Cells(next).Select((cell, i) => cell == names.ElementAtOrDefault(i)
                ? ""
                : cell.Trim('(', ')', '[', ']', ' '))];
            bool areUnits = below.Length <= names.Length && below.Any(cell => Dimension.Of(cell) is not null)
                && below.Count(cell => cell != "") > (names.Length > 1 && below[0] != "" ? 1 : 0)
                && !below.Any(cell => cell.Replace("1/", "/", StringComparison.Ordinal).Any(char.IsAsciiDigit));
            if (!below.All(cell => cell == "") && !(areUnits
                && (names.Length == 1 || below[0] is "" or "-" or "unit" or "Unit" or "Units" || Dimension.Of(below[0]) is not null)))
            {
                break;
            }

            foreach (var (i, unit) in below.Index().Where(cell => Dimension.Of(cell.Item) is not null))
                names[i] += $" ({unit})";
        }

        Dimension? Above(int column) =>
            header > 0 && grid.Line(header - 1) == grid.Line(header) - 1
                && ColumnHeader.Of(grid[header - 1, column].ToString()) is { Remark: not null } upper ? upper.Dimension : null;
        return ([.. names.Select((name, column) => ColumnHeader.Of(name) with { Implied = Above(column) })], next);
    }

    private int[]? FindEntries(int? label)
    {
        int firstColumn = Named.FirstOrDefault();
        var rows = new ClosingRows(grid, first, firstColumn, label, AnyNumber).Find();
        string Row(int row) =>
            (grid[row, label ?? firstColumn].ToString() is { Length: > 0 } name
                ? name
                : grid.Cells(row).First(cell => cell != "")) is var text && NumberStyle.LooksLikeNumber(text)
                ? $"row {grid.Line(row)}"
                : $"row {grid.Line(row)}, '{Spelling.Excerpt(text)}',";
        Place At(int row) => new(Name, grid.Line(row));
        string keep = Options.Cure("keep_rows");
        if (rows.Unchecked is { } summary)
        {
            throw new BadInputException(At(summary),
                $"{Row(summary)} looks like a summary of the others, and would be counted as data. Remove it or, if it is data, "
                + $"use {keep}.");
        }

        foreach (var alike in rows.LeftOut.GroupBy(row => row.Value, row => row.Key))
        {
            foreach (var (i, row) in alike.Take(MostNamed).Index())
            {
                string more = i == MostNamed - 1 && alike.Count() - MostNamed is > 0 and var rest ? $", like {rest:N0} more" : "";
                leftOut.Add($"{Row(row)} {alike.Key}{more}");
                Warnings.Add($"{At(row)}: {Row(row)} {alike.Key}, and was left out{more}. To keep every row, use {keep}.");
            }
        }

        foreach (var (row, doubt) in rows.Doubtful.DistinctBy(one => one.Row).Take(MostNamed))
            Warnings.Add($"{At(row)}: {Row(row)} {doubt}. It was kept: remove it if it is no entry, or use {keep} to say that it is one.");
        return rows.LeftOut.Count == 0
            ? null
            : [.. Enumerable.Range(first, grid.Rows - first).Where(row => !rows.LeftOut.ContainsKey(row))];
    }

    private void CheckWidths()
    {
        for (int row = 0; row < Rows && grid.Separator is not null; row++)
        {
            if (grid.Width(InGrid(row)) is var width && width > Columns.Count)
            {
                throw new BadInputException(PlaceOf(row),
                    $"this row has {width} cells, but the header has {Columns.Count}. With decimal commas, separate cells by semicolons.");
            }
        }
    }
}
