using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Which key each column of a stations table gives, from its header.</summary>
/// <param name="own">The job's own headers for our keys.</param>
/// <param name="ignored">Headers that it says are none of ours.</param>
internal sealed class StationColumns(IReadOnlyDictionary<string, string> own, IReadOnlyList<string> ignored)
{
    public const string Ignore = "ignore";

    /// <summary>A header with one of these words is about that key, unless another word says that it is only a fact beside it.</summary>
    private static readonly string[] Telling = ["cycle", "buffer", "mtbf", "mttr", "availability", "scrap", "rework", "setup", "changeover",
        "servers", "batch", "transport"],
        Asides = ["cost", "costs", "price", "reason", "owner", "id", "no", "code", "source", "comment", "note", "date", "type", "name"];

    /// <summary>Common headers that are a letter away from one of ours.</summary>
    private static readonly string[] Words = ["date", "code", "model", "node", "made", "fill", "list", "lean", "need", "match", "patch",
        "status", "location", "operator", "option", "section", "stop"];

    private static readonly string[] Counted = ["pcs", "pc", "pieces", "parts", "jobs", "units", "places", "slots", "qty", "no", "number",
        "count", "n", "stk", "stuck", "stück", ""];

    /// <summary>It is turned into an mtbf as the table is read, so that shorter repairs then raise it.</summary>
    public static StationKey Availability { get; } =
        new("availability", KeyType.Number, "mtbf / (mtbf + mttr)")
        {
            Allowed = new Allowed(1e-4, 100, "a share above 0, or a percentage up to 100") { TakesPercent = true },
            Headers = "avail, technical availability, machine availability",
        };

    public static IReadOnlyList<StationKey> All { get; } = [.. StationKeys.Columns.Select(entry => entry.Column), Availability];

    private static Dictionary<string, (StationKey Key, int Rank)> Known { get; } =
        All.SelectMany(key => $"{key.Name},{key.Headers}".TrimEnd(',').Split(',')
            .Select((header, rank) => (Letters(header), (key, rank)))).DistinctBy(entry => entry.Item1).ToDictionary();

    public Wanted Wanted => new(header => Match(header) is not null, 2) { Label = headers => Best(headers, StationKeys.Name) };

    /// <summary>Tells it from another.</summary>
    public string Shape => string.Join('\n', ["stations", .. own.Select(entry => $"{entry}"), .. ignored]);

    public Dictionary<StationKey, int> In(Sheet table)
    {
        foreach (string header in own.Values.Concat(ignored))
            table.Require(header);
        var problems = new Problems();
        Dictionary<StationKey, int> columns = [];
        foreach (var key in All)
        {
            if (Best(table.Columns, key) is { } column)
                columns[key] = table.Use(column, key.Name);
        }

        foreach (int column in table.Named)
        {
            var header = table.Columns[column];
            string skip = $"or leave it out with columns = {{ {Ignore} = [\"{Spelling.Excerpt(header.Text)}\"] }}.";
            if (ignored.Any(header.IsNamed))
            {
                table.Use(column, Sheet.LeftOutColumn);
            }
            else if (Match(header)?.Key is { } key && (columns[key] == column ? UnitProblem(key, header, table.Options)
                : key == StationKeys.Name || own.ContainsKey(key.Name) ? null
                : $"gives the {key.Name}, and so does {table.Columns[columns[key]].Shown}. Remove one, {skip}") is { } problem)
            {
                problems.Add(table.HeaderPlace, $"the column {header.Shown} {problem}");
            }
            else if (Match(header) is null && NearMiss(header) is { } near && !columns.ContainsKey(near))
            {
                problems.Add(table.HeaderPlace,
                    $"the column {header.Shown} is nearly one of ours. Did you mean '{near.Name}'? Rename it, "
                    + $"or say so under [line] with columns = {{ {near.Name} = \"{Spelling.Excerpt(header.Text)}\" }}; {skip}"
                    + (near.Name == "mean" && table.Named.Count(other => NearMiss(table.Columns[other]) == near) > 1
                        ? " The table gives one product's times, and the others' go in the job, under [[line.products]]."
                        : ""));
            }
        }

        if (columns.Count == 0 && problems.Count == 0)
        {
            problems.Add(
                table.HeaderPlace,
                $"none of these columns is known: "
                    + $"{string.Join(", ", table.Named.Take(20).Select(column => table.Columns[column].Shown))}. "
                    + $"Give them our names under [line], "
                    + $"as in columns = {{ name = \"Anlage\", mean = \"Taktzeit\" }}. "
                    + $"Ours are {string.Join(", ", All.Select(key => key.Name))}."
            );
        }

        problems.ThrowIfAny();
        table.ShareUnit([.. columns.Where(entry => entry.Key.Allowed.Unit == Unit.Time && StationKeys.Service.Parts.Contains(entry.Key))
            .Select(entry => entry.Value)]);
        table.WarnOfUnused("To read one, give it our name under [line], as in columns = { mean = \"Takt\" }.");
        return columns;
    }

