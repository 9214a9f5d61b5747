using nietras.SeparatedValues;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>Text with any common separator, as a grid.</summary>
internal static class CsvFile
{
    private const int CharactersSniffed = 1 << 18;

    public static Grid Read(string text, string name, Wanted wanted)
    {
        try
        {
            return text is ['s', 'e', 'p', '=', (';' or ',' or '\t' or '|') and var declared, '\n', ..]
                ? Split(text["sep=;".Length..], declared)
                : Split(text, Separator(text, wanted));
        }
        catch (Exception problem) when (problem is NotSupportedException or InvalidDataException)
        {
            throw new BadInputException(new Place(name, 1),
                "a row is far too long to read. Look for a quotation mark that is never closed.");
        }
    }

    /// <summary>The one that splits the most rows, header included. A single column is split by none, so its commas are decimal.</summary>
    private static char Separator(string text, Wanted wanted)
    {
        string start = text[..Math.Min(text.Length, CharactersSniffed)];
        int Score(char separator)
        {
            var sample = Split(start, separator, Grid.RowsSniffed);
            int header = sample.Rows == 0 ? -1 : sample.Header(wanted);
            bool splits =
                header >= 0
                && sample.Width(header) > 1
                && !(separator == ',' && header > 0 && sample.Width(header) == 2
                && sample.Cells(header).All(cell => NumberStyle.LooksLikeNumber(cell)));
            return splits
                ? Enumerable.Range(header, sample.Rows - header).Count(row => sample.Width(row) > 1)
                + Grid.RowsSniffed * sample.Matches(header, wanted)
                : 0;
        }

        return "\t;,|".MaxBy(Score);
    }

    private static Grid Split(string source, char separator, int mostRows = int.MaxValue)
    {
        // An inch mark in a name would otherwise swallow the rows after it.
        bool hasQuotes = HasQuotedCell(source, separator);
        var options = new SepReaderOptions(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = hasQuotes,
            Trim = SepTrim.Outer,
            DisableQuotesParsing = !hasQuotes,
        };
        using var reader = options.FromText(source);
        var grid = new Grid { Separator = separator };
        for (bool isFirst = true; grid.Rows < mostRows && reader.MoveNext(); isFirst = false)
        {
            var row = reader.Current;
            for (int column = 0; column < row.ColCount; column++)
                grid.Add(row[column].Span);

            // Sep has read past the first row by now, and gives it the number of the next.
            grid.EndRow(isFirst ? 1 : row.LineNumberFrom);
        }

        return grid;
    }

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
