using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Turns a count of stations, or a CSV file of them, into the list that it stands for.</summary>
internal static class StationTable
{
    public const int MostStations = 2000;

    private const string EmptyCure = " Leave the cell empty if there is none.";
    private const string MeasuredCure = " For measured times, set dist to empirical, and name them in columns named file and column.";

    private static readonly string[] NoteColumns = ["note", "notes", "comment", "comments", "remark", "remarks", "description"];

    /// <summary>Their synonyms stand in many other headers, as in "repair time" or "machine failure"; the vaguest is last.</summary>
    private static readonly string[] VagueColumns = ["mean", "dist", "name"];

    private static readonly Dictionary<string, (StationKey Column, StationKey? Home)> Columns = StationKeys.Columns.ToDictionary(entry =>
        entry.Column.Name
    );

    /// <summary>The key of a station that each of these is a part of.</summary>
    public static IReadOnlyDictionary<string, string> Homes { get; } =
        Columns.Where(entry => entry.Value.Home is not null).ToDictionary(entry => entry.Key, entry => entry.Value.Home?.Name ?? "");

    public static ListNode Expand(Node stations, JobFiles files) =>
        stations switch
        {
            NumberNode count when Allowed.Count(1, MostStations).Holds(count.Value) => new ListNode(
                count.Place,
                [.. Enumerable.Repeat(new TableNode(count.Place, []), (int)count.Value)]
            ),
            TextNode name when !double.TryParse(name.Value, out _) => files.Parse(name, "stations", bytes =>
                Read(new CsvTable(bytes, name.Value, Columns.Keys))
            ),
            ListNode list => list,
            _ => throw new BadInputException(
                stations.Place,
                $"line.stations must be a count from 1 to {MostStations:N0}, a list of stations, or the name of a CSV file; "
                    + $"not {stations.Shown}."
            ),
        };

    /// <summary>They are only suggested, never taken: "buffer after" and "mtbf (min)" are not what they are near to.</summary>
    private static void RefuseUnknownColumns(CsvTable table)
    {
        static string Guess(string column)
        {
            string[] words = CsvTable.Key(column).Split('_', '(', '[', '.');
            string? meant = Columns
                .Keys.OrderBy(key => key != words[0])
                .FirstOrDefault(key => key.Length > 2 && Spelling.IsNearOne(words[0], [key]));
            meant ??= Columns
                .Values.Select(known => known.Column)
                .Where(key => key.Synonyms.Intersect(words).Any())
                .OrderBy(key => Array.IndexOf(VagueColumns, key.Name))
                .FirstOrDefault()
                ?.Name;
            return $"'{Spelling.Excerpt(column)}'{(meant is null ? "" : $" ({meant}?)")}";
        }

        var unknown = table
            .Columns.Where(column => CsvTable.Key(column) is not "" and var key && !Columns.ContainsKey(key) && !NoteColumns.Contains(key))
            .ToList();
        if (unknown.Count == 0)
            return;
        string units = unknown.Exists(column => column.AsSpan().ContainsAny('(', '['))
            ? " Leave units out, and give all times in one unit."
            : "";
        throw new BadInputException(
            table.HeaderPlace,
            $"these are not columns of a stations table: {string.Join(", ", unknown.Take(20).Select(Guess))}. "
                + $"Its columns are {string.Join(", ", Columns.Keys)} and note.{units}"
        );
    }

    private static ListNode Read(CsvTable table)
    {
        if (table.Rows is 0 or > MostStations)
        {
            throw new BadInputException(
                table.HeaderPlace,
                $"there are {table.Rows:N0} stations below this header. A line has from 1 to {MostStations:N0}."
            );
        }

        RefuseUnknownColumns(table);
        var problems = new Problems();
        string[] keys = [.. table.Columns.Select(CsvTable.Key)];
        Node[] stations = [.. Enumerable.Range(0, table.Rows).Select(row => ReadRow(table, keys, row, problems))];
        problems.ThrowIfAny();
        return new ListNode(table.HeaderPlace, stations);
    }

    private static TableNode ReadRow(CsvTable table, string[] keys, int row, Problems problems)
    {
        List<(string Key, Node Value)> cells = [];
        foreach (var (column, key) in keys.Index())
        {
            if (Columns.TryGetValue(key, out var known) && problems.Try(() => ReadCell(table, row, column, known.Column)) is { } value)
                cells.Add((key, value));
        }

        RefuseCommaLists(table, keys, row, problems);

        // Sheets fill in zeros for a machine that never fails.
        double? Number(StationKey key) => (cells.Find(cell => cell.Key == key.Name).Value as NumberNode)?.Value;
        if (Number(StationKeys.Mtbf) == 0 && !(Number(StationKeys.Mttr) > 0))
            cells.RemoveAll(cell => Homes.GetValueOrDefault(cell.Key) == StationKeys.Failure.Name);

        TableNode Of(IEnumerable<(string Key, Node Value)> entries) =>
            new(table.PlaceOf(row), [.. entries.Select(cell => KeyValuePair.Create(cell.Key, cell.Value))], Inherits: true);
        var homes = cells.GroupBy(cell => Homes.GetValueOrDefault(cell.Key, ""));
        return Of(homes.SelectMany(home => home.Key == "" ? home.ToList() : [(home.Key, (Node)Of(home))]));
    }

    /// <summary>At a station with two inputs, 10,30 may be one number or two.</summary>
    private static void RefuseCommaLists(CsvTable table, string[] keys, int row, Problems problems)
    {
        int after = Array.IndexOf(keys, StationKeys.After.Name),
            commas = after < 0 ? 0 : table.Cell(row, after).CountAny(InputReader.Separators);
        foreach (var (column, key) in keys.Index().Where(one => Columns.GetValueOrDefault(one.Item).Column?.IsOfInput == true))
        {
            string cell = table.Cell(row, column).ToString();
            if (commas > 0 && cell.AsSpan().Count(',') == commas && !cell.AsSpan().ContainsAny(';', '|'))
            {
                problems.Add(
                    table.PlaceOf(row),
                    $"the {key} '{Spelling.Excerpt(cell)}' could be one number, or one for each input. "
                        + "Give one for each input, with | between them, as in 10 | 30."
                );
            }
        }
    }

    /// <summary>Null if it is empty.</summary>
    private static Node? ReadCell(CsvTable table, int row, int column, StationKey key)
    {
        var (place, text) = (table.PlaceOf(row), table.Cell(row, column).ToString().Normalize());
        string cure = text.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? MeasuredCure : EmptyCure;
        return text == "" ? null
            : key.Type is KeyType.Text or KeyType.Stations ? new TextNode(place, text.Replace('\n', ' ').Replace('\u00A0', ' '))
            : key.IsOfInput && text.AsSpan().ContainsAny(';', '|') ? new ListNode(place, [.. text.Split([';', '|']).Select(Part)])
            : Unlimited(text) ?? new NumberNode(place, table.Number(row, column, Allowed.NotNegative, cure));

        NumberNode? Unlimited(string cell) =>
            cell.Trim().ToLowerInvariant() is "inf" or "\u221E" ? new(place, double.PositiveInfinity) : null;
        Node Part(string part) =>
            Unlimited(part) ?? new NumberNode(place, table.Number(part.Trim(), row, column, Allowed.NotNegative, cure));
    }
}