    private static string Letters(string header) => string.Concat(header.ToLowerInvariant().Where(char.IsLetterOrDigit));

    private static StationKey? NearMiss(ColumnHeader header)
    {
        string letters = Letters(header.Key);
        string[] words = [.. header.Key.Replace("set-up", "setup", StringComparison.Ordinal).Split('_', '-', '.', '/').Select(Letters)];
        var near = Known.Where(known => known.Key.Length >= 4 && Spelling.Distance(letters, known.Key) <= (known.Key.Length < 8 ? 1 : 2));
        return Words.Contains(letters) ? null
            : words is ["uptime"] ? Availability
            : near.Select(known => known.Value.Key).FirstOrDefault()
                ?? (words.Intersect(Asides).Any() ? null : words.Intersect(Telling).Select(word => Known[word].Key).FirstOrDefault());
    }

    /// <summary>Null if what the header says of the unit suits the key.</summary>
    private static string? UnitProblem(StationKey key, ColumnHeader header, TableOptions options)
    {
        if (header is { Dimension: null, Implied: { Time: not null } implied } && key.Allowed.Takes(implied.Kind) && options.Unit is null)
            return $"has a unit above it. {Allowed.UnitCure}";
        if (key.Type is KeyType.Text or KeyType.Stations
            || (header.Dimension is null && (header.Remark is null || header.Clock is not null)))
        {
            return null;
        }

        if (header.Dimension is { } given && key.Allowed.Takes(given.Kind))
            return given.Time is not null && options.Unit is null ? $"has a unit. {Allowed.UnitCure}" : null;
        bool isPlain = header.Dimension is null
            && (Letters(header.Remark ?? "") == key.Name || (key.Allowed.Unit is null && Counted.Contains(Letters(header.Remark ?? ""))));
        string wanted = key.Allowed.Unit == Unit.Time ? "a time, in s, min, h or d" : key.Allowed.Unit == Unit.Rate
            ? "a rate, such as 1/h"
            : key.Allowed.Takes(Unit.Share) ? "a share, or in %" : "a plain count";
        return isPlain
            ? null
            : $"gives the {key.Name}, which is {wanted}, and not in '{Spelling.Excerpt(header.Remark ?? $"{header.Dimension}")}'. "
            + $"Convert the column, or mend its header.";
    }

    private (StationKey Key, int Rank)? Match(ColumnHeader header) =>
        ignored.Any(header.IsNamed) ? null
        : own.FirstOrDefault(entry => header.IsNamed(entry.Value)).Key is { } name ? (All.First(key => key.Name == name), -1)
        : Known.TryGetValue(Letters(header.Key), out var known) ? known
        : null;

    private int? Best(IReadOnlyList<ColumnHeader> headers, StationKey key) =>
        headers.Index().Where(one => Match(one.Item)?.Key == key).OrderBy(one => Match(one.Item)?.Rank).Select(one => (int?)one.Index)
            .FirstOrDefault();
}
