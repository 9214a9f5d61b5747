using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Scheduling;

internal static class SchedulePage
{
    private const int MostChartedJobs = 40,
        MostChartedStations = 40;

    /// <summary>The first jobs' bars and, for a small case, the dual network.</summary>
    public static JsonObject Data(Schedule schedule, TaskTimes times, List<int> path, bool makespanOnly)
    {
        var graph = schedule.Graph;
        var tasks = Enumerable
            .Range(0, Math.Min(graph.Jobs, MostChartedJobs) * graph.Stations)
            .Where(task => task % graph.Stations < MostChartedStations)
            .ToList();
        var critical = path.Where(task => task <= tasks[^1]).ToHashSet();
        JsonArray Column(Func<int, double> value) => Json.Numbers(tasks.Select(value));
        JsonObject data = new()
        {
            ["station"] = Column(task => task % graph.Stations),
            ["start"] = Column(task => schedule.Start(task) / times.TicksPerUnit),
            ["finish"] = Column(task => schedule.Finish(task) / times.TicksPerUnit),
            ["departure"] = Column(task => schedule.Departure(task) / times.TicksPerUnit),
            ["ready"] = Column(task =>
                task % graph.Stations == 0 && graph.HasArrivals
                    ? schedule.Start(task) / times.TicksPerUnit
                    : Math.Max(
                        task % graph.Stations == 0 ? 0 : schedule.Departure(task - 1),
                        task < graph.Stations ? 0 : schedule.Departure(task - graph.Stations)
                    ) / times.TicksPerUnit
            ),
            ["critical"] = Column(task => critical.Contains(task) ? 1 : 0),
        };
        if (graph.Times.Length > ScheduleStudy.MostNetworkTasks)
            return data;
        int[] flows = schedule.Flows(makespanOnly),
            onPath = schedule.Flows(makespanOnly: true);
        data["arcs"] = Json.Texts(
            graph.Nodes.SelectMany(node =>
                ScheduleFiles
                    .ArcsInto(graph, node)
                    .Select(arc =>
                        arc == schedule.BindingArc(node) ? $"{arc.From} {node} {flows[node]} {onPath[node]}" : $"{arc.From} {node} 0 0"
                    )
            )
        );
        return data;
    }

    public static void Show(JsonNode point, Page page)
    {
        var stations = point["stations"].Items();
        var bottleneck = stations.MaxBy(station => station["critical_share"].AsNumber()) ?? point;
        bool isDrawn = point["replications"].AsNumber() > 1;
        page.Answer =
            $"The makespan of {Figures.Count(point["jobs"], "job")} is "
            + $"{Figures.Number(point["makespan"], 10)}{(isDrawn ? " in the first replication" : "")}. "
            + (
                isDrawn
                    ? $"Over all replications, the bottleneck is {point["bottleneck"].AsText()}."
                    : $"The bottleneck is {point["bottleneck"].AsText()}, "
                        + $"with {Figures.Percent(bottleneck["critical_share"].AsNumber(), 0)} of the critical path."
            );
        page.Table(
            "The critical path, and what making a station 1% faster would bring",
            ["station", "critical time", "share", "makespan", .. isDrawn ? ["throughput"] : Array.Empty<string>()],
            stations.Select(station =>
                (string[])
                    [
                        station["name"].AsText(),
                        Figures.Number(station["critical_time"], 8),
                        Figures.Percent(station["critical_share"].AsNumber()),
                        Figures.Number(station["makespan_sensitivity"].AsNumber() / 100, 4),
                        .. isDrawn ? [Figures.Interval(station["throughput_derivative"].AsEstimate().Times(0.01))] : Array.Empty<string>(),
                    ]
            ),
            brief: true
        );
        if (isDrawn)
        {
            page.Say(
                $"Over {Figures.Count(point["replications"])} replications, "
                    + $"the makespan is {Figures.Interval(point["mean_makespan"])} and the throughput "
                    + $"{Figures.Interval(point["throughput"])}.",
                brief: true
            );
        }

        if (point["details"] is { } data)
            ShowCharts(data, [.. stations.Select(station => station["name"].AsText())], point["jobs"].AsNumber(), page);

        page.Heading("Reversal and blocking rules");
        string meaning =
            point["has_arrivals"].IsTrue()
                ? "Arrivals have no mirror image, so the reversed line has all its jobs at time 0, and the two need not agree."
            : point["meets_reversibility_condition"].IsTrue()
                ? "The line is reversible (raw less finished limit is the same at every station, or it has plain buffers): "
                    + "running it backwards gains nothing, and mirror-image designs are equally good."
            : "The line does not meet the condition that raw less finished limit is the same at every station, "
                + "so its direction can matter: try both.";
        page.Say(
            $"With stations and jobs reversed, the makespan is {Figures.Number(point["reversed_makespan"], 10)}. {meaning}",
            brief: true
        );
        var orderings = point["orderings"];
        page.Table(
            "The same times under other rules. Each lets every job leave no later than the one above: "
                + $"{(orderings?["holds_for_every_job"].IsTrue() == true ? "checked for every job" : "this does NOT hold here")}",
            ["blocking", "makespan"],
            new[]
            {
                ("communication", "communication"),
                ("manufacturing", "manufacturing"),
                ("communication, one more place", "communication_one_more_place"),
            }.Select(row => new[] { row.Item1, Figures.Number(orderings?[row.Item2], 10) }),
            brief: true
        );
    }

