using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>The keys that a search may set, with their values and costs. A design is a number for each.</summary>
internal sealed class SearchedKeys
{
    public const string Fewest = "fewest";

    private const int MostKeys = 500;

    /// <summary>Keys that count things of which there must be one.</summary>
    private static readonly string[] Counts = ["servers", "carriers", "size", "cards", "batch"];

    private readonly Reading job;
    private readonly List<Axis> lists;
    private readonly List<(string Key, double Least, Place Place)> shared = [];
    private readonly Dictionary<string, double> costs = [];

    /// <summary>The sharing whose total is to be the fewest, and its first key among those that are shared.</summary>
    private (int Number, int First, int Keys)? open;

    public SearchedKeys(Reading job, Fields table)
    {
        this.job = job;
        lists = Axis.ReadAll(table, "choose");
        Space = new DesignSpace(
            [.. lists.Select(list => list.Values.Count)],
            [.. table.Tables("allocate", MostKeys).Select(ReadSharing).OfType<Sharing>()]
        );
    }

    public bool HasCosts => costs.Count > 0;

    public DesignSpace Space { get; }

    /// <summary>Of the total that is to be the fewest: its keys, and the least that it can be.</summary>
    public int OpenKeys => open?.Keys ?? 0;

    public int OpenLeast => (int)shared.Skip(open?.First ?? 0).Take(OpenKeys).Sum(key => key.Least);

    /// <summary>The job's own values in the proportions of a design, if they are all shares of totals.</summary>
    public int[]? OwnDesign =>
        lists.Count == 0 && OwnSettings().Select(setting => (setting.Value as NumberNode)?.Value ?? double.NaN).ToList() is var own
            && own.Count == shared.Count && own.TrueForAll(double.IsFinite)
            ? Space.Nearest([.. own.Zip(shared, (value, key) => value - key.Least)])
            : null;

    public string[] Names => [.. lists.Select(list => list.Key), .. shared.Select(key => key.Key)];

    /// <summary>The cost of the job's own values, or null if it leaves a costed key unsaid.</summary>
    public double? OwnCost =>
        costs.Aggregate((double?)0, (sum, cost) =>
            sum + cost.Value * (DottedKey.Find(job.Top.Table, cost.Key, job.Files) as NumberNode)?.Value
        );

    /// <summary>The job's own value of each searched key that it gives one.</summary>
    public IEnumerable<Setting> OwnSettings() =>
        Names.SelectMany(key => DottedKey.Find(job.Top.Table, key, job.Files) is { } value ? new[] { new Setting(key, value) } : []);

    public Setting[] Settings(int[] design) =>
        [
            .. lists.Select((list, i) => list.At(design[i])),
            .. shared.Select((key, i) => new Setting(key.Key, new NumberNode(key.Place, key.Least + design[lists.Count + i]))),
        ];

    public JsonObject Params(int[] design) => Setting.Params(Settings(design));

    /// <summary>With so many units, beyond their least, in the total that is to be the fewest.</summary>
    public DesignSpace SpaceOf(int units) => Space.With(open?.Number ?? -1, units);

    public double Cost(int[] design) =>
        costs.Count == 0
            ? 0
            : Settings(design)
                .Sum(setting =>
                    costs.TryGetValue(setting.Key, out double each) && setting.Value is NumberNode amount ? each * amount.Value : 0
                );

    /// <summary>Every shared key without a limit.</summary>
    public Setting[] AllUnlimited() => [.. shared.Select(key => new Setting(key.Key, new NumberNode(key.Place, double.PositiveInfinity)))];

    public void Check(Fields table)
    {
        if (Names.Length is 0 or > MostKeys && job.Problems.Count == 0)
        {
            table.Error(
                "choose",
                $"or allocate must give 1 to {MostKeys} keys to search: "
                    + "[optimize.choose] with \"key\" = [values], or [[optimize.allocate]] with keys and total."
            );
        }

        if (Names.GroupBy(name => name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            table.Error("allocate", $"and choose name {Spelling.Excerpt(twice.Key)} more than once. Keep one.");
    }

    public void ReadCosts(Fields table)
    {
        if (table.Raw("cost") is not { } node)
            return;
        foreach (var (key, value) in DottedKey.Flatten("", node, _ => false))
        {
            if (!Names.Contains(key))
            {
                job.Problems.Add(
                    value.Place,
                    $"optimize.cost gives the cost of one unit of each searched key, and '{Spelling.Excerpt(key)}' is not one. "
                        + $"{Spelling.Suggest(key, Names)}"
                );
            }
            else if (lists.Find(list => list.Key == key)?.Values.All(level => level is NumberNode { Value: < 1e18 }) == false)
            {
                job.Problems.Add(value.Place, $"{Spelling.Excerpt(key)} can have a cost only if all its values are finite numbers.");
            }
            else if (table.Check(value, $"cost.{key}", Allowed.Any) is { } each)
            {
                costs[key] = each;
            }
        }
    }

    private Sharing? ReadSharing(Fields table, int number)
    {
        table.Require("keys", "List the dotted keys that share the total.");
        table.Require("total", "Give the whole number that they share.");
        string[]? keys = table.Texts("keys", MostKeys);
        bool isOpen = table["total"] is TextNode { Value: Fewest } && table.Raw("total") is not null;
        var totals = Allowed.Count(0, 1_000_000);
        double? total = isOpen ? 0 : table.Number("total", totals with { Words = $"{totals.Words}, or \"{Fewest}\"" });
        int least = table.Count("min", 0, 1_000_000, keys?.Any(key => Counts.Contains(key.Split('.')[^1])) == true ? 1 : 0);
        if (keys is null || total is null)
            return null;
        if (isOpen && open is not null)
            table.Error("total", $"is \"{Fewest}\" for a second entry. Put their keys in one, or give this one a number.");
        if (!isOpen && total < (double)least * keys.Length)
            table.Error("total", $"leaves no design: {keys.Length} keys with a min of {least} need at least {(long)least * keys.Length}.");
        open = isOpen ? (number, shared.Count, keys.Length) : open;
        shared.AddRange(keys.Select(key => (key, (double)least, table.PlaceOf("keys"))));

        // A few units stand for any total while the designs are checked.
        return new Sharing(keys.Length, isOpen ? keys.Length : Math.Max(0, (int)total - least * keys.Length));
    }
}
