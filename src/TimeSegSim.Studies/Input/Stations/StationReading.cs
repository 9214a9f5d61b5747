using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>What all stations of a line share while they are read.</summary>
/// <param name="Defaults">The line's table again, read under its own names, so that a mistake in a default is reported once.</param>
/// <param name="NeedsService">A schedule may take its times from a file instead.</param>
internal sealed record LineReading(Fields Table, Fields Defaults, JobFiles Files, Blocking Blocking, bool NeedsService)
{
    public bool IsShop => Table.Path == "network.";

    public bool HasArrivals => Table.Has("arrivals");

    /// <summary>Of all its stations.</summary>
    public string[] Names { get; init; } = [];

    public string[] Crews { get; init; } = [];

    /// <summary>The stops that stations have, and whether they leave a free moment. Many stations share theirs.</summary>
    public Dictionary<ValueList<PlannedStop>, bool> Timetables { get; } = [];

    /// <summary>If not, a station that takes a default would only repeat its mistake.</summary>
    public bool DefaultsAreSound { get; init; }

    /// <summary>Records a table's defaults for its stations, which check them as they take them.</summary>
    public static LineReading Open(Fields table, IEnumerable<StationKey> defaults, JobFiles files, Blocking blocking, bool needsService)
    {
        foreach (var key in defaults.Where(key => !key.IsSilent(table[key.Name])))
            table.Raw(key.Name);
        FailureReader.ForgetUsualClock(table.Resolved?[StationKeys.Failure.Name]);
        var again = new Fields(table.Table, table.Path, table.Problems, null);
        again.SkipRest();
        return new LineReading(table, again, files, blocking, needsService);
    }
}

/// <summary>One station being read. Its keys fall back on the line's.</summary>
internal sealed record StationReading(LineReading Line, Fields Own, int Index)
{
    /// <summary>Stands in for a service that is missing or wrong, so that reading goes on.</summary>
    private static readonly Distribution SomeTime = Distribution.Fixed(1);

    /// <summary>The numbers of the stations that feed it. One that could not be found is -1.</summary>
    public int[] Feeders => field ??= InputReader.Feeders(Own, Index, Line.Names);

    public bool FollowsPrevious => Index == 0 ? Feeders is [] : Feeders is [var only] && only == Index - 1;

    public Station Read() => Read(Line.Names[Index], StationKeys.All);

    public Station Read(string name, IEnumerable<StationKey> keys)
    {
        var station = new Station(name, Line.IsShop ? Distribution.Fixed(0) : SomeTime, default);
        foreach (var key in keys)
            station = key.Read?.Invoke(this, key, station) ?? station;
        return station;
    }

    /// <summary>The table that gives the station a key: its own, or the line's defaults.</summary>
    public Fields Source(StationKey key) => Own.Has(key.Name) || !key.HasLineDefault ? Own : Line.Defaults;

    /// <summary>The line's value of a key.</summary>
    public Node? DefaultOf(StationKey key) => Line.Table.Table[key.Name];

    public double Number(StationKey key)
    {
        double value = key.Number(Source(key)) ?? key.Default ?? 0;
        ForgetIfSilent(key);
        return value;
    }

    /// <summary>Null if there is none.</summary>
    public Distribution? Law(StationKey key)
    {
        var law = DistributionReader.Read(Source(key), key.Name, Line.Files, DefaultOf(key));
        ForgetIfSilent(key);
        return law;
    }

    /// <summary>Leaves a key out of the resolved job if neither the station nor the line says anything by it.</summary>
    public void ForgetIfSilent(StationKey key)
    {
        if (key.IsSilent(Own.Table[key.Name]) && key.IsSilent(DefaultOf(key)))
            Own.Resolved?.Remove(key.Name);
    }

    /// <summary>
    /// A key that is a list of tables, or null if it is something else. Dotted keys adjust the entries of the line's list.
    /// </summary>
    public List<Fields>? Entries(StationKey key, int most)
    {
        var owner = Source(key);
        // A table's row with a whole mode of its own replaces the list.
        if (owner[key.Name] is TableNode { Inherits: true } set && (set[StationKeys.Mtbf.Name] is null
            || set[StationKeys.Mttr.Name] is null) && DefaultOf(key) is ListNode { Items.Count: > 0 } shared)
        {
            var changed = Line.Table.Problems.Try(() => Adjusted(shared, set, $"{owner.Path}{key.Name}")) ?? shared;
            owner = new Fields(new TableNode(set.Place, [new(key.Name, changed)]), owner.Path, owner.Problems, owner.Resolved);
        }

        if (owner[key.Name] is not ListNode list)
            return null;
        owner.Raw(key.Name);
        return list.Items.Count == 0 ? [] : owner.Tables(key.Name, most);
    }

    public Distribution Service(StationKey key)
    {
        if (Line.NeedsService && !Own.Has(key.Name) && DefaultOf(key) is null)
            Line.Table.Error(key.Name, $"is missing. Give it for the line, or for every station: service = {DistributionReader.Example}.");
        bool isWorthReading = Line.DefaultsAreSound || Own.Has(key.Name);
        return (isWorthReading ? DistributionReader.Read(Source(key), key.Name, Line.Files, DefaultOf(key)) : null) ?? SomeTime;
    }

    /// <summary>A key that is a table, over the line's.</summary>
    public Fields Table(StationKey key) =>
        Source(key) is var owner && owner[key.Name] is TableNode own
            ? DistributionReader.Merged(owner, key.Name, own, DefaultOf(key))
            : owner.Sub(key.Name);

    private static ListNode Adjusted(ListNode list, TableNode changes, string path)
    {
        List<Node> items = [.. list.Items];
        foreach (var (step, change) in changes.Entries)
        {
            int index = items.FindIndex(item => ((item as TableNode)?["name"] as TextNode)?.Value == step);
            if (index < 0 && !(int.TryParse(step, out index) && --index >= 0 && index < items.Count))
            {
                throw new BadInputException(
                    change.Place,
                    $"{path} is the line's list, which has no entry '{Spelling.Excerpt(step)}'. Its entries go by name, "
                        + $"or from 1 to {items.Count}."
                );
            }

            items[index] = TableNode.Over(change, items[index]);
        }

        return list with { Items = items };
    }
}
