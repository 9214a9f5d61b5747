using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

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
    Basics basics
) : IStudy
{
    private const int MostAlternatives = 1000;
    private const string Undecided = "not yet distinguishable";

    public string Plan =>
        $"{Figures.Count(all[0].Model.Plan.Replications ?? 0, "replication")} each of the job as written and "
        + $"{Figures.Count(names.Length, "alternative")}, compared by {measure} on {(paired ? "common" : "independent")} random "
        + "numbers.";

    public double Size => all.Sum(one => one.Model.Steps * one.Model.Plan.Replications ?? 0);

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("compare");
        string measure = table.Text("measure") ?? "throughput";
        table.Record("measure", measure);
        bool usuallyHigher =
            measure.EndsWith("throughput", StringComparison.Ordinal) || measure.EndsWith(".busy", StringComparison.Ordinal);
        bool higher = table.Choice("better", usuallyHigher ? ["higher", "lower"] : ["lower", "higher"]) == 0 == usuallyHigher,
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
        var all = Observations.Read(job, "compare", variants, [measure], table.PlaceOf("measure"));
        if (all[0].Model.Plan.Replications < 2)
            job.Top.Error("run", "needs 2 or more replications to compare anything; 30 is usual.");
        return new CompareStudy(
            paired ? all : [.. all.Select((one, i) => one with { Model = one.Model.WithSeed(Philox.Derive(job.Basics.Seed, i)) })],
            names,
            measure,
            higher,
            paired,
            job.Basics
        );
    }

    public JsonObject Run(Session session, Context context)
    {
        double[][] values = [.. Observations.Collect(session, all).Select(measures => measures[0])];
        Moments[] moments = [.. values.Select(Moments.Of)];
        double each = Difference.ConfidenceOfEach(basics.Confidence, names.Length);
        return new JsonObject
        {
            ["measure"] = measure,
            ["base"] = Json.Of(moments[0].Interval(basics.Confidence)),
            ["differences"] = Json.List(
                names.Select(
                    (name, i) =>
                    {
                        var difference = paired
                            ? Difference.Paired(Moments.Of(values[i + 1].Zip(values[0], (a, b) => a - b)), moments[i + 1], moments[0], each)
                            : Difference.Unpaired(moments[i + 1], moments[0], each);
                        var row = Json.Labelled("name", name, difference.Estimate);
                        row["value"] = Json.Of(moments[i + 1].Interval(basics.Confidence));
                        row["verdict"] =
                            difference.Estimate is { Mean: 0, HalfWidth: 0 } ? "the same"
                            : !difference.IsClear ? Undecided
                            : difference.Estimate.Mean > 0 == higherIsBetter ? "better"
                            : "worse";
                        row["more_replications"] = difference.IsClear ? null : Json.Number(difference.MoreNeeded);
                        row["variance_saved"] = Json.Number(difference.VarianceSaved);
                        return row;
                    }
                )
            ),
            ["better"] = higherIsBetter ? "higher" : "lower",
            ["method"] = paired ? "paired-t" : "Welch",
            ["replications"] = values[0].Length,
            ["confidence"] = basics.Confidence,
            ["confidence_of_each"] = each,
        };
    }

    public byte[] Work(BinaryReader request, Session session, Context context) =>
        Observations.Work(all[request.ReadInt32()], request, session, context.Width);
}
