using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>
/// A sweep over seeds and ways of searching one small space, as in Alrefaei and Andradóttir's Figures 1 to 3. All points'
/// observations together give the landscape, and an answer's quality is its height on that.
/// </summary>
internal static class MethodComparison
{
    private const int MostWays = 24;
    private const string Neighbourhood = "optimize.neighbourhood";
    private static readonly string[] SearchKeys =
    [
        "seed",
        "optimize.method",
        Neighbourhood,
        "optimize.tests",
        "optimize.ruler",
        "optimize.start",
        "optimize.chains",
        "optimize.observations",
    ];

    public static JsonObject Conclude(IEnumerable<JsonNode> points)
    {
        Dictionary<string, (double Sum, double Count)> pooled = [];
        List<(string Panel, string Way, double Step, string[] Trace)> runs = [];
        string unit = "";
        foreach (var point in points)
        {
            var settings = point["params"]?.AsObject() ?? [];
            if (
                point["details"] is not { } data
                || !settings.ContainsKey("seed")
                || settings.Any(setting => !SearchKeys.Contains(setting.Key))
            )
            {
                return [];
            }

            string[] designs = [.. data["designs"].Items().Select(Json.AsText)];
            foreach (var (design, mean, count) in designs.Zip(data["means"].AsNumbers(), data["counts"].AsNumbers()))
                pooled[design] = (pooled.GetValueOrDefault(design).Sum + mean * count, pooled.GetValueOrDefault(design).Count + count);
            string way = string.Join(
                ", ",
                settings.Where(setting => setting.Key is not ("seed" or Neighbourhood)).Select(setting => setting.Value.AsText())
            );
            runs.Add(
                (
                    settings[Neighbourhood].AsText(),
                    way,
                    data["trace_step"].AsNumber(),
                    [.. data["trace"].AsNumbers().Select(index => designs[(int)index])]
                )
            );
            unit = data["trace_unit"].AsText();
        }
        double Height(string design) => pooled[design].Sum / pooled[design].Count;
        return new JsonObject
        {
            ["landscape"] = Json.Numbers(
                pooled.Keys.OrderBy(design => string.Concat(design.Split(' ').Select(value => value.PadLeft(8)))).Select(Height)
            ),
            ["unit"] = unit,
            ["ways"] = Json.List(
                runs.GroupBy(run => (run.Panel, run.Way))
                    .Take(MostWays)
                    .Select(group => new JsonObject
                    {
                        ["name"] = group.Key.Way,
                        ["neighbourhood"] = group.Key.Panel,
                        ["step"] = Json.Number(group.First().Step),
                        ["quality"] = Json.List(
                            Enumerable
                                .Range(0, group.Min(run => run.Trace.Length))
                                .Select(i => Json.Of(Moments.Of(group.Select(run => Height(run.Trace[i]))).Interval(0.95)))
                        ),
                    })
            ),
        };
    }

    public static void Show(JsonNode conclusion, Page page)
    {
        if (conclusion["landscape"].AsNumbers() is not { Length: > 0 } landscape)
            return;
        var ways = conclusion["ways"].Items();
        int first = page.Blocks.Count;
        page.Heading("The methods compared");
        page.Table(
            "The true objective of each method's answer, as a mean over the seeds",
            ["method", "neighbourhood", "at a quarter of the budget", "at the end"],
            ways.Where(way => way["quality"].Items().Count > 0)
                .Select(way =>
                    way["quality"].Items() is var quality
                        ? new[]
                        {
                            way["name"].AsText(),
                            way["neighbourhood"].AsText(),
                            Figures.Interval(quality[(quality.Count - 1) / 4]),
                            Figures.Interval(quality[^1]),
                        }
                        : []
                ),
            brief: true
        );
        page.Figure("The landscape, from all observations together.", () =>
            Charts.Lines(
                new Scale("Design"),
                new Scale("Objective"),
                [Curve.Of("", landscape.Select((_, i) => i + 1.0), landscape, Stroke.LineAndMarks)]
            )
        );
        foreach (var panel in ways.GroupBy(way => way["neighbourhood"].AsText()))
        {
            page.Figure($"The quality of the first chain's answer{(panel.Key == "" ? "" : $", with neighbourhood = {panel.Key}")}.", () =>
                Charts.Lines(
                    new Scale($"Simulated {conclusion["unit"].AsText()}"),
                    new Scale("Objective at the answer"),
                    [
                        .. panel.Select(way => new Curve(
                            way["name"].AsText(),
                            [.. way["quality"].Items().Select((value, i) => ((i + 1) * way["step"].AsNumber(), value.AsEstimate()))]
                        )),
                    ]
                )
            );
        }

        // This is what such a sweep is for, and one row for each seed is not.
        page.Blocks.RemoveRange(0, first);
    }
}
