using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Compare;

internal static class ComparePage
{
    public static void Show(JsonNode point, Page page)
    {
        var differences = point["differences"].Items();
        string measure = Figures.Words(point["measure"].AsText());
        static string Verdict(JsonNode row) =>
            row["verdict"].AsText()
            + (row["more_replications"] is { } more ? $" (about {Figures.Count(more)} more replications would tell)" : "");
        page.Answer =
            $"Against a {measure} of {Figures.Interval(point["base"])}: "
            + string.Join(
                "; ",
                differences
                    .Take(4)
                    .Select(row =>
                        $"{row["name"].AsText()} is {Verdict(row)}, "
                        + $"with a difference of {Figures.Interval(row)}{Figures.Relative(row, point["base"])}"
                    )
            )
            + (differences.Count > 4 ? "; and more below." : ".")
            + Leader(differences);
        page.Table(
            $"Each alternative less the job as written ({point["method"].AsText()} intervals that hold together with "
                + $"{Figures.Level(point["confidence"])} confidence)",
            ["alternative", measure, "difference", "low", "high", "verdict", "variance saved"],
            differences.Select(row =>
                (string[])
                    [
                        row["name"].AsText(),
                        Figures.Interval(row["value"]),
                        .. Figures.Ends(row),
                        row["verdict"].AsText(),
                        Figures.Percent(row["variance_saved"].AsNumber(), 0),
                    ]
            ),
            brief: true
        );
        page.Figure("The differences. One whose interval does not cross zero is real.", () =>
            Charts.Lines(
                new Scale("Alternative", Categories: [.. differences.Select(row => row["name"].AsText())]),
                new Scale($"Difference in {measure}"),
                [
                    new Curve("difference", [.. differences.Select((row, i) => ((double)i, row.AsEstimate()))], Stroke.Marks),
                    Curve.Of("no difference", [-0.5, differences.Count - 0.5], [0, 0], Stroke.Dashed),
                ]
            )
        );
        page.Say(
            $"There were {Figures.Count(point["replications"])} replications of each. "
                + $"By Bonferroni's correction, each interval has {Figures.Level(point["confidence_of_each"])} confidence. "
                + "Variance saved is the share of a difference's variance that common random numbers removed."
        );
    }

    /// <summary>The intervals hold together, so one that lies wholly beyond the others shows the best alternative.</summary>
    private static string Leader(List<JsonNode> differences)
    {
        var leader = differences.Where(row => row["verdict"].AsText() == "better").MaxBy(row => Math.Abs(row.AsNumber()));
        if (leader is null || differences.Count == 1)
            return "";
        var lead = leader.AsEstimate();
        bool isClear = differences.TrueForAll(row =>
            row == leader || (lead.Mean > 0 ? row.AsEstimate().High < lead.Low : row.AsEstimate().Low > lead.High)
        );
        return isClear ? $" The best is {leader["name"].AsText()}." : $" {leader["name"].AsText()} leads, but not clearly.";
    }
}
