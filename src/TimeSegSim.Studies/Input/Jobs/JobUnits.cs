using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Jobs;

/// <summary>
/// Turns each time and rate that is written with its unit into a number in the job's own, before anything reads it. Sweeps, ranges,
/// experiments and searches then see only numbers.
/// </summary>
internal static class JobUnits
{
    public const string Key = "time_unit";

    /// <summary>Keys whose text is a name, though it may look like a time, as a station 2h does.</summary>
    private static readonly HashSet<string> Names =
    [
        "name", "after", "first", "last", "crew", "file", "column", "sheet", "station", "stations", "stops", "times", "where", "columns",
            "measure", "keys",
    ];

    /// <summary>Null if the job has none, or a wrong one.</summary>
    public static TimeUnit? Read(Fields top)
    {
        if (top.Text(Key) is not { } text)
            return null;
        if (TimeUnit.Find(text) is not { } unit || !TimeUnit.All.Contains(unit))
        {
            top.Error(Key, $"must be {TimeUnit.Choices}, not {top[Key]?.Shown}.");
            return null;
        }

        top.Record(Key, unit.Symbol);
        return unit;
    }

    /// <param name="key">The node's dotted key.</param>
    public static Node Convert(Node node, string key, TimeUnit? unit) =>
        unit is null ? node
        : node switch
        {
            TableNode table =>
                table with
                {
                    Entries =
                    [.. table.Entries.Select(entry => KeyValuePair.Create(entry.Key, Convert(entry.Value, $"{key}.{entry.Key}", unit)))]
                },
            ListNode list => list with { Items = [.. list.Items.Select(item => Convert(item, key, unit))] },
            TextNode text when !IsName(key.Split('.')) && Quantity.Parse(text.Value) is { Dimension.Time: not null } quantity =>
                new NumberNode(node.Place, quantity.In(unit)) { Written = (quantity.Dimension.Kind, text.Value) },
            _ => node,
        };

    /// <summary>A product's times go by the names of stations, whatever those are.</summary>
    private static bool IsName(string[] steps) =>
        steps is [.., "where" or "columns" or "arcs", _]
        || (Names.Contains(steps[^1]) && steps is not ([.., "products", "service", _] or [.., "products", _, "service", _]));
}
