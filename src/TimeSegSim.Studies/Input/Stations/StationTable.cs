using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Turns a count of stations, or a table of them, into the list that it stands for.</summary>
internal sealed class StationTable
{
    public const int MostStations = 2000;

    /// <summary>An availability may differ by this much from the one that an mtbf and mttr give, since sheets round them.</summary>
    private const double Rounding = 0.0051;

    private const string EmptyCure = " Leave the cell empty if there is none.";
    private const string MeasuredCure = " For measured times, set dist to empirical, and name them in columns named file and column.";

    private static readonly string[] Nothing = ["", "-", "\u2013", "\u2014", "n/a", "n.a."];

    private readonly Sheet table;
    private readonly Dictionary<StationKey, int> columns;
    private readonly Node? usualFailure;
    private readonly Problems problems = new();

    private StationTable(Sheet table, StationColumns headers, Node? usualFailure) =>
        (this.table, columns, this.usualFailure) = (table, headers.In(table), usualFailure);

    /// <summary>The key of a station that each of these is a part of.</summary>
    public static IReadOnlyDictionary<string, string> Homes { get; } =
        StationKeys.Columns.Where(entry => entry.Home is not null).ToDictionary(entry => entry.Column.Name, entry => entry.Home?.Name
            ?? "");

    /// <summary>The same, before the line is read.</summary>
    public static ListNode Expand(TableNode line, JobFiles files)
    {
        var fields = new Fields(line, "line.", new Problems(), null);
        fields.SkipRest();
        var list = Expand(fields, files);
        fields.Problems.ThrowIfAny();
        return list;
    }

    /// <param name="line">It must have its stations.</param>
    public static ListNode Expand(Fields line, JobFiles files)
    {
        var (stations, options, headers) = (line["stations"], TableKeys.Read(line, files), ReadColumns(line));
        if (stations is not (TextNode or ListNode { IsFromTable: true }))
        {
            foreach (string key in new[] { "sheet", "columns", TableKeys.KeepRows }.Where(line.Has))
                line.Error(key, "is only for stations that come from a table, as with stations = \"line.xlsx\". Remove it.");
        }

        var failure = line.Table[StationKeys.Failure.Name];
        return stations switch
        {
            NumberNode count when Allowed.Count(1, MostStations).Holds(count.Value) =>
                new ListNode(count.Place, [.. Enumerable.Repeat(new TableNode(count.Place, []), (int)count.Value)]),
            TextNode name when !double.TryParse(name.Value, out _) => files.Table(name, options, (headers.Shape, headers.Wanted),
                $"{failure is null} {Repair(failure)}", sheet => new StationTable(sheet, headers, failure).Read()),
            ListNode list => list,
            _ => throw new BadInputException(
                line.PlaceOf("stations"),
                $"line.stations must be a count from 1 to {MostStations:N0}, a list of stations, or the name of a CSV file or workbook; "
                    + $"not {stations?.Shown}."
            ),
        };
    }

    private static double? Repair(Node? failure) => ((failure as TableNode)?[StationKeys.Mttr.Name] as NumberNode)?.Value;

    private static StationColumns ReadColumns(Fields line)
    {
        if (!line.Has("columns"))
            return new(new Dictionary<string, string>(), []);
        var given = line.Sub("columns");
        Dictionary<string, string> own = [];
        foreach (var key in StationColumns.All)
        {
            if (given.Text(key.Name) is not { } header)
                continue;
            if (own.ContainsValue(header))
                given.Error(key.Name, $"names the column '{Spelling.Excerpt(header)}', which already gives another key.");
            else
                own[key.Name] = header;
        }

        return new(own, given.Texts(StationColumns.Ignore, MostStations) ?? []);
    }

    private ListNode Read()
    {
        if (table.Rows is 0 or > MostStations)
        {
            throw new BadInputException(table.HeaderPlace,
                $"there are {table.Rows:N0} stations below this header. A line has from 1 to {MostStations:N0}.");
        }

        // A row may belong to something else beside the table. One with only a note has always been a station with all the defaults.
        bool IsStation(int row) =>
            columns.Values.Any(column => !table.Cell(row, column).IsEmpty)
                || table.Named.Any(column => table.Columns[column].IsNote && !table.Cell(row, column).IsEmpty) || table.Options.KeepRows;
        var rows = Enumerable.Range(0, table.Rows).ToLookup(IsStation);
        if (rows[false].ToList() is [var stray, ..] strays)
        {
            table.Warnings.Add($"{table.PlaceOf(stray)}: this row has nothing in a column that is read, "
                + $"and was left out{(strays.Count > 1 ? $", like {strays.Count - 1} more" : "")}.");
        }

        Node[] stations = [.. rows[true].Select(ReadRow)];
        problems.ThrowIfAny();
        table.WarnOfBareTimes();
        return new ListNode(table.HeaderPlace, stations) { IsFromTable = true };
    }

    private TableNode ReadRow(int row)
    {
        OrderedDictionary<string, Node> cells = [];
        int errors = problems.Count;
        foreach (var (key, column) in columns.OrderBy(entry => entry.Value))
        {
            if (problems.Try(() => ReadCell(row, column, key)) is { } value)
                cells[key.Name] = value;
        }

        if (problems.Count == errors)
        {
            RefuseCommaLists(row);
            SettleFailure(row, cells);
        }

        TableNode Of(IEnumerable<KeyValuePair<string, Node>> entries) => new(table.PlaceOf(row), [.. entries], Inherits: true);
        return Of(cells.GroupBy(cell => Homes.GetValueOrDefault(cell.Key, "")).SelectMany(home => home.Key == ""
            ? home.ToList()
            : [new(home.Key, Of(home))]));
    }

