using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Toml;

/// <summary>A value of a job as the user wrote it, with its place. Nodes never change: setting a key copies the path to it.</summary>
internal abstract record Node(Place Place)
{
    public JsonNode? ToJson() =>
        this switch
        {
            NumberNode { Exact: { } whole } => whole,
            NumberNode number => double.IsFinite(number.Value) ? Json.Number(number.Value) : Shown,
            TextNode text => text.Value,
            FlagNode flag => flag.Value,
            ListNode list => Json.List(list.Items.Select(item => item.ToJson())),
            TableNode table => Json.Table(table.Entries.Select(entry => (entry.Key, entry.Value.ToJson()))),
            _ => null,
        };

    /// <summary>For messages and labels.</summary>
    public string Shown =>
        this switch
        {
            NumberNode { Written.Text: { } text } => $"\"{Spelling.Excerpt(text)}\"",
            NumberNode number => double.IsInfinity(number.Value)
                ? number.Value > 0
                    ? "inf"
                    : "-inf"
                : double.IsNaN(number.Value)
                    ? "nan"
                    : $"{number.Value}",
            TextNode text => $"\"{Spelling.Excerpt(text.Value)}\"",
            FlagNode flag => flag.Value ? "true" : "false",
            ListNode => "a list",
            _ => "a table",
        };
}

/// <param name="Exact">An integer as written, which a double may not hold.</param>
internal sealed record NumberNode(Place Place, double Value, long? Exact = null) : Node(Place)
{
    /// <summary>Of a time or a rate that was written with its unit: which it is, and the text. The value is in the job's unit.</summary>
    public (Unit Kind, string Text)? Written { get; init; }
}

internal sealed record TextNode(Place Place, string Value) : Node(Place);

internal sealed record FlagNode(Place Place, bool Value) : Node(Place);

internal sealed record ListNode(Place Place, IReadOnlyList<Node> Items) : Node(Place)
{
    /// <summary>Whether its entries are the rows of a file.</summary>
    public bool IsFromTable { get; init; }
}

/// <param name="Inherits">Whether it only adjusts the line's default, even if it names a <c>dist</c>.</param>
internal sealed record TableNode(Place Place, IReadOnlyList<KeyValuePair<string, Node>> Entries, bool Inherits = false) : Node(Place)
{
    /// <summary>Two ways to say one thing: setting either drops the other.</summary>
    private static readonly (string, string)[] Rivals =
    [
        ("mean", "rate"),
        ("cv", "sd"),
        ("mttr", "repair"),
        ("mtbf", "uptime"),
        ("share", "run"),
        ("horizon", "jobs"),
        ("precision", "half_width"),
        ("maximize", "minimize"),
    ];

    /// <summary>
    /// Whether a dotted key has changed its <c>dist</c> or <c>blocking</c>, so that keys of the old choice may be left over.
    /// </summary>
    public bool IsSwitched { get; init; }

    public Node? this[string key]
    {
        get
        {
            for (int i = 0; i < Entries.Count; i++)
            {
                if (Entries[i].Key == key)
                    return Entries[i].Value;
            }

            return null;
        }
    }

    /// <summary>The distribution that a bare number stands for.</summary>
    public static TableNode OfFixedTime(NumberNode time) =>
        new(time.Place, [new("dist", new TextNode(time.Place, "fixed")), new("mean", time)]);

    /// <summary>What dotted keys have made of a value that is written elsewhere.</summary>
    public static Node Over(Node change, Node? old) =>
        change is TableNode { Inherits: true } parts && (old is NumberNode time ? OfFixedTime(time) : old) is TableNode under
            ? parts.Entries.Aggregate(under, (table, part) => table.With(part.Key, Over(part.Value, table[part.Key])))
            : change;

    public static bool AreRivals(string a, string b) => Rivals.Contains((a, b)) || Rivals.Contains((b, a));

    public TableNode With(string key, Node value) =>
        this with
        {
            Entries = this[key] is null
                ? [.. Entries.Where(entry => !AreRivals(entry.Key, key)), new(key, value)]
                : [.. Entries.Select(entry => entry.Key == key ? new(key, value) : entry)],
        };

    public TableNode Without(params string[] keys) => this with { Entries = [.. Entries.Where(entry => !keys.Contains(entry.Key))] };
}
