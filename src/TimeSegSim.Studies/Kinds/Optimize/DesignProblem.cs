using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Runs.Designs;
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
    private readonly Reading job;
    private readonly List<Axis> lists;
    private readonly List<(string Key, double Least, Place Place)> shared = [];
    private readonly Dictionary<string, double> costs = [];
    private readonly AlternativeReader variants;
    private readonly double worth;
    private readonly bool needsEventList;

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
            var alternative = design.Length == 0 && Own is not null ? Own : variants.Read(Settings(design)).OnEventList(needsEventList);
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

    private Sharing? ReadSharing(Fields table)
    {
        table.Require("keys", "List the dotted keys that share the total.");
        table.Require("total", "Give the whole number that they share.");
        string[]? keys = table.Texts("keys", MostKeys);
        var (total, least) = (table.Number("total", Allowed.Count(0, 1_000_000)), table.Count("min", 0, 1_000_000, 0));
        if (keys is null || total is null)
            return null;
        if (total < (double)least * keys.Length)
            table.Error("total", $"leaves no design: {keys.Length} keys with a min of {least} need at least {(long)least * keys.Length}.");
        shared.AddRange(keys.Select(key => (key, (double)least, table.PlaceOf("keys"))));
        return new Sharing(keys.Length, Math.Max(0, (int)total - least * keys.Length));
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