    /// <summary>Any two of availability, mtbf and mttr give the third.</summary>
    private void SettleFailure(int row, OrderedDictionary<string, Node> cells)
    {
        double? Number(StationKey key) => (cells.GetValueOrDefault(key.Name) as NumberNode)?.Value;
        var (given, mtbf, mttr, place) = (Number(StationColumns.Availability), Number(StationKeys.Mtbf), Number(StationKeys.Mttr),
            table.PlaceOf(row));
        bool HasDash(StationKey key) => columns.TryGetValue(key, out int column) && !table.Cell(row, column).IsEmpty && Number(key) is null;
        double? up = given > 1 ? TimeUnit.Scaled(given.Value, 1, 100) : given;
        cells.Remove(StationColumns.Availability.Name);
        if (up is { } stated && mtbf > 0 && mttr > 0)
        {
            if (mtbf / (mtbf + mttr) is { } follows && Math.Abs(follows - stated) > Rounding)
            {
                table.Warnings.Add($"{place}: the availability is {Figures.Percent(stated)}, "
                    + $"but the mtbf and mttr give {Figures.Percent(follows)}. They were used, and it was not; check their units.");
            }
        }

        // Sheets fill in zeros or dashes for a machine that never fails.
        else if (up == 1
            || (up is null && (mtbf == 0 || HasDash(StationKeys.Mtbf) || HasDash(StationColumns.Availability)) && !(mttr > 0 || mtbf > 0)))
        {
            foreach (string key in cells.Keys.Where(key => Homes.GetValueOrDefault(key) == StationKeys.Failure.Name).ToList())
                cells.Remove(key);
            if ((up == 1 || mtbf is null) && usualFailure is not null)
                cells[StationKeys.Failure.Name] = new FlagNode(place, false);
        }
        else if (up is { } share)
        {
            static double Tidy(double time) => double.Parse($"{time:G13}");
            if (mtbf is > 0 and { } between)
            {
                cells[StationKeys.Mttr.Name] = new NumberNode(place, Tidy(between * (1 - share) / share));
            }
            else if ((mttr ?? Repair(usualFailure)) is > 0 and { } repair)
            {
                cells[StationKeys.Mtbf.Name] = new NumberNode(place, Tidy(repair * share / (1 - share)));
            }
            else
            {
                problems.Add(place,
                    $"an availability of {Figures.Percent(share)} needs an mttr, "
                    + $"since a few long stops do more harm than many short ones. Add that column, or failure = {{ mttr = ... "
                    + $"}} under [line].");
            }
        }
    }

    /// <summary>At a station with two inputs, 10,30 may be one number or two.</summary>
    private void RefuseCommaLists(int row)
    {
        int commas = columns.TryGetValue(StationKeys.After, out int after) ? table.Cell(row, after).CountAny(InputReader.Separators) : 0;
        foreach (var (key, column) in columns.Where(entry => entry.Key.IsOfInput))
        {
            string cell = table.Cell(row, column).ToString();
            if (commas > 0 && cell.AsSpan().Count(',') == commas && !cell.AsSpan().ContainsAny(';', '|'))
            {
                problems.Add(
                    table.PlaceOf(row),
                    $"the {key.Name} '{Spelling.Excerpt(cell)}' could be one number, or one for each input. Give one for each input, "
                        + $"with | between them, as in 10 | 30."
                );
            }
        }
    }

    /// <summary>Null if it is empty.</summary>
    private Node? ReadCell(int row, int column, StationKey key)
    {
        var (place, text) = (table.PlaceOf(row), table.Cell(row, column).ToString().Normalize());
        if (key.Type is KeyType.Text or KeyType.Stations)
            return text == "" ? null : new TextNode(place, text.Replace('\n', ' ').Replace('\u00A0', ' '));

        // The key's own limits are checked with the rest of the station.
        string cure = text.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? MeasuredCure : EmptyCure;
        var allowed = key == StationColumns.Availability ? key.Allowed
            : Allowed.NotNegative with { Unit = key.Allowed.Unit, TakesPercent = key.Allowed.Takes(Unit.Share), Words = key.Allowed.Words };
        Node Number(string part)
        {
            double value = part.ToLowerInvariant() is "inf" or "\u221E" or "unlimited"
                ? double.PositiveInfinity
                : table.Number(part, row, column, allowed, cure);
            bool isPercent = part.EndsWith('%') || table.Columns[column].Dimension == Dimension.Percent;
            return key == StationColumns.Availability && value > (isPercent ? 1 : 100)
                ? throw table.Refusal(row, column, $" is {Spelling.Excerpt(part)}, and it can be at most 100%.")
                : new NumberNode(place, value);
        }

        return Nothing.Contains(text.ToLowerInvariant()) ? null
            : key.IsOfInput && text.AsSpan().ContainsAny(';', '|')
                ? new ListNode(place, [.. text.Split([';', '|'], StringSplitOptions.TrimEntries).Select(Number)])
            : Number(text);
    }
}
