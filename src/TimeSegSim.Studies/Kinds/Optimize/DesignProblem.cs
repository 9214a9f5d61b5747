using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>What is searched and for what: the designs as settings of the job, and the objective as a loss to make small.</summary>
internal sealed class DesignProblem
{
    private const int MostKeys = 500,
        MostProbes = 2000,
        RandomChecks = 300,
        ChecksForEachDesign = 8,
        MostProblems = 5;
    private const string Fewest = "fewest";

    /// <summary>Keys that count things of which there must be one.</summary>
    private static readonly string[] Counts = ["servers", "carriers", "size", "cards", "batch"];

    private readonly Reading job;
    private readonly List<Axis> lists;
    private readonly List<(string Key, double Least, Place Place)> shared = [];
    private readonly Dictionary<string, double> costs = [];
    private readonly AlternativeReader variants;
    private readonly double worth;
    private readonly bool needsEventList;

    /// <summary>The sharing whose total is to be the fewest, and its first key among those that are shared.</summary>
    private (int Number, int First, int Keys)? open;

    public DesignProblem(Reading job, Fields table)
    {
        this.job = job;
        Maximises = table.Has("maximize");
        if (Maximises == table.Has("minimize"))
            table.Error("maximize", "or minimize must name the measure, and not both: maximize = \"throughput\".");
        string key = Maximises ? "maximize" : "minimize";
        Measure = table.Text(key) ?? Measures.Throughput.Name;
        variants = new AlternativeReader(job, "optimize", [Measure], table.PlaceOf(key));
        lists = Axis.ReadAll(table, "choose");
        Space = new DesignSpace(
            [.. lists.Select(list => list.Values.Count)],
            [.. table.Tables("allocate", MostKeys).Select(ReadSharing).OfType<Sharing>()]
        );
        Target = variants.InMeasure(table, "target", table.Number("target", Allowed.Any with { TakesAnyUnit = true }));
        if (table.Has("target") == open is null && job.Problems.Count == 0)
        {
            table.Error(
                "target",
                open is null ? $"needs an allocate entry with total = \"{Fewest}\", whose smallest total is then sought."
                    : $"is missing. With total = \"{Fewest}\", give the {Measures.Words(Measure)} that must be reached."
            );
        }
        if (Keys.Length is 0 or > MostKeys && job.Problems.Count == 0)
        {
            table.Error(
                "choose",
                $"or allocate must give 1 to {MostKeys} keys to search: "
                    + "[optimize.choose] with \"key\" = [values], or [[optimize.allocate]] with keys and total."
            );
        }

        if (Keys.GroupBy(name => name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            table.Error("allocate", $"and choose name {Spelling.Excerpt(twice.Key)} more than once. Keep one.");
        worth = table.Number("worth", Allowed.Positive, 1);
        ReadCosts(table);
        job.Top.SkipRest();
        job.Problems.StopIfAny();

        // The job's own line may be incomplete without a design, and then there is nothing to gain over.
        First = Read(Space.Even, job.Problems, isRecorded: true);
        job.Problems.StopIfAny();
        Own = new Problems().Try(() => variants.Read([]));
        if (Own is not null)
            variants.Read([], isRecorded: true);
        needsEventList = Probe() || Own?.NeedsEventList == true;
        (First, Own) = (First?.OnEventList(needsEventList), Own?.OnEventList(needsEventList));
    }

    public DesignSpace Space { get; }

    public string Measure { get; }

    public bool Maximises { get; }

    /// <summary>The even design, which stands for all in estimates of cost.</summary>
    public Alternative? First { get; }

    public Alternative? Own { get; }

    /// <summary>Null unless the fewest units that reach it are wanted.</summary>
    public double? Target { get; }

    /// <summary>Of the total that is to be the fewest: its keys, and the least that it can be.</summary>
    public int OpenKeys => open?.Keys ?? 0;

    public int OpenLeast => (int)shared.Skip(open?.First ?? 0).Take(OpenKeys).Sum(key => key.Least);

    /// <summary>Every key of that total as an unlimited buffer; none unless only they are searched, for the most throughput.</summary>
    public Setting[] Unlimited =>
        field ??=
            Maximises && Measure is "throughput" or Measures.PerHour && OpenKeys == Keys.Length
            && shared.Select(key => new Setting(key.Key, new NumberNode(key.Place, double.PositiveInfinity))).ToArray() is var settings
            && new Problems().Try(() => variants.Read(settings)) is not null
                ? settings
                : [];

    /// <summary>The job's own values in the proportions of a design, if they are all shares of totals.</summary>
    public int[]? OwnDesign =>
        lists.Count == 0 && OwnSettings().Select(setting => (setting.Value as NumberNode)?.Value ?? double.NaN).ToList() is var own
            && own.Count == shared.Count && own.TrueForAll(double.IsFinite)
            ? Space.Nearest([.. own.Zip(shared, (value, key) => value - key.Least)])
            : null;

    public bool HasCosts => costs.Count > 0 || worth != 1;

    public string[] Keys => [.. lists.Select(list => list.Key), .. shared.Select(key => key.Key)];

    /// <summary>Turns a loss into the objective as the user stated it, and back.</summary>
    public double Sign => Maximises ? -1 : 1;

    /// <summary>The cost of the job's own values, or null if it leaves a costed key unsaid.</summary>
    public double? OwnCost =>
        costs.Aggregate((double?)0, (sum, cost) =>
            sum + cost.Value * (DottedKey.Find(job.Top.Table, cost.Key, job.Files) as NumberNode)?.Value
        );

    /// <summary>The job's own value of each searched key that it gives one.</summary>
    public IEnumerable<Setting> OwnSettings() =>
        Keys.SelectMany(key => DottedKey.Find(job.Top.Table, key, job.Files) is { } value ? new[] { new Setting(key, value) } : []);

    public Setting[] Settings(int[] design) =>
        [
            .. lists.Select((list, i) => list.At(design[i])),
            .. shared.Select((key, i) => new Setting(key.Key, new NumberNode(key.Place, key.Least + design[lists.Count + i]))),
        ];

    public JsonObject Params(int[] design) => Setting.Params(Settings(design));

    /// <summary>With so many units, beyond their least, in the total that is to be the fewest.</summary>
    public DesignSpace SpaceOf(int units) => Space.With(open?.Number ?? -1, units);

    public int BatchSize(long replications) => First is { } typical ? Batch.SizeFor(typical.Scenario, replications) : 1;

    /// <inheritdoc cref="AlternativeReader.InMeasure"/>
    public double? InMeasure(Fields table, string key, double? value) => HasCosts ? value : variants.InMeasure(table, key, value);

    /// <summary>That of a search with no selection.</summary>
    public OptimizeResult Result(BestDesign best, Estimate? own, string guarantee, SearchAccount search, Spending spending) =>
        new(best, own, own is null ? null : Setting.Params(OwnSettings()), $"{(Maximises ? "maximize" : "minimize")} {Measure}", HasCosts,
            [], false, double.NaN, guarantee, search, spending, null);

    public double Cost(int[] design) =>
        costs.Count == 0
            ? 0
            : Settings(design)
                .Sum(setting =>
                    costs.TryGetValue(setting.Key, out double each) && setting.Value is NumberNode amount ? each * amount.Value : 0
                );

    public double Loss(double measure, double cost) => Sign * worth * measure + cost;

    /// <summary>As the user stated it.</summary>
    public Estimate Objective(Estimate measure, double cost) => measure.Times(worth).Plus(Sign * cost);

    public Estimate Gain(Estimate inMeasure, double costSaved) => inMeasure.Times(worth).Plus(costSaved);

    /// <summary>A design, or the job's own line if it is empty, on the random numbers of a seed.</summary>
    public Alternative At(int[] design, ulong seed)
    {
        try
        {
            var alternative = design.Length == 0 && Own is not null ? Own
                : design is [Contest.Unlimited] ? variants.Read(Unlimited)
                : variants.Read(Settings(design)).OnEventList(needsEventList);
            return alternative.WithSeed(seed);
        }
        catch (BadInputException problem)
        {
            throw new RunFailedException(
                $"the search came to the design {Reading.Describe(Settings(design))}, which is not valid. "
                    + $"Narrow the values searched.\n{problem.Message}"
            );
        }
    }

    /// <summary>
    /// Reads the designs at the edges of the space and, when checking, some at random. Says whether any needs the event list.
    /// </summary>
    private bool Probe()
    {
        bool needed = false;
        var probes = Space
            .Probes()
            .Index()
            .TakeWhile(probe => job.Problems.Count < MostProblems && (job.IsCheck || probe.Index < MostProbes));
        foreach (var (index, design) in probes)
            needed |= Read(design, job.Problems)?.NeedsEventList == true && index < MostProbes;

        var random = new Xoshiro(Philox.Draw(job.Basics.Seed, default, Philox.Stream(Purpose.Search)));
        double checks = job.IsCheck && Keys.Length > 1 ? Math.Min(RandomChecks, ChecksForEachDesign * Space.Size) : 0;
        for (int check = 0; check < checks && job.Problems.Count == 0; check++)
            Read(Space.Random(ref random), job.Problems);
        return needed;
    }

    private Alternative? Read(int[] design, Problems problems, bool isRecorded = false) =>
        problems.Try(
            () => variants.Read(Settings(design), isRecorded, isRecorded ? problems.Warnings : null),
            $" (In the design {Spelling.Excerpt(Reading.Describe(Settings(design)))}.)"
        );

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

    private void ReadCosts(Fields table)
    {
        if (table.Raw("cost") is not { } node)
            return;
        foreach (var (key, value) in DottedKey.Flatten("", node, _ => false))
        {
            if (!Keys.Contains(key))
            {
                job.Problems.Add(
                    value.Place,
                    $"optimize.cost gives the cost of one unit of each searched key, and '{Spelling.Excerpt(key)}' is not one. "
                        + $"{Spelling.Suggest(key, Keys)}"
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
}
