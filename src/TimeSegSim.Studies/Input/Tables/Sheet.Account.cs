using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

// What each column was read as, and what was not read.
internal sealed partial class Sheet
{
    public TableAccount Account =>
        new(Name, Rows,
            [.. Named.Select(column => new ColumnAccount(Columns[column].Text, uses.GetValueOrDefault(column, LeftOutColumn),
            uses.ContainsKey(column) ? UnitOf(column) : ""))], [.. leftOut]);

    /// <summary>Notes what a column is read as.</summary>
    public int Use(int column, string readAs)
    {
        uses[column] = readAs;
        return column;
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

    /// <summary>Jobs without a time_unit have always been able to name such a column, so it is not refused.</summary>
    public void WarnIfUnitIsUnused(int column)
    {
        if (Options.Unit is null && Columns[column] is { Dimension.Time: not null, Remark: not null } heading)
            Warnings.Add($"{HeaderPlace}: the numbers under {heading.Shown} are taken as they stand. {Allowed.UnitCure}");
    }

    private string UnitOf(int column) =>
        string.Join(", or ",
            new[] { hasOwnUnits[column] ? "each cell's own" : null,
                (Columns[column].Dimension ?? (hasImplied[column] ? DimensionOf(column) : null))?.ToString() }.OfType<string>());
}
