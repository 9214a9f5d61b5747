using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Speedup;

internal static class SpeedupPage
{
    private static readonly string[] PartNames = ["useful", "re-runs", "lead-ins", "waiting", "start-up"];

    public static void WriteCsv(SpeedupResult result, TextWriter csv)
    {
        static string Cells(params double[] values) => string.Join(',', values.Select(value => Json.Number(value).AsText()));
        csv.WriteLine(
            "scaling,ranks,threads,oversubscribed,seconds,fastest,slowest,speedup,efficiency,karp_flatt,useful,reruns,lead_ins,"
                + "waiting,start_up"
        );
        foreach (var (scaling, row) in result.Strong.Select(row => ("strong", row)).Concat(result.Weak.Select(row => ("weak", row))))
        {
            string figures = Cells([row.Seconds, row.Fastest, row.Slowest, row.Speedup, row.Efficiency, row.KarpFlatt, .. Parts(row)]);
            csv.WriteLine($"{scaling},{row.Ranks},{row.Threads},{(row.Oversubscribed ? "true" : "false")},{figures}");
        }
        foreach (var row in result.Prediction)
            csv.WriteLine($"predicted,{row.Ranks},1,,{Cells(row.PredictedSeconds)},,,{Cells(row.PredictedSpeedup)},,,,,,,");
    }

    public static void Show(SpeedupResult result, Page page)
    {
        var best = result.Strong.Where(row => double.IsFinite(row.Speedup)).MaxBy(row => row.Speedup) ?? result.Strong[0];
        int useful = result.PredictedUsefulRanks;
        page.Answer =
            $"The best measured speedup is {Figures.Number(best.Speedup, 3)}, on {best.Name} (ranks × threads), "
            + "and every configuration gave the same result. "
            + $"The prediction is that this job {(useful >= result.Prediction[^1].Ranks ? "still gains at" : "gains less than 5% past")} "
            + $"{Figures.Count(useful, "rank")}.";
        string basis = $"(median of {Figures.Count(result.Repeats)}; shares are of all workers' time)";
        string[] header = ["ranks × threads", "seconds", "speedup", "efficiency", "Karp–Flatt", .. PartNames[1..]];
        page.Table($"Strong scaling: the same job {basis}", header, result.Strong.Select(Row), brief: true);
        page.Table($"Weak scaling: the job lengthened with the workers {basis}", header, result.Weak.Select(Row), brief: true);
        if (result.VectorLanes is { } lanes)
        {
            page.Say(
                $"Apart from that, {Figures.Count(lanes.VectorBits)}-bit vector lanes make one thread "
                    + $"{Figures.Number(lanes.Gain, 3)} times as fast as one segment, start-up left out.",
                brief: true
            );
        }
        ShowCharts(result, page);
        ShowPrediction(result, page);
    }

    private static double[] Parts(ScalingRow row) => [row.Useful, row.Reruns, row.LeadIns, row.Waiting, row.StartUp];

    private static string[] Row(ScalingRow row) =>
        [
            row.Name,
            Figures.Number(row.Seconds, 3),
            row.Oversubscribed ? "oversubscribed" : Figures.Number(row.Speedup, 3),
            Figures.Percent(row.Efficiency, 0),
            Figures.Number(row.KarpFlatt, 2),
            .. Parts(row)[1..].Select(part => Figures.Percent(part)),
        ];

    private static void ShowCharts(SpeedupResult result, Page page)
    {
        static Curve Measured(string name, IEnumerable<ScalingRow> rows) =>
            new(name, [.. rows.Select(row => ((double)row.Ranks * row.Threads, Estimate.Point(row.Speedup)))]);
        var strong = result.Strong;
        page.Figure("Measured speedup.", () =>
            Charts.Lines(
                new Scale("Cores", IsLog: true),
                new Scale("Speedup", IsLog: true),
                [
                    Measured("threads", strong.Where(row => row.Ranks == 1)),
                    Measured("ranks", strong.Where(row => row.Threads == 1)),
                    Measured("ranks, weak scaling", result.Weak.Where(row => row.Threads == 1)),
                    Curve.Of("ideal", [1, result.Cores], [1, result.Cores], Stroke.Dashed),
                ]
            )
        );
        page.Figure("Where the workers' time went, in strong scaling.", () =>
            Charts.Stacks(
                "Share of all workers' time (%)",
                "Ranks × threads",
                [.. strong.Select(row => row.Name)],
                PartNames,
                (row, part) => 100 * Parts(strong[row])[part]
            )
        );
    }

    private static void ShowPrediction(SpeedupResult result, Page page)
    {
        var rows = result.Prediction;
        page.Heading("Prediction, not measurement");
        page.Say(
            "This follows from the measured coupling time, start-up and message costs, for ranks of one thread. "
                + "It takes start-up and messages to cost on many nodes what they cost here; on a real network they cost more."
        );
        page.Table(
            "Predicted, not measured",
            ["ranks", "seconds", "speedup"],
            rows.Where((_, i) => i % 2 == 0)
                .Select(row =>
                    new[] { Figures.Count(row.Ranks), Figures.Number(row.PredictedSeconds, 3), Figures.Number(row.PredictedSpeedup, 3) }
                ),
            brief: true
        );
        page.Figure("Predicted speedup.", () =>
            Charts.Lines(
                new Scale("Ranks", IsLog: true),
                new Scale("Predicted speedup", IsLog: true),
                [Curve.Of("", rows.Select(row => (double)row.Ranks), rows.Select(row => row.PredictedSpeedup), Stroke.Dashed)],
                (result.PredictedUsefulRanks, "little gain past here")
            )
        );
    }
}
