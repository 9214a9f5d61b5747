using System.Text.Json.Nodes;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Jobs;

/// <summary>
/// A change to one value of a job, such as <c>line.stations.mill.buffer</c>. Entries of a list go by name or by number from 1.
/// </summary>
internal sealed record Setting(string Key, Node Value)
{
    /// <summary>As a result's <c>params</c> shows them.</summary>
    public static JsonObject Params(IEnumerable<Setting> settings) =>
        Json.Table(settings.Select(setting => (setting.Key, setting.Value.ToJson())));
}

internal static class DottedKey
{
    /// <summary>Room for the longest name, and as deep as a job file may nest. They bound the recursion below.</summary>
    private const int LongestKey = 1200,
        MostDots = 32;

    /// <summary>Shorter keys go first, so that a count of stations is set before one of those stations is.</summary>
    public static TableNode Apply(TableNode job, IEnumerable<Setting> settings, JobFiles files) =>
        settings
            .SelectMany(setting => Flatten(setting.Key, setting.Value, table => table["dist"] is not null || table.Entries.Count == 0))
            .OrderBy(setting => setting.Key.AsSpan().Count('.'))
            .Aggregate(job, (root, setting) => (TableNode)Set(root, "", setting.Key, setting, files));

    /// <summary>TOML reads an unquoted a.b as nested tables. This makes it a dotted key again.</summary>
    public static IEnumerable<Setting> Flatten(string key, Node value, Func<TableNode, bool> isValue) =>
        value is TableNode table && (key == "" || !isValue(table))
            ? table.Entries.SelectMany(entry => Flatten(key == "" ? entry.Key : $"{key}.{entry.Key}", entry.Value, isValue))
            : [new Setting(key, value)];

    public static Setting ParseFlag(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } key, var value]
            ? new Setting(key, TomlFile.ParseValue(value, new Place($"--set {Spelling.Excerpt(text)}")))
            : throw new BadInputException(
                new Place($"--set {Spelling.Excerpt(text)}"),
                "write it as key=value, such as --set line.buffer=5."
            );

    /// <summary>The value that a key has now, or null. A station's key falls back on the line's.</summary>
    public static Node? Find(TableNode job, string key, JobFiles files)
    {
        // Setting a marker shows where the key leads, by the one set of rules.
        var marker = new FlagNode(default, true);
        static IEnumerable<(string Step, Node Node)> Children(Node? node) =>
            node is TableNode table
                ? table.Entries.Select(entry => (entry.Key, entry.Value))
                : (node as ListNode)?.Items.Select((item, i) => ($"{i}", item)) ?? [];
        string[]? PathIn(Node node) =>
            ReferenceEquals(node, marker)
                ? []
                : Children(node)
                    .Select(child => PathIn(child.Node) is { } rest ? (string[])[child.Step, .. rest] : null)
                    .FirstOrDefault(path => path is not null);
        Node? Follow(string[] path) =>
            path.Aggregate((Node?)job, (node, step) =>
                Children(
                        node is not null && job["line"] is TableNode line && ReferenceEquals(node, line["stations"])
                            ? StationTable.Expand(line, files)
                            : node
                    )
                    .FirstOrDefault(child => child.Step == step)
                    .Node
            );

        string[] steps = PathIn(Apply(job, [new Setting(key, marker)], files)) ?? [];
        bool hasDefault = steps is ["line", "stations", _, var name, ..] && StationKeys.LineDefaults.Any(known => known.Name == name);
        return Follow(steps) ?? (hasDefault ? Follow(["line", .. steps[3..]]) : null);
    }

    /// <summary>The node at <paramref name="path"/>, with the <paramref name="rest"/> of the key set inside it.</summary>
    private static Node Set(Node? node, string path, string rest, Setting setting, JobFiles files)
    {
        var place = setting.Value.Place;
        if (setting.Key.Length > LongestKey || setting.Key.AsSpan().Count('.') > MostDots)
            throw new BadInputException(place, $"the key {Spelling.Excerpt(setting.Key)} is too long to name anything.");
        if (path == "line" && rest.StartsWith("stations.", StringComparison.Ordinal) && node is TableNode line
            && line["stations"] is NumberNode or TextNode)
        {
            node = line.With("stations", StationTable.Expand(line, files));
        }

        if (node is NumberNode time && rest is ("mean" or "rate" or "dist" or "cv" or "sd" or "factor"))
            node = TableNode.OfFixedTime(time);
        if (node is (NumberNode or TextNode) && rest.All(char.IsAsciiDigit) && IsOfInput(path))
            node = new TableNode(node.Place, [new(InputReader.Others, node)], Inherits: true);

        string head = rest.Split('.')[0];
        Node Inner(Node? child, string part) =>
            part == rest ? setting.Value : Set(child, path == "" ? part : $"{path}.{part}", rest[(part.Length + 1)..], setting, files);

        if (node is ListNode list)
        {
            var (index, step) = FindEntry(list, path, rest, setting);
            return list with { Items = [.. list.Items.Select((item, i) => i == index ? Inner(item, step) : item)] };
        }
        if (node is not (null or TableNode or FlagNode { Value: false }))
        {
            throw new BadInputException(
                place,
                $"{Spelling.Excerpt(setting.Key)}: {path} is {node.Shown}, which has no key '{Spelling.Excerpt(head)}'. Set {path} itself."
            );
        }

        var table = node as TableNode ?? new TableNode(place, [], Inherits: true);
        if (rest is "dist" or "blocking")
            table = table with { IsSwitched = true };

        // A uniform law's ends would become another law's truncation.
        static bool IsBounded(Node? dist) => dist is TextNode { Value: "uniform" or "triangular" };
        if (rest == "dist" && IsBounded(table["dist"]) && !IsBounded(setting.Value))
            table = table.Without("min", "mode", "max");
        return table.With(head, Inner(table[head], head));
    }

    private static bool IsOfInput(string path) =>
        path.Split('.') is ["line", "stations", _, .., var name] && StationKeys.All.Any(key => key.IsOfInput && key.Name == name);

    /// <summary>The entry that the <paramref name="rest"/> of a key begins with, and the part of the key that names it.</summary>
    private static (int Index, string Step) FindEntry(ListNode list, string path, string rest, Setting setting)
    {
        // A name may itself hold dots.
        var names = list.Items.Select(item => ((item as TableNode)?["name"] as TextNode)?.Value).ToList();
        var given = names.OfType<string>().ToList();
        if (given.Where(n => rest == n || rest.StartsWith(n + ".", StringComparison.Ordinal)).MaxBy(n => n.Length) is { } name)
            return (names.IndexOf(name), name);
        string head = rest.Split('.')[0];
        if (int.TryParse(head, out int number) && number >= 1 && number <= names.Count)
            return (number - 1, head);
        if (head.Split(' ') is ["station", var place] && int.TryParse(place, out number) && number >= 1 && number <= names.Count
            && names[number - 1] is null && path.EndsWith("stations", StringComparison.Ordinal))
        {
            return (number - 1, head);
        }

        throw new BadInputException(
            setting.Value.Place,
            $"{Spelling.Excerpt(setting.Key)}: {path} has no entry '{Spelling.Excerpt(head)}'. "
                + (given.Count > 0
                    ? $"Its entries go by name, or from 1 to {names.Count}. {Spelling.Suggest(head, given)}"
                    : $"Its entries go by number, from 1 to {names.Count}.")
        );
    }
}
