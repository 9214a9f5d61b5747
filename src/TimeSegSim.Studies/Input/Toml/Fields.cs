using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Toml;

/// <summary>
/// Reads one table's keys. A bad value is reported and reads as absent, so that reading goes on. What is read, defaults
/// included, is written to <see cref="Resolved"/>; a key that nobody asks for is an error.
/// </summary>
internal sealed class Fields
{
    private readonly HashSet<string> asked = [];
    private bool acceptsAll;

    public Fields(TableNode table, string path, Problems problems, JsonObject? resolved)
    {
        (Table, Path, Problems, Resolved) = (table, path, problems, resolved);
        problems.Watch(this);
    }

    public TableNode Table { get; }

    /// <summary>The table's dotted name and a dot, or nothing at the top.</summary>
    public string Path { get; }

    public Problems Problems { get; }

    public JsonObject? Resolved { get; }

    /// <summary>Keys that came from a default, and so are no mistake if this table has no use for them.</summary>
    public IReadOnlyCollection<string> Inherited { get; init; } = [];

    public Node? this[string key]
    {
        get
        {
            asked.Add(key);
            return Table[key];
        }
    }

    public bool Has(string key) => this[key] is not null;

    public Place PlaceOf(string key) => Table[key]?.Place ?? Table.Place;

    public void Error(string key, string problem) => Problems.Add(PlaceOf(key), $"{Path}{key} {problem}");

    public void Require(string key, string cure)
    {
        if (!Has(key))
            Error(key, $"is missing. {cure}");
    }

    public void Record(string key, JsonNode? value) => Resolved?[key] = value;

    /// <summary>The node as it stands, for values that another reader will check.</summary>
    public Node? Raw(string key)
    {
        if (Resolved is not null && Table[key] is { } node)
            Record(key, node.ToJson());
        return this[key];
    }

    public double? Number(string key, Allowed allowed)
    {
        if (this[key] is not { } node || Check(node, key, allowed) is not { } value)
            return null;
        if (Resolved is not null)
            Record(key, Json.Number(value));
        return value;
    }

    public double Number(string key, Allowed allowed, double fallback) =>
        Number(key, allowed) ?? Default(key, fallback, Json.Number(fallback));

    public int Count(string key, int least, int most, int fallback) => (int)Number(key, Allowed.Count(least, most), fallback);

    public double[]? Numbers(string key, Allowed allowed, int most) =>
        List(key, most, "such as [1, 2]") is { } items && Raw(key) is not null
            ? [.. items.Select(item => Check(item, key, allowed)).OfType<double>()]
            : null;

    public double? Check(Node node, string key, Allowed allowed)
    {
        if (node is NumberNode number && allowed.Holds(number.Value) && (number.Written is not var (kind, _) || allowed.Takes(kind)))
            return number.Value + 0.0;
        var quantity = node is TextNode written ? Quantity.Parse(written.Value) : null;
        if (quantity is { Dimension.Time: null } percentage && allowed.Takes(Unit.Share) && allowed.Holds(percentage.In(null)))
            return percentage.In(null);
        if (quantity is { Dimension: { Time: not null } dimension } && allowed.Takes(dimension.Kind))
        {
            Problems.Add(node.Place, $"{Path}{key} is {node.Shown}, which has a unit. {Allowed.UnitCure}");
            return null;
        }

        string hint =
            node is not TextNode text ? ""
            : double.TryParse(text.Value, out _) ? node.Place.Line > 0 ? " Write the number without quotes." : ""
            : allowed.Unit is null || text.Value is not [>= '0' and <= '9', ..] ? ""
            : Quantity.IsClock(text.Value) ? $" {Quantity.ClockCure}"
            : allowed.Unit == Unit.Rate ? " A rate with its unit is written as \"80/h\"."
            : " A time with its unit is written as \"40 s\", \"1.5 min\", \"2 h\", \"5 d\" or \"0:15:00\".";
        if (node is NumberNode large && large.Value > allowed.Most && allowed.Cure is { } cure)
            hint = $" {cure}";
        if (node is NumberNode { Value: >= 1 and <= 100 } percent && allowed.IsShare && allowed.Holds(percent.Value / 100))
            hint = $" Do you mean {percent.Value / 100:G12}, for {percent.Shown}%?";
        Problems.Add(node.Place, $"{Path}{key} must be {allowed.Words}, not {node.Shown}.{hint}");
        return null;
    }

    public bool Flag(string key, bool fallback)
    {
        if (this[key] is not (null or FlagNode) and var node)
            Error(key, $"must be true or false, not {node.Shown}.");
        bool value = (Table[key] as FlagNode)?.Value ?? fallback;
        return Default(key, value, value);
    }

    public string? Text(string key)
    {
        if (Raw(key) is not { } node)
            return null;
        if (node is TextNode { Value: { Length: > 0 and <= 1000 } text } && !text.Any(c => char.IsControl(c) || c >= '\uFFFE'))
            return text;
        Error(key, node is TextNode ? "must be one line of 1 to 1,000 characters." : $"must be text in quotes, not {node.Shown}.");
        return null;
    }

    public string[]? Texts(string key, int most)
    {
        if (List(key, most, "such as [\"a\", \"b\"]") is not { } items)
            return null;
        if (items.All(item => item is TextNode) && Raw(key) is not null)
            return [.. items.Cast<TextNode>().Select(item => item.Value)];
        Error(key, "must be a list of texts in quotes.");
        return null;
    }

