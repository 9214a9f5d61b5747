using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Analyze;

internal static class AnalyzePage
{
    public static void Show(AnalyzeResult result, Page page)
    {
        string verdict = result.Verdict is null ? "" : $": {result.Verdict}";
        page.Answer =
            $"The mean of {result.Name} is {Figures.Interval(result.Estimate)}{(result.TimeUnit is null ? "" : $" {result.TimeUnit}")} "
                + $"({Figures.Level(result.Confidence)} interval){verdict}.";
        page.Table("Summary", ["", "value"], Summary(result).Where(row => row[1] != "-"), brief: true);
        page.Table(
            "Percentiles of a single value",
            ["percentile", "value", "low", "high"],
            (result.Percentiles ?? []).Select(row => (string[])[$"{row.Percent}", .. Figures.Ends(row.Estimate)])
        );
        if (result.Run is { } run)
        {
            string batches = $"{Figures.Count(run.Batches)} batches";
            page.Say(
                run.Warmup == 0
                    ? $"The start showed no bias, so all the values went into {batches}."
                    : $"A warm-up of {Figures.Count(run.Warmup, "value")} was dropped, and the rest made {batches}.",
                brief: true
            );
            SeriesCharts.Show(run, result.Name, page);
        }
        else if (result.Details?.Values is { } shown)
        {
            page.Figure("The replications, and their mean.", () =>
                Charts.Lines(
                    new Scale("Replication"),
                    new Scale(result.Name),
                    [
                        Curve.Of("value", shown.Select((_, i) => i + 1.0), shown, Stroke.Marks),
                        Curve.Of("mean", [1, shown.Length], [result.Estimate.Mean, result.Estimate.Mean], Stroke.Dashed),
                    ]
                )
            );
        }
    }

    private static string[][] Summary(AnalyzeResult result)
    {
        string[] ends = Figures.Ends(result.Estimate);
        return
        [
            ["values", Figures.Count(result.N)],
            ["mean", ends[0]],
            ["low", ends[1]],
            ["high", ends[2]],
            ["standard deviation", Figures.Number(result.Sd)],
            ["replications needed for the half-width", Figures.Count(result.ReplicationsNeeded)],
            ["the same, were the variance known", Figures.Count(result.ReplicationsNeededIfVarianceKnown ?? double.NaN)],
            ["values needed for the half-width", Figures.Count(result.ValuesNeeded ?? double.NaN)],
            ["variance that pairing saved", Figures.Percent(result.VarianceSaved ?? double.NaN, 0)],
        ];
    }
}
