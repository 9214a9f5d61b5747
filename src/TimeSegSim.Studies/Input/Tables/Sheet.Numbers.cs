using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

// Cells as numbers, in the unit of the job.
internal sealed partial class Sheet
{
    /// <summary>Whether some time was read that had a unit, in its cell or its header.</summary>
    public bool HasTimeUnits { get; private set; }

    /// <summary>For a command, which has no job to give it a unit: that of a column's header, or else seconds.</summary>
    public void TakeUnitOf(int column) =>
        Options = Options with
        {
            Unit = Options.Unit ?? TimeUnit.All.FirstOrDefault(unit => unit == Columns[column].Dimension?.Time,
            TimeUnit.Second)
        };

    /// <summary>Columns that describe one time are in one unit, if only some of them name it.</summary>
    public void ShareUnit(IReadOnlyCollection<int> columns)
    {
        var given = columns.Select(DimensionOf).FirstOrDefault(dimension => dimension?.Kind == Unit.Time);
        foreach (int column in columns)
            headers[column] = headers[column] with { Implied = DimensionOf(column) ?? given };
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

    /// <summary>A column's numbers, which may have no gap.</summary>
    public double[] Numbers(int column, Allowed allowed) =>
        [.. Enumerable.Range(0, RowsOf(column)).Select(row => Number(row, column, allowed))];

    private Dimension? DimensionOf(int column) =>
        headers[column].Dimension ?? headers[column].Implied ?? (Options.BareUnit is { } unit ? new(Unit.Time, unit) : null);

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
}
