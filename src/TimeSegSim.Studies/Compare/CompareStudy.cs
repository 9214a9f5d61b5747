using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Jobs;
using TimeSegSim.Studies.Reports;
using TimeSegSim.Studies.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Compare;

/// <summary>Each alternative less the job's own line, replication by replication. The first of <paramref name="all"/> is that line.</summary>
internal sealed class CompareStudy(IReadOnlyList<Alternative> all, string[] names, string measure, bool higherIsBetter, bool paired, double confidence) : IStudy
{
    private const int MostAlternatives = 1000;
    private const string Undecided = "not yet distinguishable";

    public string Plan => $"{Figures.Count(all[0].Model.Plan.Replications ?? 0)} replications each of the job as written and {names.Length} alternatives, compared by {measure} on {(paired ? "common" : "independent")} random numbers.";

    public double Size => all.Sum(one => one.Model.Steps * one.Model.Plan.Replications ?? 0);

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("compare");
        string measure = table.Text("measure") ?? "throughput";
        table.Record("measure", measure);
        bool usuallyHigher = measure.EndsWith("throughput", StringComparison.Ordinal) || measure.EndsWith(".busy", StringComparison.Ordinal);
        bool higher = table.Choice("better", usuallyHigher ? ["higher", "lower"] : ["lower", "higher"]) == 0 == usuallyHigher, paired = table.Flag("paired", true);
        table.Require("alternatives", "Add [[compare.alternatives]], with a name and set = { \"line.buffer\" = 4 }.");
        var tables = table.Tables("alternatives", MostAlternatives);
        string[] names = Fields.Names(tables, i => $"alternative {i + 1}");
        List<(string, Setting[])> variants = [("", [])];
        foreach (var (alternative, name) in tables.Zip(names))
        {
            if (alternative.Raw("set") is TableNode { Entries.Count: > 0 } set) variants.Add(($"the alternative \"{Problems.Excerpt(name)}\"", [.. set.Entries.Select(entry => new Setting(entry.Key, entry.Value))]));
            else alternative.Error("set", "must say what changes, such as set = { \"line.buffer\" = 4 }.");
        }
        var all = Observations.Read(job, "compare", variants, [measure], table.PlaceOf("measure"));
        if (all[0].Model.Plan.Replications < 2) job.Top.Error("run", "needs 2 or more replications to compare anything; 30 is usual.");
        return new CompareStudy(paired ? all : [.. all.Select((one, i) => one with { Model = one.Model.WithSeed(Philox.Derive(job.Seed, i)) })], names, measure, higher, paired, job.Confidence);
    }

    public static void Show(JsonNode point, Page page)
    {
        var differences = point["differences"].Items();
        string measure = Figures.Words(point["measure"].AsText());
        static string Verdict(JsonNode row) => row["verdict"].AsText() + (row["more_replications"] is { } more ? $" (about {Figures.Count(more)} more replications would tell)" : "");
        page.Answer = $"Against a {measure} of {Figures.Interval(point["base"])}: "
            + string.Join("; ", differences.Take(4).Select(row => $"{row["name"].AsText()} is {Verdict(row)}, with a difference of {Figures.Interval(row)}")) + (differences.Count > 4 ? "; and more below." : ".");
        page.Table($"Each alternative less the job as written ({point["method"].AsText()} intervals that hold together with {Figures.Level(point["confidence"])} confidence)",
            ["alternative", measure, "difference", "low", "high", "verdict", "variance saved"],
            differences.Select(row => (string[])[row["name"].AsText(), Figures.Interval(row["value"]), .. Figures.Ends(row), row["verdict"].AsText(), Figures.Percent(row["variance_saved"].AsNumber(), 0)]), brief: true);
        page.Figure("The differences. One whose interval does not cross zero is real.", () => Charts.Lines(
            new Scale("Alternative", Categories: [.. differences.Select(row => row["name"].AsText())]), new Scale($"Difference in {measure}"),
            [new Curve("difference", [.. differences.Select((row, i) => ((double)i, row.AsEstimate()))], Stroke.Marks), Curve.Of("no difference", [-0.5, differences.Count - 0.5], [0, 0], Stroke.Dashed)]));
        page.Say($"There were {Figures.Count(point["replications"])} replications of each. By Bonferroni's correction, each interval has {Figures.Level(point["confidence_of_each"])} confidence. "
            + "Variance saved is the share of a difference's variance that common random numbers removed.");
    }

    public JsonObject Run(Session session, Context context)
    {
        double[][] values = [.. Observations.Collect(session, all).Select(measures => measures[0])];
        Moments[] moments = [.. values.Select(Moments.Of)];
        double each = Difference.ConfidenceOfEach(confidence, names.Length);
        return new JsonObject
        {
            ["measure"] = measure,
            ["base"] = Json.Of(moments[0].Interval(confidence)),
            ["differences"] = Json.List(names.Select((name, i) =>
            {
                var difference = paired
                    ? Difference.Paired(Moments.Of(values[i + 1].Zip(values[0], (a, b) => a - b)), moments[i + 1], moments[0], each)
                    : Difference.Unpaired(moments[i + 1], moments[0], each);
                var row = Json.Labelled("name", name, difference.Estimate);
                row["value"] = Json.Of(moments[i + 1].Interval(confidence));
                row["verdict"] = difference.Estimate is { Mean: 0, HalfWidth: 0 } ? "the same" : !difference.IsClear ? Undecided : difference.Estimate.Mean > 0 == higherIsBetter ? "better" : "worse";
                row["more_replications"] = difference.IsClear ? null : Json.Number(difference.MoreNeeded);
                row["variance_saved"] = Json.Number(difference.VarianceSaved);
                return row;
            })),
            ["better"] = higherIsBetter ? "higher" : "lower",
            ["method"] = paired ? "paired-t" : "Welch",
            ["replications"] = values[0].Length,
            ["confidence"] = confidence,
            ["confidence_of_each"] = each,
        };
    }

    public byte[] Work(BinaryReader request, Session session, Context context) => Observations.Work(all[request.ReadInt32()], request, session, context.Width);
}