    private static void ShowCharts(JsonNode data, string[] stations, double jobs, Page page)
    {
        double[] station = data["station"].AsNumbers(),
            start = data["start"].AsNumbers(),
            finish = data["finish"].AsNumbers();
        double[] departure = data["departure"].AsNumbers(),
            ready = data["ready"].AsNumbers(),
            critical = data["critical"].AsNumbers();
        page.Figure(
            $"Gantt chart{(jobs > MostChartedJobs ? $" of the first {MostChartedJobs} jobs" : "")}. schedule.csv has every task.",
            () =>
                Charts.Bars(
                    "Time",
                    "Station",
                    [.. stations.Take(MostChartedStations)],
                    ["working", "on the critical path", "", "blocked"],
                    station.SelectMany(
                        (row, i) =>
                            new Bar[]
                            {
                                new((int)row, ready[i], start[i], 3),
                                new((int)row, finish[i], departure[i], 3),
                                new((int)row, start[i], finish[i], (int)critical[i]),
                            }
                    )
                )
        );
        if (data["arcs"] is not { } arcs)
            return;
        page.Figure(
            "The dual network: F is a job's finish at a station and D its departure, by station and job. "
                + "A number is an arc's flow; grey arcs carry none, and the critical path is marked.",
            () =>
            {
                int[][] all = [.. arcs.Items().Select(arc => arc.AsText().Split(' ').Select(int.Parse).ToArray())];
                bool holds = all.Any(arc => arc[1] % 2 == 1);
                (double X, double Y) At(int node) =>
                    node < 0
                        ? (0, 0)
                        : (
                            70 + node / 2 / stations.Length * (holds ? 130 : 95) + node % 2 * 60,
                            70 + node / 2 % stations.Length * (holds ? 110 : 85) + node % 2 * 40
                        );
                var diagram = new Diagram();
                diagram.Circle(0, 0, "start", "");
                foreach (int[] arc in all.Where(arc => arc[0] >= 0 || arc[2] > 0).OrderBy(arc => arc[2]))
                    diagram.Arrow(At(arc[0]), At(arc[1]), arc[3] > 0 ? 2 : Math.Min(1, arc[2]), arc[2] > 0 ? $"{arc[2]}" : "");
                foreach (var node in all.GroupBy(arc => arc[1]))
                {
                    diagram.Circle(
                        At(node.Key).X,
                        At(node.Key).Y,
                        $"{"FD"[node.Key % 2]}{node.Key / 2 % stations.Length + 1},{node.Key / 2 / stations.Length + 1}",
                        "",
                        node.Any(arc => arc[3] > 0)
                    );
                }

                return diagram.Svg();
            }
        );
    }
}
