using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>
/// A table as people keep it, in a CSV file or a workbook: with a title above it, units in its headers or cells, and sums and notes
/// below. It keeps an account of how it was read.
/// </summary>
internal sealed class Sheet
{
    public const int MostBytes = 512 << 20;

    public const string LeftOutColumn = "left out";

    private const int MostNamed = 10;

    private readonly Grid grid;
    private readonly NumberStyle style;
    private readonly int header;

    /// <summary>The grid's rows that are entries; null if all from <see cref="first"/> on are.</summary>
    private readonly int[]? entries;
    private readonly int first;

    private readonly Dictionary<int, string> uses = [];
    private readonly ColumnHeader[] headers;

    private readonly bool[] hasOwnUnits,
        hasBareTimes,
        hasImplied;

    private readonly List<string> leftOut = [];

    public Sheet(byte[] bytes, string name, TableOptions options, Wanted wanted)
    {
        (Name, Options) = (name, options);
        if (Workbook.Is(bytes))
        {
            (grid, string sheet, string[] others) = Workbook.Read(bytes, name, options, wanted);
            Name = $"{name}[{Spelling.Excerpt(sheet)}]";
            if (others.Length > 0 && options.Sheet is null)
                leftOut.Add($"the other sheets, {string.Join(", ", others.Take(MostNamed).Select(one => $"'{Spelling.Excerpt(one)}'"))}");
        }
        else
        {
            if (options.Sheet is not null)
            {
                throw new BadInputException(new Place(name),
                    "a sheet is named, but this is a text file, which has none. Leave the sheet out.");
            }

            grid = CsvFile.Read(TextFile.Decode(bytes, name, options), name, wanted);
            if (options.Encoding is null && TextFile.Guess(bytes, name) is { } guess)
                Warnings.Add($"{guess} Or name its code page, as with {options.Cure("encoding", "shift_jis")}.");
        }

        if (grid.Rows == 0)
            throw new BadInputException(new Place(Name, 1), "the file is empty. It needs a header, then a row for each entry.");
        header = grid.Header(wanted);
        (headers, first) = ReadHeaders();
        (hasBareTimes, hasImplied) = (new bool[headers.Length], new bool[headers.Length]);
        (style, hasOwnUnits) = (new NumberStyle(grid, first, grid.Separator ?? ','), new bool[Columns.Count]);
        entries = options.KeepRows ? null : FindEntries(wanted.Label(Columns));
        CheckWidths();
    }

    public string Name { get; }

    public TableOptions Options { get; private set; }

    public IReadOnlyList<ColumnHeader> Columns => headers;

    /// <summary>Those that have a header.</summary>
    public IEnumerable<int> Named => Enumerable.Range(0, Columns.Count).Where(column => Columns[column].Text != "");

    public int Rows => entries?.Length ?? grid.Rows - first;

    public Place HeaderPlace => new(Name, grid.Line(header));

    public List<string> Warnings { get; } = [];

    public TableAccount Account =>
        new(Name, Rows,
            [.. Named.Select(column => new ColumnAccount(Columns[column].Text, uses.GetValueOrDefault(column, LeftOutColumn),
            uses.ContainsKey(column) ? UnitOf(column) : ""))], [.. leftOut]);

    /// <summary>Whether some time was read that had a unit, in its cell or its header.</summary>
    public bool HasTimeUnits { get; private set; }

    public Place PlaceOf(int row) => new(Name, grid.Line(InGrid(row)));

    /// <summary>For a command, which has no job to give it a unit: that of a column's header, or else seconds.</summary>
    public void TakeUnitOf(int column) =>
        Options = Options with
        {
            Unit = Options.Unit ?? TimeUnit.All.FirstOrDefault(unit => unit == Columns[column].Dimension?.Time,
            TimeUnit.Second)
        };

    /// <summary>Notes what a column is read as.</summary>
    public int Use(int column, string readAs)
    {
        uses[column] = readAs;
        return column;
    }

    /// <summary>Columns that describe one time are in one unit, if only some of them name it.</summary>
    public void ShareUnit(IReadOnlyCollection<int> columns)
    {
        var given = columns.Select(DimensionOf).FirstOrDefault(dimension => dimension?.Kind == Unit.Time);
        foreach (int column in columns)
            headers[column] = headers[column] with { Implied = DimensionOf(column) ?? given };
    }

