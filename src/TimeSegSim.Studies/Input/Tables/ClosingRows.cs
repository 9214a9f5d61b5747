using System.Text.RegularExpressions;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>Finds the rows of a table that are no entries: sums, averages, footnotes, headings and hidden rows.</summary>
/// <param name="first">The grid's first row below the header.</param>
/// <param name="named">The column of the rows' names, if one is known to be.</param>
/// <param name="value">A cell's number, in any one unit for its column.</param>
internal sealed partial class ClosingRows(Grid grid, int first, int firstColumn, int? named, Func<int, int, double?> value)
{
    /// <summary>A word that labels more rows than this is a name.</summary>
    private const int MostSummaries = 100,
        LongestSummary = 40;

    /// <summary>So many rows below a gap or a sum may be facts beside the table, and so many numbers seldom add up by chance.</summary>
    private const int MostInBlock = 5;

    private static readonly HashSet<string> Totals =
    [
        .. "total totals subtotal sum sums overall summe gesamt insgesamt gesamtsumme zwischensumme totale totaal".Split(' '),
        .. "somme suma summa razem celkem toplam итого всего 合計 合计 总计 計 합계 σ ∑".Split(' '),
    ];

    private static readonly HashSet<string> Averages =
        [.. "average avg mean mittelwert durchschnitt moyenne promedio среднее 平均 ø".Split(' ')],
        Statistics = [.. Averages, "median", "stdev"],
        Extremes = [.. "min max minimum maximum range count sd std variance bottleneck".Split(' ')];

    private readonly int label = named ?? firstColumn;

    /// <summary>By row, what each is.</summary>
    public SortedDictionary<int, string> LeftOut { get; } = [];

    /// <summary>Rows that are kept, and what they look like.</summary>
    public List<(int Row, string Doubt)> Doubtful { get; } = [];

    /// <summary>A row that is named for a statistic of the others, though it is none that can be checked.</summary>
    public int? Unchecked { get; private set; }

    public ClosingRows Find()
    {
        List<int> summaries = [];
        for (int row = first; row < grid.Rows; row++)
        {
            if (grid.HiddenLines.Contains(grid.Line(row)))
                LeftOut[row] = "is hidden";
            else if (grid.BannerLines.Contains(grid.Line(row)) && Filled(row).Count() == 1)
                LeftOut[row] = "is a heading or a note";
            else if (summaries.Count <= MostSummaries && MayBeSummary(grid[row, label]))
                summaries.Add(row);
        }

        foreach (int row in summaries.Count > MostSummaries ? [] : summaries)
            WeighSummary(row);

        // A short note is told from an entry that has only a name by its coming after a sum.
        int last = grid.Rows - 1;
        List<int> notes = [];
        for (; last > first && (LeftOut.ContainsKey(last) || IsText(last)); last--)
            notes.AddRange(LeftOut.ContainsKey(last) ? [] : [last]);
        bool? isSum = last > first ? IsSum(last) : false;
        if (isSum == true)
            LeftOut[last] = "is the sum of the rows above";
        bool isClosed = false;
        foreach (int note in Enumerable.Reverse(notes))
        {
            if (isClosed |= LeftOut.GetValueOrDefault(note - 1)?.Contains("rows above", StringComparison.Ordinal) == true
                || IsFootnote(note))
            {
                LeftOut[note] = "is a footnote";
            }
        }

        if (isSum is null)
            Doubtful.Add((last, "has a number that is the sum of those above it"));
        if (Enumerable.Range(first + 1, Math.Max(0, last - first)).LastOrDefault(row => FollowsGap(row)
            || LeftOut.GetValueOrDefault(row - 1)?.Contains("rows above", StringComparison.Ordinal) == true, -1) is >= 0 and var block
            && last - block < MostInBlock && block - first >= 2 && !Enumerable.Range(first + 1, block - first - 1).Any(FollowsGap))
        {
            Doubtful.Add((block, "stands apart from the rows above, like a note, and so do any below it"));
        }

        Doubtful.RemoveAll(one => LeftOut.ContainsKey(one.Row));
        return this;
    }

    private static string[] Words(ReadOnlySpan<char> text) =>
        text.ToString().ToLowerInvariant().Split([' ', '\u00A0', '_', '-', ':', '.', '(', ')', '*'], StringSplitOptions.RemoveEmptyEntries);

    private static bool MayBeSummary(ReadOnlySpan<char> text) =>
        text.Length is > 0 and <= LongestSummary && !char.IsAsciiDigit(text[0]) && !char.IsAsciiDigit(text[^1])
            && Words(text).Any(word => Totals.Contains(word) || Statistics.Contains(word) || Extremes.Contains(word));

    private IEnumerable<int> Filled(int row) => Enumerable.Range(0, grid.Width(row)).Where(column => !grid[row, column].IsEmpty);

    private IEnumerable<int> Above(int row) =>
        Enumerable.Range(first, row - first).Where(other => !LeftOut.ContainsKey(other));

