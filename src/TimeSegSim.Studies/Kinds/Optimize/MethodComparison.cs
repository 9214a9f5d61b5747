using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <param name="Quality">The height of the answer on the landscape, as the budget is spent.</param>
internal sealed record SearchWay(string Name, string Neighbourhood, double Step, IReadOnlyList<Estimate> Quality);

/// <summary>
/// A sweep over seeds and ways of searching one small space, as in Alrefaei and Andradóttir's Figures 1 to 3. All points'
/// observations together give the landscape, and an answer's quality is its height on that. Any other sweep leaves it empty.
/// </summary>
internal sealed record MethodComparison(double[]? Landscape = null, string? Unit = null, IReadOnlyList<SearchWay>? Ways = null) : Conclusion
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

    public static MethodComparison Of(IEnumerable<OptimizeResult> points)
    {
        Dictionary<string, (double Sum, double Count)> pooled = [];
        List<(string Panel, string Way, double Step, string[] Trace)> runs = [];
        string unit = "";
        foreach (var point in points)
        {
            var settings = point.Params;
            if (
                point.Details is not { } seen
                || !settings.ContainsKey("seed")
                || settings.Any(setting => !SearchKeys.Contains(setting.Key))
            )
            {
                return new MethodComparison();
            }

            foreach (var (design, mean, count) in seen.Designs.Zip(seen.Means, seen.Counts))
                pooled[design] = (pooled.GetValueOrDefault(design).Sum + mean * count, pooled.GetValueOrDefault(design).Count + count);
            var way = settings.Where(setting => setting.Key is not ("seed" or Neighbourhood)).Select(setting => setting.Value.AsText());
            runs.Add(
                (settings[Neighbourhood].AsText(), string.Join(", ", way), seen.TraceStep, [.. seen.Trace.Select(i => seen.Designs[i])])
            );
            unit = seen.TraceUnit;
        }
        double Height(string design) => pooled[design].Sum / pooled[design].Count;
        Estimate[] Quality(List<string[]> traces) =>
            [.. Enumerable.Range(0, traces.Min(t => t.Length)).Select(i => Moments.Of(traces.Select(t => Height(t[i]))).Interval(0.95))];
        return new MethodComparison(
            [.. pooled.Keys.OrderBy(design => string.Concat(design.Split(' ').Select(value => value.PadLeft(8)))).Select(Height)],
            unit,
            [
                .. runs.GroupBy(run => (run.Panel, run.Way))
                    .Take(MostWays)
                    .Select(way => new SearchWay(way.Key.Way, way.Key.Panel, way.First().Step, Quality([.. way.Select(run => run.Trace)]))),
            ]
        );
    }

    public override void Show(Page page)
    {
        if (Landscape is not { Length: > 0 } landscape || Ways is null)
            return;

        // This is what such a sweep is for, and one row for each seed is not.
        page.Blocks.Clear();
        page.Heading("The methods compared");
        static string[] Row(SearchWay way) =>
            [way.Name, way.Neighbourhood, Figures.Interval(way.Quality[(way.Quality.Count - 1) / 4]), Figures.Interval(way.Quality[^1])];
        page.Table(
            "The true objective of each method's answer, as a mean over the seeds",
            ["method", "neighbourhood", "at a quarter of the budget", "at the end"],
            Ways.Where(way => way.Quality.Count > 0).Select(Row),
            brief: true
        );
        page.Figure("The landscape, from all observations together.", () =>
            Charts.Lines(
                new Scale("Design"),
                new Scale("Objective"),
                [Curve.Of("", landscape.Select((_, i) => i + 1.0), landscape, Stroke.LineAndMarks)]
            )
        );
        foreach (var panel in Ways.GroupBy(way => way.Neighbourhood))
        {
            page.Figure($"The quality of the first chain's answer{(panel.Key == "" ? "" : $", with neighbourhood = {panel.Key}")}.", () =>
                Charts.Lines(
                    new Scale($"Simulated {Unit}"),
                    new Scale("Objective at the answer"),
                    [.. panel.Select(way => new Curve(way.Name, [.. way.Quality.Select((value, i) => ((i + 1) * way.Step, value))]))]
                )
            );
        }
    }
}
