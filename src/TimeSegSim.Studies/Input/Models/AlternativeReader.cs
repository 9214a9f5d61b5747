using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads variants of the job's line or network, for a kind that compares them.</summary>
/// <param name="ownTable">The kind's own table, which its variants leave out.</param>
/// <param name="place">Where the measures were named.</param>
/// <param name="run">In place of the job's <c>[run]</c>.</param>
internal sealed class AlternativeReader(Reading job, string ownTable, IReadOnlyList<string> measures, Place place, TableNode? run = null)
{
    /// <summary>Variants mostly share their mistakes, so reading stops after so many.</summary>
    private const int MostProblems = 10,
        MostSuggested = 500;

    private readonly Reading source = run is null ? job : job.With("run", run);

    /// <summary>Whether more of a measure is better, by a table's word or else by the measure's nature.</summary>
    public static bool ReadBetter(Fields table, string measure) =>
        Measures.IsGain(measure) is var usual && table.Choice("better", usual ? ["higher", "lower"] : ["lower", "higher"]) == 0 == usual;

    /// <param name="isRecorded">Whether this one stands for the job in the results.</param>
    public Alternative Read(IReadOnlyList<Setting> settings, bool isRecorded = false, List<string>? warnings = null) =>
        Read(settings, isRecorded ? job.Top.Resolved : null, warnings);

    /// <param name="resolved">Where it records its values, with their defaults filled in.</param>
    public Alternative Read(IReadOnlyList<Setting> settings, JsonObject? resolved, List<string>? warnings) =>
        source.Variant(ownTable, settings, resolved).Read(Read, warnings) with
        {
            Name = settings.Count == 0 ? "" : $"the design with {Reading.Describe(settings)}",
        };

    /// <summary>A key's value in the unit of the first measure, if it was written with a unit of its own.</summary>
    public double? InMeasure(Fields table, string key, double? value)
    {
        if (table.Table[key] is not NumberNode { Written.Kind: var kind } written)
            return value;
        if (kind != Measures.UnitOf(Plain(measures[0])))
            table.Error(key, $"is {written.Shown}, which is not in the unit of the {Measures.Words(measures[0])}.");
        return value * Scale(measures[0]);
    }

    /// <summary>Reads each variant, with its problems marked as its own, and puts them all on one engine.</summary>
    public List<Alternative> ReadAll(IReadOnlyList<(string Name, Setting[] Settings)> variants)
    {
        job.Top.SkipRest();
        List<Alternative> read = [];
        foreach (var (name, settings) in variants)
        {
            if (
                job.Problems.Try(() => Read(settings, read.Count == 0, job.Problems.Warnings), name == "" ? "" : $" (In {name}.)") is
                { } one
            )
            {
                read.Add(one);
            }
            else if (read.Count == 0 || job.Problems.Count > MostProblems)
            {
                break;
            }
        }
        job.Problems.StopIfAny();
        if (read.Any(other => other.Replications != read[0].Replications))
            job.Problems.Add(place, "run.replications must be the same for all alternatives, whose replications go in pairs.");
        if (read[0].Replications * read.Count * measures.Count is > Observations.Most and var kept)
        {
            job.Problems.Add(
                place,
                $"this would keep {kept:N0} observations, and the limit is {Observations.Most:N0}. Take fewer, longer replications."
            );
        }
        return Alternative.OnOneEngine(read);
    }

    private static string Plain(string measure) => measure.EndsWith(Measures.PerHour, StringComparison.Ordinal)
        ? measure[..^Measures.PerHour.Length] + Measures.Throughput.Name
        : measure;

    private double Scale(string measure) => Plain(measure) == measure ? 1 : job.Files.Options.Unit?.PerHour ?? 1;

    private Alternative Read(Reading variant)
    {
        IScenario scenario = variant.Top.Table["network"] is null
            ? ScenarioReader.ReadPlant(variant, Alternative.UsualReplications)
            : ScenarioReader.ReadShop(variant, Alternative.UsualReplications);
        variant.Problems.StopIfAny();
        if (scenario.MeasureList is var usual && measures.Any(name => usual.Find(Plain(name)) is null))
            scenario = scenario.WithNeutralMeasures();
        var list = scenario.MeasureList;
        int Find(string name)
        {
            if (Plain(name) != name && job.Files.Options.Unit is null)
                variant.Problems.Add(place, $"the measure '{Spelling.Excerpt(name)}' has a unit. {Allowed.UnitCure}");
            if (list.Find(Plain(name)) is { } number)
                return number;
            string cure = Spelling.Suggest(name, list.Keys().OfType<string>().Take(MostSuggested));
            variant.Problems.Add(place, $"there is no measure '{Spelling.Excerpt(name)}' here. {cure}");
            return 0;
        }

        int[] wanted = [.. measures.Select(Find)];
        if (scenario.Plan.Percentiles is [var percent, ..] && wanted.Max() < list.Ratios)
        {
            variant.Problems.Warnings.Add($"{place}: run.percentiles is not used, since no measure is one of them. "
                + $"Remove it, or take the measure \"flow_time_p{percent}\".");
        }

        return new Alternative(scenario, wanted) { Scales = [.. measures.Select(Scale)] };
    }
}
