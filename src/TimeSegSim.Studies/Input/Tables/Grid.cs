using System.Runtime.InteropServices;
using nietras.SeparatedValues;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>The trimmed cells of the rows that are not empty, packed so that ten million cost no object each.</summary>
internal sealed class Grid
{
    private readonly List<char> text = [];
    private readonly List<int> cellEnds = [0],
        rowEnds = [0],
        lines = [];

    public Grid(string source, char separator, int mostRows = int.MaxValue)
    {
        var options = new SepReaderOptions(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.Outer,

            // An inch mark in a name would otherwise swallow the rows after it.
            DisableQuotesParsing = !HasQuotedCell(source, separator),
        };
        using var reader = (options with { Unescape = !options.DisableQuotesParsing }).FromText(source);
        for (bool isFirst = true; Rows < mostRows && reader.MoveNext(); isFirst = false)
        {
            var row = reader.Current;
            int width = row.ColCount;
            while (width > 0 && row[width - 1].Span.IsWhiteSpace())
                width--;
            if (width == 0)
                continue;
            for (int column = 0; column < width; column++)
            {
                text.AddRange(row[column].Span.Trim());
                cellEnds.Add(text.Count);
            }
            rowEnds.Add(cellEnds.Count - 1);

            // Sep has read past the first row by now, and gives it the number of the next.
            lines.Add(isFirst ? 1 : row.LineNumberFrom);
        }
    }

    public int Rows => lines.Count;

    public ReadOnlySpan<char> this[int row, int column] =>
        column < Width(row) ? CollectionsMarshal.AsSpan(text)[cellEnds[rowEnds[row] + column]..cellEnds[rowEnds[row] + column + 1]] : [];

    /// <summary>Up to the last cell that is not empty.</summary>
    public int Width(int row) => rowEnds[row + 1] - rowEnds[row];

    public int Line(int row) => lines[row];

    public IEnumerable<string> Cells(int row) => Enumerable.Range(0, Width(row)).Select(column => this[row, column].ToString());

    private static bool HasQuotedCell(string source, char separator)
    {
        for (int at = source.IndexOf('"'); at >= 0; at = source.IndexOf('"', at + 1))
        {
            if (source.AsSpan(0, at).TrimEnd(' ') is var before && (before.IsEmpty || before[^1] == separator || before[^1] == '\n'))
                return true;
        }

        return false;
    }
}
