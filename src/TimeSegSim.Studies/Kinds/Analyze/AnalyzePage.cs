using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Analyze;

internal static class AnalyzePage
{
    public static void Show(JsonNode point, Page page)
    {
        string name = point["name"].AsText(),
            verdict = point["verdict"] is { } words ? $": {words.AsText()}" : "";
        page.Answer =
            $"The mean of {name} is {Figures.Interval(point["estimate"])} ({Figures.Level(point["confidence"])} interval){verdict}.";
        page.Table(
            "Summary",
            ["", "value"],
            new[]
            {
                ("values", Figures.Count(point["n"])),
                ("mean", Figures.Ends(point["estimate"])[0]),
                ("low", Figures.Ends(point["estimate"])[1]),
                ("high", Figures.Ends(point["estimate"])[2]),
                ("standard deviation", Figures.Number(point["sd"])),
                ("replications needed for the half-width", Figures.Count(point["replications_needed"])),
                ("the same, were the variance known", Figures.Count(point["replications_needed_if_variance_known"])),
                ("values needed for the half-width", Figures.Count(point["values_needed"])),
                ("variance that pairing saved", Figures.Percent(point["variance_saved"].AsNumber(), 0)),
            }
                .Where(row => row.Item2 != "-")
                .Select(row => new[] { row.Item1, row.Item2 }),
            brief: true
        );
        page.Table(
            "Percentiles of a single value",
            ["percentile", "value", "low", "high"],
            point["percentiles"].Items().Select(row => (string[])[row["percent"].AsText(), .. Figures.Ends(row)])
        );
        if (point["run"] is { } run)
        {
            string batches = $"{Figures.Count(run["batches"])} batches";
            page.Say(
                run["warmup"].AsNumber() == 0
                    ? $"The start showed no bias, so all the values went into {batches}."
                    : $"A warm-up of {Figures.Count(run["warmup"], "value")} was dropped, and the rest made {batches}.",
                brief: true
            );
            SeriesCharts.Show(run, name, page);
        }
        else if (point["details"]?["values"].AsNumbers() is { } shown)
        {
            page.Figure("The replications, and their mean.", () =>
                Charts.Lines(
                    new Scale("Replication"),
                    new Scale(name),
                    [
                        Curve.Of("value", shown.Select((_, i) => i + 1.0), shown, Stroke.Marks),
                        Curve.Of("mean", [1, shown.Length], Enumerable.Repeat(point["estimate"].AsNumber(), 2), Stroke.Dashed),
                    ]
                )
            );
        }
    }
}
