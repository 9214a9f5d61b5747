using TimeSegSim.Studies.Jobs;
using TimeSegSim.Studies.Tables;

namespace TimeSegSim.Studies.Lines;

/// <summary>Turns a count of stations, or a CSV file of them, into the list that it stands for.</summary>
internal static class StationTable
{
    public const int MostStations = 2000;

    private static readonly string[] TextColumns = ["name", "dist", "file", "column"], NoteColumns = ["note", "notes", "comment", "comments", "description"];

    /// <summary>The table inside a station that each column belongs to, if any.</summary>
    private static readonly Dictionary<string, string> Homes = new([new("name", ""), new("buffer", ""), new("servers", ""), new("cards", ""), .. Fields.Inner]);

    public static ListNode Expand(Node stations, JobFiles files) => stations switch
    {
        NumberNode count when Allowed.Count(1, MostStations).Holds(count.Value) => new ListNode(count.Place, [.. Enumerable.Repeat(new TableNode(count.Place, []), (int)count.Value)]),
        TextNode name when !double.TryParse(name.Value, out _) => files.Parse(name, "stations", bytes => Read(new CsvTable(bytes, name.Value, Homes.Keys))),
        ListNode list => list,
        _ => throw new BadInputException(stations.Place, $"line.stations must be a count from 1 to {MostStations:N0}, a list of stations, or the name of a CSV file; not {stations.Shown}."),
    };

    private static ListNode Read(CsvTable table)
    {
        if (table.Rows is 0 or > MostStations) throw new BadInputException(table.HeaderPlace, $"there are {table.Rows:N0} stations below this header. A line has from 1 to {MostStations:N0}.");
        var problems = new Problems();
        string[] keys = [.. table.Columns.Select(CsvTable.Key)];
        foreach (string key in keys.Where(key => key != "" && !Homes.ContainsKey(key) && !NoteColumns.Contains(key)))
            problems.Add(table.HeaderPlace, $"'{Problems.Excerpt(key)}' is not a column of a stations table. {Spelling.Suggest(key, Homes.Keys.Append("note"))}");
        List<Node> stations = [];
        for (int row = 0; row < table.Rows; row++)
        {
            var place = table.PlaceOf(row);
            List<(string Key, Node Value)> cells = [];
            for (int column = 0; column < keys.Length; column++)
            {
                string text = table.Cell(row, column).ToString().Normalize();
                if (text == "" || !Homes.ContainsKey(keys[column])) continue;
                var (r, c) = (row, column);
                if (TextColumns.Contains(keys[column])) cells.Add((keys[column], new TextNode(place, text.Replace('\n', ' ').Replace('\u00A0', ' '))));
                else if (text.ToLowerInvariant() is "inf" or "\u221E") cells.Add((keys[column], new NumberNode(place, double.PositiveInfinity)));
                else if (problems.Try(() => new NumberNode(place, table.Number(r, c, Allowed.NotNegative))) is { } number) cells.Add((keys[column], number));
            }
            if (cells.Exists(cell => cell is ("mtbf", NumberNode { Value: 0 })) && !cells.Exists(cell => cell is ("mttr", NumberNode { Value: > 0 }))) cells.RemoveAll(cell => Homes[cell.Key] == "failure");
            TableNode Of(IEnumerable<(string Key, Node Value)> entries) => new(place, [.. entries.Select(cell => KeyValuePair.Create(cell.Key, cell.Value))], Inherits: true);
            stations.Add(Of(cells.GroupBy(cell => Homes[cell.Key]).SelectMany(home => home.Key == "" ? home.ToList() : [(home.Key, (Node)Of(home))])));
        }
        problems.ThrowIfAny();
        return new ListNode(table.HeaderPlace, stations);
    }
}
