using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Reads what feeds a station: <c>after</c>, and each input's buffer and transport.</summary>
internal static class InputReader
{
    public const int MostInputs = 100;

    /// <summary>Where a dotted key sets one input's value, the station's value for the others stands under this key.</summary>
    public const string Others = "others";

    /// <summary>What people put between names in a cell.</summary>
    public const string Separators = ";,|+&";

    /// <summary>What they write there for a station that nothing feeds.</summary>
    private static readonly string[] Nothing = ["-", "\u2013", "\u2014", "none", "start", "[]"];

    /// <summary>The numbers of the stations that feed one. It records nothing, since the buffer is read first.</summary>
    public static int[] Feeders(Fields own, int index, string[] names)
    {
        string key = StationKeys.After.Name;
        IEnumerable<Node>? named = own[key] switch
        {
            null => null,
            ListNode { Items.Count: <= MostInputs } list => list.Items,
            TextNode text when names.Contains(text.Value) => [text],
            TextNode text when Nothing.Contains(text.Value.Trim().ToLowerInvariant()) => [],
            TextNode text => Split(text.Value, names).Select(name => text with { Value = name }),
            var other => [other],
        };
        if (named is null)
            return index == 0 ? [] : [index - 1];
        int[] feeders = [.. named.Select(node => Find(own, key, node, names) ?? -1)];
        if (feeders.Where(i => i >= 0).CountBy(i => i).FirstOrDefault(same => same.Value > 1) is { Value: > 1 } twice)
            own.Error(key, $"names {Spelling.Excerpt(names[twice.Key])} twice. A start takes one job from each station; name each once.");
        return feeders;
    }

    /// <summary>A station by its name, or by its number from 1.</summary>
    public static int? Find(Fields table, string key, Node node, string[] names)
    {
        if (node is NumberNode number && Allowed.Count(1, names.Length).Holds(number.Value) && !names.Contains(number.Shown))
            return (int)number.Value - 1;
        string? name = node is TextNode text ? text.Value : (node as NumberNode)?.Shown;
        if (name is not null && Array.IndexOf(names, name) is >= 0 and var known)
            return known;
        if (int.TryParse(name, out int place) && place >= 1 && place <= names.Length)
            return place - 1;
        if (names.Length == 0)
            return null;

        string orList = key == StationKeys.After.Name ? $", or list up to {MostInputs}" : "";
        table.Problems.Add(
            node.Place,
            name is null
                ? $"{table.Path}{key} must name a station{orList}, not {node.Shown}."
                : $"{table.Path}{key} names '{Spelling.Excerpt(name)}', and there is no such station. {Spelling.Suggest(name, names)}"
        );
        return null;
    }

    /// <summary>Puts <c>after</c> into the resolved job by name, unless it is the default.</summary>
    public static Station RecordFeeders(StationReading at, StationKey key, Station station)
    {
        if (!at.FollowsPrevious)
            at.Own.Record(key.Name, Json.List(at.Feeders.Select(i => (JsonNode?)at.Line.Names.ElementAtOrDefault(i))));
        return station;
    }

    /// <summary>Each input's buffer, where the station gives a list of them.</summary>
    public static int[]? Buffers(StationReading at) =>
        Each(
            at,
            StationKeys.Buffer,
            node =>
                LimitsReader.IsUnlimited(node) ? Limits.None : (int?)at.Own.Check(node, StationKeys.Buffer.Name, StationKeys.Buffer.Allowed)
        );

    /// <summary>Completes the inputs, and leaves them out where the station simply follows the one before.</summary>
    public static Station ReadTransport(StationReading at, StationKey key, Station station)
    {
        double[] times =
            Each(at, key, node => at.Own.Check(node, key.Name, key.Allowed))
            ?? [.. Enumerable.Repeat(at.Feeders.Length > 0 ? at.Number(key) : 0, at.Feeders.Length)];
        if (at.Feeders.Length == 0 && !key.IsSilent(at.Own[key.Name]) && at.Own.Table[key.Name] is not ListNode)
        {
            at.Own.Error(
                key.Name,
                "has no use, since no station feeds this one. Transport is the time to a station; remove it, or give it to the next."
            );
        }

        if (Array.TrueForAll(times, time => time == 0))
        {
            at.Own.Resolved?.Remove(key.Name);
            if (at.FollowsPrevious)
                return station with { Inputs = null };
        }

        return station with
        {
            Inputs = [.. at.Feeders.Select((from, i) => new Inlet(from, station.Inputs?[i].Buffer ?? station.Buffer, times[i]))],
        };
    }

    /// <summary>A name may itself hold one separator, so the one that leaves only names is taken if there is one.</summary>
    private static string[] Split(string cell, string[] names) =>
        Separators
            .Select(mark => cell.Split(mark, MostInputs, StringSplitOptions.TrimEntries))
            .FirstOrDefault(parts => parts.All(names.Contains))
        ?? cell.Split([.. Separators], MostInputs, StringSplitOptions.TrimEntries);

    /// <summary>What dotted keys such as <c>buffer.2</c> have made of one number, or of the line's default, as a list.</summary>
    private static ListNode? Spread(StationReading at, StationKey key)
    {
        if (at.Own[key.Name] is not TableNode { Inherits: true } set)
            return null;
        string[] numbers = [.. at.Feeders.Select((_, i) => $"{i + 1}")];
        foreach (string stray in set.Entries.Select(entry => entry.Key).Except([.. numbers, Others]))
        {
            at.Own.Error(
                key.Name,
                $"has no entry '{Spelling.Excerpt(stray)}'. The station has {Figures.Count(numbers.Length, "input")}, numbered from 1."
            );
        }

        var usual = set[Others] ?? at.DefaultOf(key) ?? (key.Default is { } value ? new NumberNode(set.Place, value) : null);
        if (usual is null && numbers.Any(number => set[number] is null))
            at.Own.Error(key.Name, $"is missing for the other inputs. Give the station one, or line.{key.Name} for all.");
        return new ListNode(set.Place, [.. numbers.Select(number => set[number] ?? usual ?? new NumberNode(set.Place, 0))]);
    }

    /// <summary>Null unless the station's own value is a list. One that is the same for all inputs is recorded as one value.</summary>
    private static T[]? Each<T>(StationReading at, StationKey key, Func<Node, T?> read)
        where T : struct
    {
        if ((Spread(at, key) ?? at.Own[key.Name]) is not ListNode list)
            return null;
        if (list.Items.Count != at.Feeders.Length)
        {
            at.Own.Error(
                key.Name,
                $"lists {Figures.Count(list.Items.Count, "value")}, and the station has {Figures.Count(at.Feeders.Length, "input")}. "
                    + "Give one number for all, or one for each station in its after, in that order."
            );
            return new T[at.Feeders.Length];
        }

        T[] values = [.. list.Items.Select(node => read(node) ?? default)];
        at.Own.Record(key.Name, values.Distinct().Count() == 1 ? list.Items[0].ToJson() : list.ToJson());
        return values;
    }
}
