using System.Text;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>
/// A table as people save it: any common encoding and separator, decimal commas, stray spaces, empty rows and a title above the header.
/// </summary>
internal sealed class CsvTable
{
    public const int MostBytes = 512 << 20;

    /// <summary>How much of the start is looked at to find the separator and the header.</summary>
    private const int RowsSniffed = 50,
        CharactersSniffed = 1 << 18;

    private static readonly string[] Summaries =
    [
        "total",
        "totals",
        "grand_total",
        "subtotal",
        "sum",
        "average",
        "avg",
        "mean",
        "median",
        "stdev",
        "summe",
        "gesamt",
        "mittelwert",
    ];
    private readonly Grid grid;
    private readonly NumberStyle style;
    private readonly int header;

    /// <param name="expected">Column names that help to find the header.</param>
    public CsvTable(byte[] bytes, string name, IReadOnlyCollection<string> expected)
    {
        Name = name;
        string text = TextFile.Decode(bytes, name);
        char? declared = text is ['s', 'e', 'p', '=', (';' or ',' or '\t' or '|') and var mark, '\n', ..] ? mark : null;
        if (declared is not null)
            text = text["sep=;".Length..];
        var wanted = expected.Select(Key).ToHashSet();
        try
        {
            char separator = declared ?? Separator(text, wanted);
            grid = new Grid(text, separator);
            if (grid.Rows == 0)
                throw new BadInputException(new Place(name, 1), "the file is empty. It needs a header, then a row for each entry.");
            header = Header(grid, wanted);
            style = new NumberStyle(grid, header + 1, separator);
        }
        catch (Exception problem) when (problem is NotSupportedException or InvalidDataException)
        {
            throw new BadInputException(
                new Place(name, 1),
                "a row is far too long to read. Look for a quotation mark that is never closed."
            );
        }
        Columns = [.. grid.Cells(header).Select(column => column.Normalize())];
        if (Columns.Where(column => column != "").GroupBy(Key).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new BadInputException(
                HeaderPlace,
                $"there are two columns '{Spelling.Excerpt(twice.Key)}'. Rename or remove one, or add a header if there is none."
            );
        }

        for (int row = 0; row < Rows; row++)
            CheckRow(row);
    }

    public string Name { get; }

    public IReadOnlyList<string> Columns { get; }

    public int Rows => grid.Rows - header - 1;

    public Place HeaderPlace => new(Name, grid.Line(header));

    /// <summary>A name without its letter case and spacing.</summary>
    public static string Key(string name) =>
        string.Join(
            '_',
            name.Normalize(NormalizationForm.FormC)
                .ToLowerInvariant()
                .Split([' ', '\u00A0', '_', '\n'], StringSplitOptions.RemoveEmptyEntries)
        );

    public Place PlaceOf(int row) => new(Name, grid.Line(header + 1 + row));

    public int? Find(string column) => Columns.Select(Key).ToList().IndexOf(Key(column)) is >= 0 and var index ? index : null;

    public int Require(string column) =>
        Find(column)
        ?? throw new BadInputException(
            HeaderPlace,
            $"there is no column '{Spelling.Excerpt(column)}'. {Spelling.Suggest(column, Columns)}"
        );

    public ReadOnlySpan<char> Cell(int row, int column) => grid[header + 1 + row, column];

    /// <param name="cure">What else to do about a cell that holds no number.</param>
    public double Number(int row, int column, Allowed allowed, string cure = "") => Number(Cell(row, column), row, column, allowed, cure);

    /// <param name="cell">The cell's text, or one entry of a list in it.</param>
    public double Number(ReadOnlySpan<char> cell, int row, int column, Allowed allowed, string cure)
    {
        if (style.Read(cell, out bool isAmbiguous) is { } value && allowed.Holds(value))
            return value + 0.0;
        string where = $"row {grid.Line(header + 1 + row)}, column '{Spelling.Excerpt(Columns[column])}'",
            shown = Spelling.Excerpt(cell.ToString());
        throw new BadInputException(
            PlaceOf(row),
            cell.IsEmpty ? $"{where} is empty. Fill in {allowed.Words}, or remove the row."
                : isAmbiguous
                    ? $"{where}: '{shown}' could have a decimal mark or a thousands mark. "
                        + "Write it without a thousands mark, or with one more decimal."
                : $"{where} must be {allowed.Words}, not '{shown}'.{(cell.EndsWith('%') ? " Leave out the % sign." : cure)}"
        );
    }

    /// <summary>A column's numbers. It may end before the others do, but may have no gap.</summary>
    public double[] Numbers(int column, Allowed allowed)
    {
        int count = Rows;
        while (count > 0 && Cell(count - 1, column).IsEmpty)
            count--;
        return [.. Enumerable.Range(0, count).Select(row => Number(row, column, allowed))];
    }

    /// <summary>The one that splits the most rows, header included. A single column is split by none, so its commas are decimal.</summary>
    private static char Separator(string text, HashSet<string> wanted)
    {
        string start = text[..Math.Min(text.Length, CharactersSniffed)];
        return "\t;,|"
            .Select(separator =>
            {
                var sample = new Grid(start, separator, RowsSniffed);
                int header = sample.Rows == 0 ? -1 : Header(sample, wanted);
                bool splits =
                    header >= 0
                    && sample.Width(header) > 1
                    && !(separator == ',' && header > 0 && sample.Width(header) == 2 && sample.Cells(header).All(IsNumber));
                return (
                    separator,
                    Score: splits
                        ? Enumerable.Range(header, sample.Rows - header).Count(row => sample.Width(row) > 1)
                            + RowsSniffed * Matches(sample, header, wanted)
                        : 0
                );
            })
            .MaxBy(candidate => candidate.Score)
            .separator;
    }

    private static bool IsNumber(string cell) => NumberStyle.LooksLikeNumber(cell);

    private static int Matches(Grid grid, int row, HashSet<string> wanted) => grid.Cells(row).Count(cell => wanted.Contains(Key(cell)));

    private static int Header(Grid grid, HashSet<string> wanted)
    {
        var rows = Enumerable.Range(0, Math.Min(grid.Rows, RowsSniffed)).ToList();
        var words = rows.TakeWhile(row => grid.Cells(row).Count(IsNumber) * 2 < grid.Cells(row).Count(cell => cell != "")).ToList();
        if (
            words.Where(row => Matches(grid, row, wanted) > 0).OrderBy(row => (Matches(grid, row, wanted), grid.Width(row))).ToList()
            is [.., var best]
        )
        {
            return best;
        }

        int usual = rows.GroupBy(grid.Width).MaxBy(group => (group.Count(), group.Key))?.Key ?? 1;
        return usual == 1 && words.Count > 0 ? words[^1] : rows.First(row => grid.Width(row) >= usual);
    }

    /// <summary>Refuses a row that is wider than the header, or a spreadsheet's summary below the data.</summary>
    private void CheckRow(int row)
    {
        if (grid.Width(header + 1 + row) > Columns.Count)
        {
            throw new BadInputException(
                PlaceOf(row),
                $"this row has {grid.Width(header + 1 + row)} cells, but the header has {Columns.Count}. "
                    + "With decimal commas, separate cells by semicolons."
            );
        }

        if (row >= Rows - Summaries.Length && Summaries.Contains(Key(Cell(row, 0).TrimEnd(':').ToString())))
        {
            throw new BadInputException(
                PlaceOf(row),
                $"the row '{Cell(row, 0)}' looks like a summary of the others, and would be counted as data. "
                    + "Remove it, or rename it if it is data."
            );
        }
    }
}