    /// <summary>Call this once the cells have been read.</summary>
    public void WarnOfBareTimes()
    {
        var bare = Named.Where(column => hasBareTimes[column]).Select(column => Columns[column].Shown).ToList();
        if (bare.Count > 0 && Options.Unit is { } unit && uses.Keys.Any(column => DimensionOf(column)?.Time is { } other && other != unit))
        {
            Warnings.Add($"{HeaderPlace}: other columns name their units, "
                + $"and the numbers under {string.Join(", ", bare)} were read in {unit.Plural}. If they are not, "
                + $"end the header with their unit, as in (s).");
        }
    }

    /// <summary>Warns of the columns that nothing has used.</summary>
    /// <param name="cure">How to have one read.</param>
    public void WarnOfUnused(string cure)
    {
        bool IsFilled(int column) => Enumerable.Range(0, Rows).Any(row => !grid[InGrid(row), column].IsEmpty);
        int width = Enumerable.Range(0, Rows).Select(row => grid.Width(InGrid(row))).Append(Columns.Count).Max();
        List<string> unused =
        [
            .. Named.Where(column => !uses.ContainsKey(column) && !Columns[column].IsNote)
            .Select(column => Columns[column].Shown),
            .. Enumerable.Range(0, width).Except(Named).Where(IsFilled).Take(MostNamed)
            .Select(column => $"column {Workbook.Letters(column)}, which has no header"),
        ];
        if (unused.Count > 0)
        {
            Warnings.Add($"{HeaderPlace}: {(unused.Count == 1 ? "this column is" : "these columns are")} not read: "
                + $"{string.Join(", ", unused.Take(10 * MostNamed))}. {cure}");
        }
    }

    public int? Find(string name)
    {
        var exact = Named.Where(column => ColumnHeader.KeyOf(Columns[column].Text) == ColumnHeader.KeyOf(name)).ToList();
        return (exact.Count > 0 ? exact : [.. Named.Where(column => Columns[column].IsNamed(name))]) switch
        {
            [] => null,
            [var only] => only,
            _ => throw new BadInputException(HeaderPlace, $"there are two columns '{Spelling.Excerpt(name)}'. Rename or remove one."),
        };
    }

    public int Require(string name) =>
        Find(name) ?? throw new BadInputException(HeaderPlace,
            $"there is no column '{Spelling.Excerpt(name)}'. {Spelling.Suggest(name, Named.Select(column => Columns[column].Text))}");

    public ReadOnlySpan<char> Cell(int row, int column) =>
        grid.Faults.Count > 0 && grid.Faults.TryGetValue((grid.Line(InGrid(row)), column), out string? fault)
            ? throw Refusal(row, column, $" {fault}")
            : grid[InGrid(row), column];

    /// <param name="problem">What follows the cell's name.</param>
    public BadInputException Refusal(int row, int column, string problem)
    {
        int line = grid.Line(InGrid(row));
        return new(PlaceOf(row),
            $"{(grid.Separator is null ? $"cell {Workbook.Address(line, column)}" : $"row {line}")}, "
            + $"column {Columns[column].Shown}{problem}");
    }

    public bool HasNumber(int row, int column) => AnyNumber(InGrid(row), column) is not null;

    /// <summary>A time or a rate is in the job's unit, and a percentage is a share.</summary>
    /// <param name="cure">What else to do about a cell that holds no number.</param>
    public double Number(int row, int column, Allowed allowed, string cure = "") => Number(Cell(row, column), row, column, allowed, cure);