    private void WeighSummary(int row)
    {
        // A sum may count hidden rows, or only those since the last sum.
        bool IsHidden(int other) => grid.HiddenLines.Contains(grid.Line(other));
        int since = LeftOut.Keys.LastOrDefault(other => other < row && !IsHidden(other), -1);
        IEnumerable<int>[] ranges = [Above(row), Above(row).Where(other => other > since),
            Above(row).Concat(LeftOut.Keys.Where(other => other < row && IsHidden(other)))];
        string[] words = Words(grid[row, label]);
        bool Matches(bool isMean) => ranges.Any(rows => Filled(row).Any(column => column != label && AddsUp(row, column, rows, isMean)));

        if (words.Any(Totals.Contains) && Matches(isMean: false))
        {
            LeftOut[row] = "is the sum of the rows above";
        }
        else if (words.Any(Averages.Contains) && Matches(isMean: true))
        {
            LeftOut[row] = "is the average of the rows above";
        }
        else if (words.Any(word => Statistics.Contains(word) || Extremes.Contains(word)) && words.Length <= 2 && since == row - 1
            && LeftOut[since].Contains("rows above", StringComparison.Ordinal))
        {
            LeftOut[row] = "is a statistic of the rows above";
        }
        else if (words is [var extreme] && Extremes.Contains(extreme) && row >= grid.Rows - Extremes.Count)
        {
            Doubtful.Add((row, "is named like a statistic of the others"));
        }
        else if (words is [var only] && Statistics.Contains(only) && row >= grid.Rows - Statistics.Count)
        {
            Unchecked ??= row;
        }
        else if (words.Any(Totals.Contains))
        {
            Doubtful.Add((row, "is named like a total, though none of its numbers is the sum of those above"));
        }
    }

    /// <summary>Null if it is kept in doubt.</summary>
    private bool? IsSum(int row)
    {
        var above = Above(row);
        bool IsNumber(int other) => value(other, label) is not null;
        bool labelsAreNumbers = above.Take(Grid.RowsSniffed).All(IsNumber),
            hasLabels = named is not null || !labelsAreNumbers,
            standsOut = grid[row, label].IsEmpty ? above.Take(Grid.RowsSniffed).All(other => !grid[other, label].IsEmpty)
                : labelsAreNumbers && !IsNumber(row);
        List<int> columns = [.. Filled(row).Where(column => (column != label || !(hasLabels || standsOut)) && value(row, column) != 0)];
        int adding = columns.Count(column => AddsUp(row, column, above, isMean: false));
        return adding == 0 ? false
            : standsOut || (adding >= 2 && adding == columns.Count && above.Skip(2).Any()) ? true
            : (hasLabels && columns.Exists(column => column > label && AddsUp(row, column, above, isMean: false)))
            || (!hasLabels && above.Skip(MostInBlock).Any()) ? null
            : false;
    }

    /// <summary>A file may hold rounded numbers and their exact sum, so decimals are allowed their rounding.</summary>
    private bool AddsUp(int row, int column, IEnumerable<int> rows, bool isMean)
    {
        if (value(row, column) is not ({ } last and not 0))
            return false;
        var (sum, count, decimals) = (0.0, 0, Decimals(grid[row, column]));
        foreach (int other in rows)
        {
            if (value(other, column) is not { } number)
                continue;
            (sum, count) = (sum + number, count + 1);
            if (!isMean && Math.Abs(sum) > 1000 * Math.Abs(last))
                return false;
        }

        double rounding = decimals == 0 && !isMean
            ? 0
            : Math.Min(0.5 * Math.Pow(10, -decimals) * (isMean ? 2 : Math.Sqrt(count + 1)), 0.005 * Math.Abs(last));
        return count >= 2 && Math.Abs((isMean ? sum / count : sum) - last) <= rounding + 1e-9 * Math.Abs(last);
    }

    private static int Decimals(ReadOnlySpan<char> cell) =>
        cell.LastIndexOfAny('.', ',') is >= 0 and var mark
            ? (cell[(mark + 1)..].IndexOfAnyExceptInRange('0', '9') is >= 0 and var digits ? digits : cell.Length - mark - 1)
            : 0;

    /// <summary>Whether it is one piece of text, or marked as a note and free of numbers.</summary>
    private bool IsText(int row)
    {
        int[] filled = [.. Filled(row)];
        var text = grid[row, filled[0]];
        return !grid.Faults.ContainsKey((grid.Line(row), filled[0]))
            && (Mark().IsMatch(text) ? filled.All(column => value(row, column) is null) : filled.Length == 1 && !char.IsAsciiDigit(text[0])
            && value(row, filled[0]) is null);
    }

    private bool FollowsGap(int row) => grid.Line(row) > grid.Line(row - 1) + 1;

    private bool IsFootnote(int row)
    {
        var text = grid[row, Filled(row).First()];
        var above = Above(row).Take(Grid.RowsSniffed).ToList();
        bool readsAsNote = text.Contains(':') || text.EndsWith('.') || Words(text).Length >= 4
            || (FollowsGap(row) && !above.Skip(1).Any(FollowsGap));
        return Mark().IsMatch(text) || (readsAsNote && !above.Exists(IsText));
    }

    [GeneratedRegex(@"^(?:[*†‡※¹²³]|# |\(?[0-9a-z]\) |(?:notes?|source|remarks?|legend|quelle|hinweis|anmerkung)\s*:)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Mark();
}
