using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Kinds.Sensitivity;

/// <summary>Reads <c>[sensitivity]</c> and its <c>[run]</c>, and the plant as any changes leave it.</summary>
internal sealed class SensitivityPlan
{
    public const string Table = "sensitivity";

    private const int MostRounds = 20;

    /// <summary>Where the job gives no length, a replication has from and to so many jobs, and a tenth of them are warm-up.</summary>
    private const double LeastJobs = 2e4,
        MostJobs = 2e6;

    private static readonly Allowed Steps = new(0.001, 0.99, "a share from 0.001 to 0.99, such as 0.1") { IsShare = true };

    private readonly AlternativeReader variants;
    private readonly Dictionary<string, double> costs = [];
    private readonly string[] kinds;
    private readonly Place place;

    public SensitivityPlan(Reading job)
    {
        var table = job.Top.Sub(Table);
        (place, Measure) = (table.Table.Place, table.Text("measure") ?? Measures.Throughput.Name);
        table.Record("measure", Measure);
        Sign = AlternativeReader.ReadBetter(table, Measure) ? 1 : -1;
        (Step, Rounds, kinds) = (table.Number("step", Steps, 0.1), table.Count("rounds", 1, MostRounds, 1),
            table.Texts("changes", Change.Kinds.Length) ?? Change.Kinds);
        foreach (string kind in kinds.Except(Change.Kinds))
            table.Error("changes", $"cannot have '{Spelling.Excerpt(kind)}'. {Spelling.Suggest(kind, Change.Kinds)}");
        if (job.Top.Table["network"] is not null)
            job.Top.Error("network", "cannot be ranked: kind = \"sensitivity\" takes a [line]. Use kind = \"compare\" or \"experiment\".");

        var precision = new GainPrecisionReader(job);
        job.Problems.StopIfAny();
        variants = new AlternativeReader(job, Table, [Measure], table.PlaceOf("measure"), WithLength(job, precision.Rest));
        First = variants.Read([], isRecorded: true, job.Problems.Warnings);
        FirstChanges = ChangesAfter([]);
        ReadCosts(table);
        long designs = (FirstChanges.Count + 2L) * Rounds;
        Precision = precision.Finish(variants, designs);
        if (First.Replications < 2 || First.Replications * designs > Observations.Most)
        {
            precision.Run.Error("replications",
                $"must be from 2 to {Observations.Most / designs:N0} for these {FirstChanges.Count:N0} changes; 30 is usual.");
        }

        if (FirstChanges.Count == 0)
            table.Error("changes", "names no change that this line allows. Leave it out, and all are tried.");
    }

    public string Measure { get; }

    /// <summary>1 if more of the measure is better, and otherwise -1.</summary>
    public int Sign { get; }

    public double Step { get; }

    public int Rounds { get; }

    public GainPrecision? Precision { get; }

    /// <summary>The job as written.</summary>
    public Alternative First { get; }

    public List<Change> FirstChanges { get; }

    public bool HasCosts => costs.Count > 0;

    public static Plant PlantOf(Alternative design) => ((PlantScenario)design.Scenario).Plant;

    /// <summary>Null if the job gives it none.</summary>
    public double? CostOf(Change change) =>
        new[] { change.Key, $"{change.Place}.{change.Kind}", change.Kind }.Where(costs.ContainsKey).Select(key => (double?)costs[key])
            .FirstOrDefault();

    /// <summary>A later setting of a key replaces an earlier one.</summary>
    public Alternative After(IEnumerable<Setting> settings, JsonObject? resolved = null) => variants.Read([.. settings], resolved, null);

    public List<Change> ChangesAfter(IEnumerable<Setting> settings)
    {
        JsonObject resolved = [];
        var plant = PlantOf(After(settings, resolved));
        return [.. new Changes(plant, resolved["line"] ?? resolved, Step, place).All().Where(change => kinds.Contains(change.Kind))];
    }

    /// <summary>Long enough to fill the buffers many times, and to see what comes round or fails many times too.</summary>
    private static TableNode WithLength(Reading job, TableNode run)
    {
        if (run["jobs"] is not null || run["horizon"] is not null)
            return run;
        var line = job.Variant(Table, []);
        line.Top.SkipRest();
        var plant = line.Read(reading => PlantReader.Read(reading));
        double rarest = plant.Stations.SelectMany(station => station.Failures).Select(mode => mode.Mtbf * plant.Capacity).DefaultIfEmpty()
            .Max(),
            jobs = Math.Clamp(new[] { 200.0 * plant.Memory, 100 * plant.RoundTripJobs, 20 * plant.LongestCycleJobs, 20 * rarest }.Max(),
                LeastJobs, MostJobs);
        jobs = double.Parse(Figures.RoundUp(jobs));
        run = run.With("jobs", new NumberNode(run.Place, jobs));
        return run["warmup"] is null or TextNode { Value: "auto" } ? run.With("warmup", new NumberNode(run.Place, jobs / 10)) : run;
    }

    private void ReadCosts(Fields table)
    {
        if (table.Raw("cost") is not { } node)
            return;
        string[] known = [.. Change.Kinds, .. FirstChanges.SelectMany(change => new[] { change.Key, $"{change.Place}.{change.Kind}" })];
        foreach (var (key, value) in DottedKey.Flatten("", node, _ => false))
        {
            if (!known.Contains(key))
            {
                table.Problems.Add(value.Place,
                    $"sensitivity.cost gives the cost of a kind of change, or of one such as {Spelling.Excerpt(known[^1])}, "
                    + $"and '{Spelling.Excerpt(key)}' is neither. {Spelling.Suggest(key, known)}");
            }
            else if (table.Check(value, $"cost.{key}", Allowed.Positive) is { } cost)
            {
                costs[key] = cost;
            }
        }
    }
}
