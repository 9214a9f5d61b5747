using System.Collections.ObjectModel;
using System.Runtime.InteropServices;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>The trimmed cells of the rows that are not empty, packed so that ten million cost no object each.</summary>
internal sealed class Grid
{
    /// <summary>How many rows are looked at to find the header.</summary>
    public const int RowsSniffed = 50;

    private readonly List<char> text = [];

    private readonly List<int> cellEnds = [0],
        rowEnds = [0],
        lines = [];

    public int Rows => lines.Count;

    /// <summary>Null for a workbook's sheet.</summary>
    public char? Separator { get; init; }

    /// <summary>By line and column, a workbook's cells that have no value to read, and why.</summary>
    public IReadOnlyDictionary<(int Line, int Column), string> Faults { get; init; } = ReadOnlyDictionary<(int, int), string>.Empty;

    public IReadOnlySet<int> HiddenLines { get; init; } = new HashSet<int>();

    /// <summary>Those that are one merged cell from side to side, such as a heading.</summary>
    public HashSet<int> BannerLines { get; } = [];

    public ReadOnlySpan<char> this[int row, int column] =>
        column < Width(row) ? CollectionsMarshal.AsSpan(text)[cellEnds[rowEnds[row] + column]..cellEnds[rowEnds[row] + column + 1]] : [];

    /// <summary>Up to the last cell that is not empty.</summary>
    public int Width(int row) => rowEnds[row + 1] - rowEnds[row];

    public int Line(int row) => lines[row];

    public IEnumerable<string> Cells(int row) => Enumerable.Range(0, Width(row)).Select(column => this[row, column].ToString());

    public void Add(ReadOnlySpan<char> cell)
    {
        text.AddRange(cell.Trim());
        cellEnds.Add(text.Count);
    }

    public void EndRow(int line)
    {
        while (cellEnds.Count - 1 > rowEnds[^1] && cellEnds[^1] == cellEnds[^2])
            cellEnds.RemoveAt(cellEnds.Count - 1);
        if (cellEnds.Count - 1 == rowEnds[^1])
            return;
        rowEnds.Add(cellEnds.Count - 1);
        lines.Add(line);
    }

    public int Matches(int row, Wanted wanted) => Cells(row).Count(cell => cell != "" && wanted.Knows(ColumnHeader.Of(cell)));

    /// <summary>
    /// The row with the most columns that are wanted or, failing any, the first that is as wide as most. There must be a row.
    /// </summary>
    public int Header(Wanted wanted)
    {
        var rows = Enumerable.Range(0, Math.Min(Rows, RowsSniffed)).ToList();
        bool IsWords(int row) => Cells(row).Count(cell => NumberStyle.LooksLikeNumber(cell)) * 2 < Cells(row).Count(cell => cell != "");
        var words = rows.TakeWhile(IsWords).ToList();
        var matches = rows.ConvertAll(row => IsWords(row) ? Matches(row, wanted) : 0);

        // A block of facts, such as a week's number, may stand between the title and the header.
        var among = words.Select(row => matches[row]).DefaultIfEmpty().Max() < matches.Max() ? rows : words;
        if (matches.Max() > 0)
        {
            int best = among.OrderBy(row => (matches[row], Width(row))).Last();
            return among.First(row => Cells(row).SequenceEqual(Cells(best)));
        }

        int usual = rows.GroupBy(Width).MaxBy(group => (group.Count(), group.Key))?.Key ?? 1;
        return usual == 1 && words.Count > 0 ? words[^1] : rows.First(row => Width(row) >= usual);
    }
}
