using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Scaling;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Speedup;

internal static class SpeedupPage
{
    private static readonly string[] Parts = ["useful", "reruns", "lead_ins", "waiting", "start_up"],
        PartNames = ["useful", "re-runs", "lead-ins", "waiting", "start-up"];
    private static readonly string[] Columns =
    [
        "ranks",
        "threads",
        "oversubscribed",
        "seconds",
        "fastest",
        "slowest",
        "speedup",
        "efficiency",
        "karp_flatt",
        .. Parts,
    ];

    public static void WriteCsv(JsonNode point, TextWriter csv)
    {
        csv.WriteLine($"scaling,{string.Join(',', Columns)}");
        foreach (string scaling in new[] { "strong", "weak" })
        {
            foreach (var row in point[scaling].Items())
                csv.WriteLine($"{scaling},{string.Join(',', Columns.Select(column => row[column].AsText()))}");
        }

        static string Predicted(JsonNode row, string column) =>
            column == "threads" ? "1" : (row[column] ?? row[$"predicted_{column}"]).AsText();
        foreach (var row in point["prediction"].Items())
            csv.WriteLine($"predicted,{string.Join(',', Columns.Select(column => Predicted(row, column)))}");
    }

    public static void Show(JsonNode point, Page page)
    {
        static double Workers(JsonNode row) => row["ranks"].AsNumber() * row["threads"].AsNumber();
        var strong = point["strong"].Items();
        var best = strong.Where(row => row["speedup"] is not null).MaxBy(row => row["speedup"].AsNumber()) ?? strong[0];
        double useful = point["predicted_useful_ranks"].AsNumber();
        page.Answer =
            $"The best measured speedup is {Figures.Number(best["speedup"], 3)}, on {best["name"].AsText()} (ranks × threads), "
            + "and every configuration gave the same result. "
            + $"The prediction is that this job {(useful >= Prediction.MostRanks ? "still gains at" : "gains less than 5% past")} "
            + $"{Figures.Count(useful)} {(useful == 1 ? "rank" : "ranks")}.";
        foreach (
            var (key, caption) in new[]
            {
                ("strong", "Strong scaling: the same job"),
                ("weak", "Weak scaling: the job lengthened with the workers"),
            }
        )
        {
            page.Table(
                $"{caption} (median of {Figures.Count(point["repeats"])}; shares are of all workers' time)",
                ["ranks × threads", "seconds", "speedup", "efficiency", "Karp–Flatt", .. PartNames[1..]],
                point[key]
                    .Items()
                    .Select(row =>
                        (string[])
                            [
                                row["name"].AsText(),
                                Figures.Number(row["seconds"], 3),
                                row["oversubscribed"].IsTrue() ? "oversubscribed" : Figures.Number(row["speedup"], 3),
                                Figures.Percent(row["efficiency"].AsNumber(), 0),
                                Figures.Number(row["karp_flatt"], 2),
                                .. Parts[1..].Select(part => Figures.Percent(row[part].AsNumber())),
                            ]
                    ),
                brief: true
            );
        }
        if (point["vector_lanes"] is { } lanes)
        {
            page.Say(
                $"Apart from that, {Figures.Count(lanes["vector_bits"])}-bit vector lanes make one thread "
                    + $"{Figures.Number(lanes["gain"], 3)} times as fast as one segment, start-up left out.",
                brief: true
            );
        }

        Curve Measured(string name, string key, Func<JsonNode, bool> belongs) =>
            point[key].Items().Where(belongs).ToList() is var rows
                ? Curve.Of(name, rows.Select(Workers), rows.Select(row => row["speedup"].AsNumber()), Stroke.LineAndMarks)
                : new Curve(name, []);
        page.Figure("Measured speedup.", () =>
            Charts.Lines(
                new Scale("Cores", IsLog: true),
                new Scale("Speedup", IsLog: true),
                [
                    Measured("threads", "strong", row => row["ranks"].AsNumber() == 1),
                    Measured("ranks", "strong", row => row["threads"].AsNumber() == 1),
                    Measured("ranks, weak scaling", "weak", row => row["threads"].AsNumber() == 1),
                    Curve.Of("ideal", [1, point["cores"].AsNumber()], [1, point["cores"].AsNumber()], Stroke.Dashed),
                ]
            )
        );
        page.Figure("Where the workers' time went, in strong scaling.", () =>
            Charts.Stacks(
                "Share of all workers' time (%)",
                "Ranks × threads",
                [.. strong.Select(row => row["name"].AsText())],
                PartNames,
                (row, part) => 100 * strong[row][Parts[part]].AsNumber()
            )
        );

        var predicted = point["prediction"].Items();
        page.Heading("Prediction, not measurement");
        page.Say(
            "This follows from the measured coupling time, start-up and message costs, for ranks of one thread. "
                + "It takes start-up and messages to cost on many nodes what they cost here; on a real network they cost more."
        );
        page.Table(
            "Predicted, not measured",
            ["ranks", "seconds", "speedup"],
            predicted
                .Where((_, i) => i % 2 == 0)
                .Select(row =>
                    new[]
                    {
                        Figures.Count(row["ranks"]),
                        Figures.Number(row["predicted_seconds"], 3),
                        Figures.Number(row["predicted_speedup"], 3),
                    }
                ),
            brief: true
        );
        page.Figure("Predicted speedup.", () =>
            Charts.Lines(
                new Scale("Ranks", IsLog: true),
                new Scale("Predicted speedup", IsLog: true),
                [
                    Curve.Of(
                        "",
                        predicted.Select(row => row["ranks"].AsNumber()),
                        predicted.Select(row => row["predicted_speedup"].AsNumber()),
                        Stroke.Dashed
                    ),
                ],
                (useful, "little gain past here")
            )
        );
    }
}
