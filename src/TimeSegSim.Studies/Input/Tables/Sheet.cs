using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>
/// A table as people keep it, in a CSV file or a workbook: with a title above it, units in its headers or cells, and sums and notes
/// below. It keeps an account of how it was read.
/// </summary>
internal sealed partial class Sheet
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

    public Place PlaceOf(int row) => new(Name, grid.Line(InGrid(row)));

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

    /// <summary>The rows down to a column's last cell. It may end before the others do.</summary>
    public int RowsOf(int column)
    {
        int count = Rows;
        while (count > 0 && Cell(count - 1, column).IsEmpty)
            count--;
        return count;
    }

    private int InGrid(int row) => entries?[row] ?? first + row;
}
