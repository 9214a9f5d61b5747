using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Compare;

/// <summary>
/// Each alternative less the job's own line, replication by replication. The first of <paramref name="all"/> is that line.
/// </summary>
internal sealed class CompareStudy(
    IReadOnlyList<Alternative> all,
    string[] names,
    string measure,
    bool higherIsBetter,
    bool paired,
    GainPrecision? precision,
    Basics basics
) : IStudy
{
    private const int MostAlternatives = 1000;

    public string Plan =>
        $"{Figures.Count(all[0].Replications, "replication")} each of the job as written and "
        + $"{Figures.Count(names.Length, "alternative")}, compared by {measure} on {(paired ? "common" : "independent")} random "
        + $"numbers{(precision is null ? "" : ", and more until the differences are precise enough")}.{all[0].EngineNote}";

    public double Size => all.Sum(one => one.Size);

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("compare");
        string measure = table.Text("measure") ?? "throughput";
        table.Record("measure", measure);
        bool higher = AlternativeReader.ReadBetter(table, measure),
            paired = table.Flag("paired", true);
        table.Require("alternatives", "Add [[compare.alternatives]], with a name and set = { \"line.buffer\" = 4 }.");
        var tables = table.Tables("alternatives", MostAlternatives);
        string[] names = Fields.Names(tables, i => $"alternative {i + 1}");
        List<(string, Setting[])> variants = [("", [])];
        foreach (var (alternative, name) in tables.Zip(names))
        {
            if (alternative.Raw("set") is TableNode { Entries.Count: > 0 } set)
            {
                variants.Add(
                    ($"the alternative \"{Spelling.Excerpt(name)}\"", [.. set.Entries.Select(entry => new Setting(entry.Key, entry.Value))])
                );
            }
            else
            {
                alternative.Error("set", "must say what changes, such as set = { \"line.buffer\" = 4 }.");
            }
        }
        var precision = new GainPrecisionReader(job);
        var reader = new AlternativeReader(job, "compare", [measure], table.PlaceOf("measure"), precision.Rest);
        var all = reader.ReadAll(variants);
        if (all[0].Replications < 2)
            job.Top.Error("run", "needs 2 or more replications to compare anything; 30 is usual.");
        return new CompareStudy(
            paired ? all : [.. all.Select((one, i) => one.WithSeed(Philox.Derive(job.Basics.Seed, i)))],
            names,
            measure,
            higher,
            paired,
            precision.Finish(reader, all.Count),
            job.Basics
        );
    }

    public PointResult Run(Session session, Context context)
    {
        if (precision is null)
            return Result(Observations.Collect(session, all), all[0].Replications);
        var stages = new Stages(session, all, Observations.ByNumber);
        List<string> warnings = [];

        // The number of looks is not known beforehand, so each takes half of the progress that is left.
        for (var (count, left) = (all[0].Replications, 1.0); ; left /= 2)
        {
            var result = Result(stages.UpTo(count, $"to {count}", 1 - left, 1 - left / 2), count);
            var gains = result.Differences.Select(one => (one.Estimate, result.Base.Mean));
            if (precision.Next(gains, count, all[0].Scenario.GroupSize, warnings) is not { } more)
                return result with { Warnings = [.. warnings, .. result.Warnings ?? []] };
            count = more;
        }
    }

    public byte[] Work(RecordReader request, Session session, Context context) => Observations.Work(all, request, session, context.Width);

    private CompareResult Result(Observed[] observed, long count)
    {
        Sample[] samples = [.. observed.Select(one => one.Sample(0, basics.Confidence))];
        double each = Difference.ConfidenceOfEach(basics.Confidence, names.Length);
        string Name(int i) => i == 0 ? "the job as written" : $"the alternative \"{names[i - 1]}\"";
        return new CompareResult(
            measure,
            samples[0].Estimate,
            [.. names.Select((_, i) => Compare(i, samples[i + 1], samples[0], each, count))],
            higherIsBetter ? "higher" : "lower",
            paired ? "paired-t" : "Welch",
            count,
            basics.Confidence,
            each
        )
        {
            Warnings = Observed.Warnings(observed, Name, basics.Confidence),
        };
    }

    private DifferenceResult Compare(int alternative, Sample theirs, Sample own, double confidence, long count)
    {
        var difference = theirs.Less(own, confidence, paired, isSame: all[alternative + 1].Scenario.IsSameAs(all[0].Scenario));
        difference = difference with { Count = count };
        var (mean, low, high) = difference.Estimate;
        string verdict = Verdicts.Of(difference.Estimate, higherIsBetter);
        double more = difference.IsClear ? double.NaN : difference.MoreNeeded;
        return new DifferenceResult(names[alternative], mean, low, high, theirs.Estimate, verdict, more, difference.VarianceSaved);
    }
}
