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

    /// <summary>Words that people head a column with, and the column that they may mean.</summary>
    private static readonly (string Words, string Column)[] Synonyms =
    [
        ("dev sigma", "sd"),
        ("repair", "mttr"),
        ("failure", "mtbf"),
        ("machines parallel", "servers"),
        ("queue slots places", "buffer"),
        ("time cycle average takt", "mean"),
        ("distribution", "dist"),
        ("station machine process operation", "name"),
    ];

    private static readonly string[] TextColumns = ["name", "dist", "file", "column"],
        NoteColumns = ["note", "notes", "comment", "comments", "remark", "remarks", "description"];

    /// <summary>The table inside a station that each column belongs to, if any.</summary>
    private static readonly Dictionary<string, string> Homes = new([
        new("name", ""),
        new("buffer", ""),
        new("servers", ""),
        new("cards", ""),
        .. Fields.Inner,
    ]);

    public static ListNode Expand(Node stations, JobFiles files) =>
        stations switch
        {
            NumberNode count when Allowed.Count(1, MostStations).Holds(count.Value) => new ListNode(
                count.Place,
                [.. Enumerable.Repeat(new TableNode(count.Place, []), (int)count.Value)]
            ),
            TextNode name when !double.TryParse(name.Value, out _) => files.Parse(name, "stations", bytes =>
                Read(new CsvTable(bytes, name.Value, Homes.Keys))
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
            string? meant = Homes
                .Keys.OrderBy(key => key != words[0])
                .FirstOrDefault(key => key.Length > 2 && Spelling.IsNearOne(words[0], [key]))
                ?? Synonyms.FirstOrDefault(synonym => synonym.Words.Split(' ').Intersect(words).Any()).Column;
            return $"'{Spelling.Excerpt(column)}'{(meant is null ? "" : $" ({meant}?)")}";
        }

        var unknown = table
            .Columns.Where(column => CsvTable.Key(column) is not "" and var key && !Homes.ContainsKey(key) && !NoteColumns.Contains(key))
            .ToList();
        if (unknown.Count == 0)
            return;
        string units = unknown.Exists(column => column.AsSpan().ContainsAny('(', '['))
            ? " Leave units out, and give all times in one unit."
            : "";
        throw new BadInputException(
            table.HeaderPlace,
            $"these are not columns of a stations table: {string.Join(", ", unknown.Take(20).Select(Guess))}. "
                + $"Its columns are {string.Join(", ", Homes.Keys)} and note.{units}"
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

        var problems = new Problems();
        string[] keys = [.. table.Columns.Select(CsvTable.Key)];
        RefuseUnknownColumns(table);
        List<Node> stations = [];
        for (int row = 0; row < table.Rows; row++)
        {
            var place = table.PlaceOf(row);
            List<(string Key, Node Value)> cells = [];
            for (int column = 0; column < keys.Length; column++)
            {
                string text = table.Cell(row, column).ToString().Normalize();
                if (text == "" || !Homes.ContainsKey(keys[column]))
                    continue;
                var (r, c) = (row, column);
                if (TextColumns.Contains(keys[column]))
                {
                    cells.Add((keys[column], new TextNode(place, text.Replace('\n', ' ').Replace('\u00A0', ' '))));
                }
                else if (text.ToLowerInvariant() is "inf" or "\u221E")
                {
                    cells.Add((keys[column], new NumberNode(place, double.PositiveInfinity)));
                }
                else if (
                    problems.Try(() =>
                        new NumberNode(
                            place,
                            table.Number(
                                r,
                                c,
                                Allowed.NotNegative,
                                text.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? MeasuredCure : EmptyCure
                            )
                        )
                    ) is
                    { } number
                )
                {
                    cells.Add((keys[column], number));
                }
            }
            if (
                cells.Exists(cell => cell is ("mtbf", NumberNode { Value: 0 }))
                && !cells.Exists(cell => cell is ("mttr", NumberNode { Value: > 0 }))
            )
            {
                cells.RemoveAll(cell => Homes[cell.Key] == "failure");
            }

            TableNode Of(IEnumerable<(string Key, Node Value)> entries) =>
                new(place, [.. entries.Select(cell => KeyValuePair.Create(cell.Key, cell.Value))], Inherits: true);
            stations.Add(
                Of(cells.GroupBy(cell => Homes[cell.Key]).SelectMany(home => home.Key == "" ? home.ToList() : [(home.Key, (Node)Of(home))]))
            );
        }
        problems.ThrowIfAny();
        return new ListNode(table.HeaderPlace, stations);
    }
}
