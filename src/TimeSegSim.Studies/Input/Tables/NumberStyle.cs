using System.Globalization;
using System.Text.RegularExpressions;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>How one file writes numbers. 1,234 and 1.234 are read by the rest of the file's evidence, or refused.</summary>
internal sealed partial class NumberStyle
{
    private const NumberStyles Plain = NumberStyles.Float;
    private readonly bool hasDecimalComma,
        hasDecimalPoint;
    private readonly char separator;

    public NumberStyle(Grid grid, int firstRow, char separator)
    {
        this.separator = separator;
        for (int row = firstRow; row < grid.Rows; row++)
        {
            for (int column = 0; column < grid.Width(row); column++)
            {
                var cell = grid[row, column];
                int mark = cell.LastIndexOfAny(',', '.');
                if (
                    mark < 0
                    || (cell[mark] == ',' ? hasDecimalComma : hasDecimalPoint)
                    || Grouped().IsMatch(cell)
                    || !LooksLikeNumber(cell)
                )
                {
                    continue;
                }

                if (cell[mark] == ',')
                    hasDecimalComma = true;
                else
                    hasDecimalPoint = true;
            }
        }
    }

    public static bool LooksLikeNumber(ReadOnlySpan<char> cell) => Digits().IsMatch(cell);

    /// <summary>Null for text. <paramref name="isAmbiguous"/> says that it is a number, but that it could be either of two.</summary>
    public double? Read(ReadOnlySpan<char> cell, out bool isAmbiguous)
    {
        isAmbiguous = false;

        // Semicolons come from places where 14.400 is a whole number.
        bool pointMayGroup = hasDecimalComma || (separator == ';' && !hasDecimalPoint);
        if (!pointMayGroup && double.TryParse(cell, Plain, CultureInfo.InvariantCulture, out double plain))
            return double.IsFinite(plain) ? plain : null;
        if (!LooksLikeNumber(cell))
            return null;
        string text = Spacing().Replace(cell.ToString(), "").Replace('\u2212', '-');
        if (text.AsSpan().LastIndexOfAny(',', '.') is >= 0 and var at)
        {
            char mark = text[at],
                other = mark == ',' ? '.' : ',';
            if (Grouped().IsMatch(text) && text.IndexOf(mark) < at)
                text = text.Replace($"{mark}", "", StringComparison.Ordinal);
            else if (Grouped().IsMatch(text))
                isAmbiguous = mark == ',' ? hasDecimalPoint || !(hasDecimalComma || separator == ';') : pointMayGroup;
            else if (text.Contains(other) && !Grouped().IsMatch(text.AsSpan(0, at)))
                return null;
            text = text.Replace($"{other}", "", StringComparison.Ordinal).Replace(',', '.');
        }
        return !isAmbiguous && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;
    }

    [GeneratedRegex(@"^[-+\u2212]?[.,]?[0-9][0-9.,' \u00A0\u202F\u2019]*([eE][-+]?[0-9]+)?$")]
    private static partial Regex Digits();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}((,[0-9]{3})+|(\.[0-9]{3})+)$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[0-9])[' \u00A0\u202F\u2019](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex Spacing();
}