    /// <param name="cell">The cell's text, or one entry of a list in it.</param>
    public double Number(ReadOnlySpan<char> cell, int row, int column, Allowed allowed, string cure)
    {
        double? bare = style.Read(cell, out bool isAmbiguous);
        var own = bare is null ? Parse(cell.ToString(), column, ref isAmbiguous) : null;
        var dimension = own?.Dimension ?? (DimensionOf(column) is { } common && allowed.Takes(common.Kind)
            && (common.Time is null || Options.Unit is not null) ? common : null);
        string Shown(ReadOnlySpan<char> text) => $"'{Spelling.Excerpt(text.ToString())}'";
        if (own?.Dimension.Time is not null && allowed.Takes(own.Value.Dimension.Kind) && Options.Unit is null)
            throw Refusal(row, column, $": {Shown(cell)} has a unit. {Allowed.UnitCure}");

        if ((bare ?? own?.Value) is { } number && (dimension is null || allowed.Takes(dimension.Kind))
            && (dimension?.Convert(number, Options.Unit) ?? number) is var value && allowed.Holds(value))
        {
            hasOwnUnits[column] |= own is not null;
            hasImplied[column] |= own is null && dimension is not null;
            hasBareTimes[column] |= dimension is null && allowed.Unit is not null && value != 0;
            HasTimeUnits |= dimension?.Time is not null;
            return value + 0.0;
        }

        throw Refusal(
            row,
            column,
            cell.IsEmpty ? $" is empty. Fill in {allowed.Words}, or remove the row."
            : isAmbiguous
                ? $": {Shown(cell)} could have a decimal mark or a thousands mark. Write it without a thousands mark, "
                + $"or with one more decimal."
            : own is null && Quantity.IsClock(cell.ToString())
                ? $": {Shown(cell)} could be hours and minutes, or minutes and seconds. "
                + $"{Quantity.ClockCure} Or end the header with (mm:ss) or (hh:mm)."
            : $" must be {allowed.Words}, not {Shown(cell)}.{cure}"
        );
    }

    /// <summary>The rows down to a column's last cell. It may end before the others do.</summary>
    public int RowsOf(int column)
    {
        int count = Rows;
        while (count > 0 && Cell(count - 1, column).IsEmpty)
            count--;
        return count;
    }

    /// <summary>A column's numbers, which may have no gap.</summary>
    public double[] Numbers(int column, Allowed allowed) =>
        [.. Enumerable.Range(0, RowsOf(column)).Select(row => Number(row, column, allowed))];

    /// <summary>Jobs without a time_unit have always been able to name such a column, so it is not refused.</summary>
    public void WarnIfUnitIsUnused(int column)
    {
        if (Options.Unit is null && Columns[column] is { Dimension.Time: not null, Remark: not null } heading)
            Warnings.Add($"{HeaderPlace}: the numbers under {heading.Shown} are taken as they stand. {Allowed.UnitCure}");
    }

    private Dimension? DimensionOf(int column) =>
        headers[column].Dimension ?? headers[column].Implied ?? (Options.BareUnit is { } unit ? new(Unit.Time, unit) : null);

    private int InGrid(int row) => entries?[row] ?? first + row;

    private string UnitOf(int column) =>
        string.Join(", or ",
            new[] { hasOwnUnits[column] ? "each cell's own" : null,
                (Columns[column].Dimension ?? (hasImplied[column] ? DimensionOf(column) : null))?.ToString() }.OfType<string>());

    private Quantity? Parse(string cell, int column, ref bool isAmbiguous)
    {
        // A spreadsheet takes a typed 1:30 for hours and minutes, whatever the header says.
        if (grid.Separator is null && Columns.ElementAtOrDefault(column) is { Dimension: null, Clock.Symbol: "min" }
            && cell.EndsWith(" h", StringComparison.Ordinal))
        {
            cell = cell[..^2];
        }

        bool isUnclear = false;
        double? Read(string digits) => style.Read(digits, out isUnclear);
        var quantity = cell is [>= '0' and <= '9' or '-' or '+' or '.' or ',', ..]
            ? Quantity.Parse(cell, Read, Columns.ElementAtOrDefault(column)?.Clock)
            : null;
        isAmbiguous |= isUnclear;
        return quantity;
    }

    /// <summary>A number of any kind, in its column's unit, for adding up.</summary>
    private double? AnyNumber(int row, int column)
    {
        var cell = grid[row, column];
        return style.Read(cell, out bool isAmbiguous)
            ?? (Quantity.IsClock(cell.ToString()) ? Quantity.Parse(cell.ToString(), _ => null, Columns.ElementAtOrDefault(column)?.Clock
                ?? TimeUnit.Minute) : Parse(cell.ToString(), column, ref isAmbiguous))
                ?.In(Columns.ElementAtOrDefault(column)?.Dimension?.Time ?? Options.Unit ?? TimeUnit.Second);
    }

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
