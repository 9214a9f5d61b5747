using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>The batching, the moving-average plot and the correlogram of one long series, ours or another simulator's.</summary>
internal static class SeriesCharts
{
    private const int MostPoints = 256;

    /// <summary>What was run and what is advised. Lengths include the warm-up.</summary>
    public static JsonObject Account(string unit, double length, double warmup, Batching batching)
    {
        double stretch = (length - warmup) / batching.Count;
        return new JsonObject
        {
            ["unit"] = unit,
            ["length"] = Json.Number(length),
            ["warmup"] = Json.Number(warmup),
            ["batches"] = batching.Batches,
            ["batch_length"] = Json.Number((length - warmup) / batching.Batches),
            ["correlation_lag"] = Json.Number(batching.Lag * stretch),
            ["advised_batch_length"] = Json.Number(batching.AdvisedBatch * stretch),
            ["advised_length"] = Json.Number(warmup + batching.AdvisedLength * stretch),
            ["batches_look_independent"] = batching.LookIndependent,
            ["too_short"] = batching.IsTooShort,
        };
    }

    public static string WhyTooShort(Batching batching) =>
        batching.ShowsCorrelation
            ? "its batches are still correlated"
            : "there is too little of it to show that its batches are independent";

    public static JsonObject Data(Series series, double from, double to, Batching batching, double stretch)
    {
        var shown = series.Batched(Math.Min(series.Count, MostPoints));
        double[] correlogram = [.. batching.Correlogram];
        int thinning = 1 + correlogram.Length / MostPoints;
        static JsonArray Short(IEnumerable<double> values) =>
            Json.Numbers(values.Select(value => double.IsFinite(value) ? double.Parse($"{value:G6}") : value));
        return new JsonObject
        {
            ["at"] = Short(Enumerable.Range(0, shown.Count).Select(i => from + (i + 0.5) * (to - from) / shown.Count)),
            ["means"] = Short(shown.Top.Zip(shown.Bottom, (top, bottom) => top / bottom)),
            ["moving_average"] = Short(Warmup.MovingAverage(shown, Math.Max(1, shown.Count / 32))),
            ["lags"] = Short(correlogram.Select((_, i) => (i + 1) * stretch).Where((_, i) => i % thinning == 0)),
            ["correlations"] = Short(correlogram.Where((_, i) => i % thinning == 0)),
        };
    }

    public static void Show(JsonNode run, string measure, Page page)
    {
        string unit = run["unit"].AsText();
        string Length(string key) => run[key].AsNumber() is var length ? Figures.Count(length > 100 ? Math.Round(length) : length) : "";
        page.Heading("Warm-up and batches");
        page.Table(
            $"What was run, beside what the correlation advises (in {unit})",
            ["", "used", "advised"],
            [
                ["Length, warm-up included", Figures.Count(run["length"]), Figures.Count(Math.Ceiling(run["advised_length"].AsNumber()))],
                ["Warm-up", Figures.Count(run["warmup"]), ""],
                ["Batches", Figures.Count(run["batches"]), "at least 10"],
                ["Length of a batch", Length("batch_length"), Length("advised_batch_length")],
                ["Lag by which correlation has died", Length("correlation_lag"), ""],
                ["Batches pass the test of independence", run["batches_look_independent"].IsTrue() ? "yes" : "no", ""],
            ]
        );
        page.Say(
            "The advised length gives 20 such batches; 10 are enough for the intervals to be trusted. "
                + "A lag cannot be seen below the length of one stretch of the run, so for a long run the advice errs on the long side."
        );
        if (run["details"] is not { } data)
            return;
        double[] at = data["at"].AsNumbers();
        page.Figure(
            $"The {measure} along the run. The automatic warm-up drops a start that would bias the mean, and otherwise nothing.",
            () =>
                Charts.Lines(
                    new Scale($"Position in the run ({unit})"),
                    new Scale(measure),
                    [
                        Curve.Of("mean of a stretch", at, data["means"].AsNumbers(), Stroke.Marks),
                        Curve.Of("moving average", at, data["moving_average"].AsNumbers()),
                    ],
                    run["warmup"].AsNumber() > 0 ? (run["warmup"].AsNumber(), "end of warm-up") : null
                )
        );
        if (data["lags"].AsNumbers() is not { Length: > 1 } lags)
            return;
        page.Figure("Correlogram. A batch should be ten times as long as the lag at which correlation dies.", () =>
            Charts.Lines(
                new Scale($"Lag ({unit})"),
                new Scale("correlation"),
                [Curve.Of("", lags.Prepend(0), data["correlations"].AsNumbers().Prepend(1), Stroke.LineAndMarks)],
                (run["correlation_lag"].AsNumber(), "correlation has died")
            )
        );
    }
}