    /// <summary>The index of one of the words, in any letter case. Absent or wrong, it is the first.</summary>
    public int Choice(string key, params string[] words)
    {
        int index = Text(key) is { } text
            ? Array.FindIndex(words, word => word.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase)
            || word.Equals(string.Concat(text.Where(char.IsLetter)), StringComparison.OrdinalIgnoreCase))
            : 0;
        if (index < 0)
            Error(key, $"cannot be {Table[key]?.Shown}. {Spelling.Suggest((Table[key] as TextNode)?.Value ?? "", words)}");
        return Default(key, Math.Max(0, index), words[Math.Max(0, index)]);
    }

    public IReadOnlyList<Node>? List(string key, int most, string example)
    {
        if (this[key] is not { } node)
            return null;
        if (node is ListNode { Items.Count: > 0 } list && list.Items.Count <= most)
            return list.Items;
        Error(key, $"must be a list of 1 to {most:N0} entries, {example}.");
        return null;
    }

    /// <summary>An absent table reads as an empty one.</summary>
    public Fields Sub(string key)
    {
        if (this[key] is not (null or TableNode) and var node)
            Error(key, $"must be a table, such as [{Path}{key}] or {{ ... }}, not {node.Shown}.");
        return Open(key, Table[key] as TableNode ?? new TableNode(Table.Place, []));
    }

    /// <summary>Reads a table that stands for the key's value, such as one merged with its default.</summary>
    public Fields Open(string key, TableNode table, IReadOnlyCollection<string>? inherited = null)
    {
        JsonObject? resolved = Resolved is null ? null : [];
        Record(key, resolved);
        return new Fields(table, $"{Path}{key}.", Problems, resolved) { Inherited = inherited ?? [] };
    }

    public List<Fields> Tables(string key, int most)
    {
        static string Label(TableNode table, int i) =>
            table["name"] is TextNode { Value: not "" } name ? Spelling.Excerpt(name.Value) : $"{i + 1}";
        var items = List(key, most, $"each a table: [[{Path}{key}]] or {{ ... }}") ?? [];
        foreach (var item in items.Where(item => item is not TableNode))
            Problems.Add(item.Place, $"each entry of {Path}{key} must be a table, {{ ... }}, not {item.Shown}.");
        List<Fields> tables =
        [
            .. items
                .OfType<TableNode>()
                .Select((table, i) => new Fields(table, $"{Path}{key}.{Label(table, i)}.", Problems, Resolved is null ? null : [])),
        ];
        if (Resolved is not null && tables.Count > 0)
            Record(key, Json.List(tables.Select(table => table.Resolved)));
        return tables;
    }

    /// <summary>An empty list says no more than none does.</summary>
    public List<Fields> TablesOrNone(string key, int most) => this[key] is ListNode { Items.Count: 0 } ? [] : Tables(key, most);

    /// <summary>Reads each table's name, and refuses two alike.</summary>
    public static string[] Names(IReadOnlyList<Fields> tables, Func<int, string> fallback)
    {
        string[] names = [.. tables.Select((table, i) => table.Text("name") ?? table.Default("name", fallback(i), fallback(i)))];
        HashSet<string> seen = [];
        for (int i = 0; i < names.Length; i++)
        {
            if (!seen.Add(names[i]))
                tables[i].Error("name", $"\"{Spelling.Excerpt(names[i])}\" is used twice. Give each its own name.");
        }

        return names;
    }

    /// <summary>Accepts whatever is there, when an earlier mistake leaves no way to know what should be.</summary>
    public void SkipRest() => acceptsAll = true;

    public void ReportUnknownKeys()
    {
        if (acceptsAll)
            return;
        foreach (var (key, node) in Table.Entries)
        {
            if (
                asked.Contains(key)
                || Inherited.Contains(key)
                || (Table.IsSwitched && Table["dist"] is not null && key is ("cv" or "sd" or "k" or "mode"))
            )
            {
                continue;
            }

            Problems.Add(node.Place, $"'{Spelling.Excerpt(key)}' is not a key of {(Path == "" ? "this file" : Path[..^1])}. {Cure(key)}");
        }
    }

    public bool Knows(string key) => asked.Contains(key);

    /// <summary>A key that is spelt right but is in the wrong table is shown its place.</summary>
    private string Cure(string key) =>
        Problems.Homes.TryGetValue(key, out string? inner) && asked.Contains(inner)
            ? $"It goes inside {inner}, as in {inner} = {{ {key} = ... }}."
        : Table["dist"] is TextNode dist && Problems.Homes.ContainsKey(key)
            ? $"The {Spelling.Excerpt(dist.Value)} distribution has no such "
                + $"parameter.{(key is "mean" or "rate" ? " To make all its times 5% shorter, set factor = 0.95." : " Leave it out.")}"
        : !Spelling.IsNearOne(key, asked) && Problems.HomeOf(key) is { } home
            ? $"It is a key of {(home == "" ? "the job itself, above the first table" : home[..^1])}."
        : Spelling.Suggest(key, asked);

    private T Default<T>(string key, T value, JsonNode? json)
    {
        Record(key, json);
        return value;
    }
}
