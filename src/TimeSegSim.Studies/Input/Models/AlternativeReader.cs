using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads variants of the job's line or network, for a kind that compares them.</summary>
/// <param name="ownTable">The kind's own table, which its variants leave out.</param>
/// <param name="place">Where the measures were named.</param>
internal sealed class AlternativeReader(Reading job, string ownTable, IReadOnlyList<string> measures, Place place)
{
    /// <summary>Variants mostly share their mistakes, so reading stops after so many.</summary>
    private const int MostProblems = 10,
        MostSuggested = 500;

    /// <param name="isRecorded">Whether this one stands for the job in the results.</param>
    public Alternative Read(IReadOnlyList<Setting> settings, bool isRecorded = false, List<string>? warnings = null) =>
        job.Variant(ownTable, settings, isRecorded).Read(Read, warnings) with
        {
            Name = settings.Count == 0
            ? ""
            : $"the design with {Reading.Describe(settings)}"
        };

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

    private Alternative Read(Reading variant)
    {
        IScenario scenario = variant.Top.Table["network"] is null
            ? ScenarioReader.ReadPlant(variant, Alternative.UsualReplications)
            : ScenarioReader.ReadShop(variant, Alternative.UsualReplications);
        variant.Problems.StopIfAny();
        if (scenario is PlantScenario plant && scenario.MeasureList is var usual && measures.Any(name => usual.Find(Plain(name)) is null))
            scenario = plant with { HasNeutralMeasures = true };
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

        return new Alternative(scenario, [.. measures.Select(Find)])
        {
            Scales = [.. measures.Select(name => Plain(name) == name
            ? 1
            : job.Files.Options.Unit?.PerHour ?? 1)]
        };
    }
}
