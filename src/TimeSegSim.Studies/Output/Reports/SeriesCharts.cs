using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>The batching, the moving-average plot and the correlogram of one long series, ours or another simulator's.</summary>
internal static class SeriesCharts
{
    public static void Show(BatchAccount run, string measure, Page page)
    {
        static string Length(double length) => Figures.Count(length > 100 ? Math.Round(length) : length);
        page.Heading("Warm-up and batches");
        page.Table(
            $"What was run, "
                + $"beside what the correlation advises (in {page.Named(run.Unit)}{(run.Runs > 1 ? $" of each of {run.Runs} runs" : "")})",
            ["", "used", "advised"],
            [
                ["Length, warm-up included", Figures.Count(run.Length), Figures.Count(Math.Ceiling(run.AdvisedLength))],
                ["Warm-up", Figures.Count(run.Warmup), ""],
                ["Batches", Figures.Count(run.Batches), $"at least {BatchMeans.Fewest}"],
                ["Length of a batch", Length(run.BatchLength), Length(run.AdvisedBatchLength)],
                ["Lag by which correlation has died", Length(run.CorrelationLag), ""],
                ["Batches pass the test of independence", run.BatchesLookIndependent ? "yes" : "no", ""],
            ]
        );
        page.Say(
            $"The advised length gives {BatchMeans.Usual} such batches; {BatchMeans.Fewest} are enough for the intervals to be trusted. "
                + "A lag cannot be seen below the length of one stretch of the run, so for a long run the advice errs on the long side."
        );
        if (run.Details is not { } chart)
            return;
        page.Figure(
            $"The {measure} along the run. The automatic warm-up drops a start that would bias the mean, and otherwise nothing.",
            () =>
                Charts.Lines(
                    new Scale($"Position in the run ({page.Named(run.Unit)})"),
                    new Scale(measure),
                    [
                        Curve.Of("mean of a stretch", chart.At, chart.Means, Stroke.Marks),
                        Curve.Of("moving average", chart.At, chart.MovingAverage),
                    ],
                    run.Warmup > 0 ? (run.Warmup, "end of warm-up") : null
                )
        );
        if (chart.Lags.Length <= 1)
            return;
        page.Figure("Correlogram. A batch should be ten times as long as the lag at which correlation dies.", () =>
            Charts.Lines(
                new Scale($"Lag ({page.Named(run.Unit)})"),
                new Scale("correlation"),
                [Curve.Of("", chart.Lags.Prepend(0), chart.Correlations.Prepend(1), Stroke.LineAndMarks)],
                (run.CorrelationLag, "correlation has died")
            )
        );
    }
}
