using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>A line's measures, simulated or solved.</summary>
internal static class LinePage
{
    private const int MostDrawn = 70,
        MostCharted = 120;

    public static void Show(JsonNode point, string intervals, Page page)
    {
        var stations = point["stations"].Items();
        string bottleneck = point["bottleneck"].AsText();
        var rivals = point["bottleneck_rivals"].Items().ConvertAll(Json.AsText);
        string where =
            stations.Count == 1 || point["throughput"].AsNumber() == 0 ? ""
            : point["bottleneck_is_clear"].IsTrue() ? $" Its bottleneck is {bottleneck}."
            : rivals.Count is 1 or 2 && rivals.Count < stations.Count - 1
                ? $" Its bottleneck is {string.Join(" or ", rivals.Prepend(bottleneck))}, which are too close to tell apart."
            : " No one station stands out as its bottleneck.";
        string stay = double.IsNaN(point["flow_time"].AsNumber())
            ? "no job finished"
            : $"a job takes {Figures.Interval(point["flow_time"])} to pass through";
        page.Answer = $"The line puts out {Figures.Interval(point["throughput"])} jobs per unit of time, and {stay}.{where}";
        page.Table(
            $"The line ({intervals})",
            ["measure", "mean", "low", "high"],
            LineMeasures
                .LineNames.Where(key => point[key] is not null)
                .Select(key => (Figures.Words(key), point[key]))
                .Concat(
                    point["flow_time_percentiles"]
                        .Items()
                        .Select(entry => ($"flow time, percentile {entry["percent"].AsText()}", (JsonNode?)entry))
                )
                .Select(measure => (string[])[measure.Item1, .. Figures.Ends(measure.Item2)]),
            brief: true
        );
        if (stations.Count <= MostDrawn)
        {
            page.Figure("The line. A triangle gives a station's waiting places; a box, the share of its time spent working or down.", () =>
                LineDrawing.Svg(stations, bottleneck, point["bottleneck_is_clear"].IsTrue())
            );
        }

        string[] states = stations.Any(station => station["down"].AsNumber() > 0)
            ? ["busy", "down", "blocked", "starved"]
            : ["busy", "blocked", "starved"];
        page.Table(
            "Stations: shares of server time, and the mean number of jobs there",
            ["station", .. states, "jobs"],
            stations.Select(station =>
                (string[])
                    [station["name"].AsText(), .. states.Select(state => Figures.Share(station[state])), Figures.Interval(station["jobs"])]
            ),
            brief: true
        );
        var charted = stations.Where((_, i) => i % (1 + (stations.Count - 1) / MostCharted) == 0).ToList();
        string[] names = [.. charted.Select(station => station["name"].AsText())];
        page.Figure("Where each station's time goes. Stations before a bottleneck are blocked, and those after it are starved.", () =>
            Charts.Stacks("Share of server time (%)", "Station", names, LineMeasures.StationNames[..4], (row, state) =>
                100 * charted[row][LineMeasures.StationNames[state]].AsNumber()
            )
        );
        page.Figure("Buffer fill: the mean number of jobs at each station, waiting or on a server, and the room left.", () =>
            Charts.Stacks("Jobs", "Station", names, ["jobs there", "", "", "free places"], (row, part) => part == 0
                    ? charted[row]["jobs"].AsNumber()
                : part == 3 && charted[row]["capacity"] is { } places ? places.AsNumber() - charted[row]["jobs"].AsNumber()
                : 0)
        );
    }
}
