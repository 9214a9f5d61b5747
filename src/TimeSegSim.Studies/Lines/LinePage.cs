using System.Text;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Reports;
using TimeSegSim.Studies.Results;

namespace TimeSegSim.Studies.Lines;

/// <summary>A line's measures, simulated or solved.</summary>
internal static class LinePage
{
    private const int InRow = 7, MostDrawn = 70, MostCharted = 120;

    public static void Show(JsonNode point, string intervals, Page page)
    {
        var stations = point["stations"].Items();
        string bottleneck = point["bottleneck"].AsText();
        var rivals = point["bottleneck_rivals"].Items().ConvertAll(Json.AsText);
        string where = stations.Count == 1 || point["throughput"].AsNumber() == 0 ? ""
            : point["bottleneck_is_clear"].IsTrue() ? $" Its bottleneck is {bottleneck}."
            : rivals.Count is 1 or 2 && rivals.Count < stations.Count - 1 ? $" Its bottleneck is {string.Join(" or ", rivals.Prepend(bottleneck))}, which are too close to tell apart."
            : " No one station stands out as its bottleneck.";
        string stay = double.IsNaN(point["flow_time"].AsNumber()) ? "no job finished" : $"a job takes {Figures.Interval(point["flow_time"])} to pass through";
        page.Answer = $"The line puts out {Figures.Interval(point["throughput"])} jobs per unit of time, and {stay}.{where}";
        page.Table($"The line ({intervals})", ["measure", "mean", "low", "high"], LineMeasures.LineNames.Where(key => point[key] is not null)
            .Select(key => (Figures.Words(key), point[key])).Concat(point["flow_time_percentiles"].Items().Select(entry => ($"flow time, percentile {entry["percent"].AsText()}", (JsonNode?)entry)))
            .Select(measure => (string[])[measure.Item1, .. Figures.Ends(measure.Item2)]), brief: true);
        if (stations.Count <= MostDrawn)
            page.Figure("The line. A triangle gives a station's waiting places; a box, the share of its time spent working or down.", () => Drawing(stations, bottleneck, point["bottleneck_is_clear"].IsTrue()));

        string[] states = stations.Any(station => station["down"].AsNumber() > 0) ? ["busy", "down", "blocked", "starved"] : ["busy", "blocked", "starved"];
        page.Table("Stations: shares of server time, and the mean number of jobs there", ["station", .. states, "jobs"],
            stations.Select(station => (string[])[station["name"].AsText(), .. states.Select(state => Figures.Share(station[state])), Figures.Interval(station["jobs"])]), brief: true);
        var charted = stations.Where((_, i) => i % (1 + (stations.Count - 1) / MostCharted) == 0).ToList();
        string[] names = [.. charted.Select(station => station["name"].AsText())];
        page.Figure("Where each station's time goes. Stations before a bottleneck are blocked, and those after it are starved.",
            () => Charts.Stacks("Share of server time (%)", "Station", names, LineMeasures.StationNames[..4], (row, state) => 100 * charted[row][LineMeasures.StationNames[state]].AsNumber()));
        page.Figure("Buffer fill: the mean number of jobs at each station, waiting or on a server, and the room left.", () => Charts.Stacks("Jobs", "Station", names, ["jobs there", "", "", "free places"],
            (row, part) => part == 0 ? charted[row]["jobs"].AsNumber() : part == 3 && charted[row]["capacity"] is { } places ? places.AsNumber() - charted[row]["jobs"].AsNumber() : 0));
    }

    private static string Drawing(List<JsonNode> stations, string bottleneck, bool isClear)
    {
        var svg = new StringBuilder($"<svg viewBox=\"0 0 860 {(stations.Count + InRow - 1) / InRow * 92}\" role=\"img\" font-size=\"12\" text-anchor=\"middle\">");
        foreach (var (i, station) in stations.Index())
        {
            string name = station["name"].AsText(), shown = Figures.Shortened(name, 14);
            bool isMarked = name == bottleneck && stations.Count > 1;
            double servers = station["servers"].AsNumber();
            svg.Append($"<g transform=\"translate({i % InRow * 122},{i / InRow * 92})\"><title>{Html.Text(name)}</title><path d=\"M0 42H122\" stroke=\"#777\"/>");
            if (i > 0 || station["capacity"].AsNumber() != servers)
            {
                string places = station["capacity"] is { } capacity ? Figures.Count(Math.Max(0, capacity.AsNumber() - servers)) : "∞";
                svg.Append($"<path d=\"M7 32H33L20 54Z\" fill=\"#eee\" stroke=\"#777\"/><text x=\"20\" y=\"27\">{places}</text>");
            }
            svg.Append($"<rect x=\"42\" y=\"20\" width=\"74\" height=\"44\" rx=\"5\" fill=\"{(isMarked && isClear ? "#fde3d0" : "#e3f0f8")}\" stroke=\"{Charts.Colours[isMarked ? 1 : 0]}\" stroke-width=\"{(isMarked ? 3 : 1)}\"/>");
            svg.Append($"<text x=\"79\" y=\"47\" font-size=\"14\">{(servers > 1 ? $"{servers} × " : "")}{Figures.Percent(station["busy"].AsNumber() + station["down"].AsNumber(), 0)}</text><text x=\"79\" y=\"80\">{Html.Text(shown)}</text>");
            if (isMarked) svg.Append($"<text x=\"79\" y=\"13\" font-weight=\"bold\" fill=\"{Charts.Colours[1]}\">{(isClear ? "bottleneck" : "busiest, barely")}</text>");
            svg.Append("</g>");
        }
        return svg.Append("</svg>").ToString();
    }
}
