using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <summary>The Gantt chart of the first jobs and, for a small case, the dual network.</summary>
internal static class ScheduleCharts
{
    public const int MostNetworkTasks = 60;

    private const int MostJobs = 40,
        MostStations = 40,
        BlockedColour = 3;

    public static Gantt Data(Schedule schedule, TaskTimes times, List<int> path, bool makespanOnly)
    {
        var (graph, stations) = (schedule.Graph, schedule.Graph.Stations);
        var tasks = Enumerable.Range(0, Math.Min(graph.Jobs, MostJobs) * stations).Where(task => task % stations < MostStations).ToList();
        var earliest = new EarliestTimes(graph, lookBack: MostJobs);
        var critical = path.Where(task => task <= tasks[^1]).ToHashSet();
        double[] Times(Func<int, long> ticks) => [.. tasks.Select(task => ticks(task) / times.TicksPerUnit)];
        long Ready(int task) =>
            graph is LayoutEvents || (task % stations == 0 && graph.HasArrivals)
                ? earliest.Start(task)
                : Math.Max(
                    task % stations == 0 ? 0 : earliest.Departure(task - 1),
                    task < stations ? 0 : earliest.Departure(task - stations)
                );
        return new Gantt(
            [.. tasks.Select(task => task % stations)],
            Times(earliest.Start),
            Times(earliest.Finish),
            Times(earliest.Departure),
            Times(Ready),
            [.. tasks.Select(task => critical.Contains(task) ? 1 : 0)],
            graph.Times.Length > MostNetworkTasks ? null : Arcs(schedule, makespanOnly)
        );
    }

    public static void Show(Gantt gantt, string[] stations, int jobs, Page page)
    {
        Bar[] Bars(int row, int i) =>
            [
                new(row, gantt.Ready[i], gantt.Start[i], BlockedColour),
                new(row, gantt.Finish[i], gantt.Departure[i], BlockedColour),
                new(row, gantt.Start[i], gantt.Finish[i], gantt.Critical[i]),
            ];
        string[] kinds = ["working", "on the critical path", "", "blocked"];
        page.Figure($"Gantt chart{(jobs > MostJobs ? $" of the first {MostJobs} jobs" : "")}. schedule.csv has every task.", () =>
            Charts.Bars(page.Label("Time", Unit.Time), "Station", [.. stations.Take(MostStations)], kinds, gantt.Station.SelectMany(Bars))
        );
        if (gantt.Arcs is not { } arcs)
            return;
        page.Figure(
            "The dual network: F is a job's finish at a station and D its departure, by station and job. "
                + "A number is an arc's flow; grey arcs carry none, and the critical path is marked.",
            () => Network([.. arcs.Select(DualArc.Parse)], stations.Length)
        );
    }

    private static string[] Arcs(Schedule schedule, bool makespanOnly)
    {
        int[] flows = schedule.Flows(makespanOnly),
            onPath = schedule.Flows(makespanOnly: true);
        string Text(int node, Arc arc) =>
            arc == schedule.BindingArc(node) ? $"{arc.From} {node} {flows[node]} {onPath[node]}" : $"{arc.From} {node} 0 0";
        return [.. schedule.Graph.Nodes.SelectMany(node => ScheduleFiles.ArcsInto(schedule.Graph, node).Select(arc => Text(node, arc)))];
    }

    private static string Network(DualArc[] arcs, int stations)
    {
        bool holds = arcs.Any(arc => arc.To % 2 == 1);
        (double X, double Y) At(int node) =>
            node < 0
                ? (0, 0)
                : (
                    70 + node / 2 / stations * (holds ? 130 : 95) + node % 2 * 60,
                    70 + node / 2 % stations * (holds ? 110 : 85) + node % 2 * 40
                );
        var diagram = new Diagram();
        diagram.Circle(0, 0, "start", "");
        foreach (var arc in arcs.Where(arc => arc.From >= 0 || arc.Flow > 0).OrderBy(arc => arc.Flow))
            diagram.Arrow(At(arc.From), At(arc.To), arc.IsCritical ? 2 : Math.Min(1, arc.Flow), arc.Flow > 0 ? $"{arc.Flow}" : "");
        foreach (var node in arcs.GroupBy(arc => arc.To))
        {
            string label = $"{"FD"[node.Key % 2]}{node.Key / 2 % stations + 1},{node.Key / 2 / stations + 1}";
            diagram.Circle(At(node.Key).X, At(node.Key).Y, label, "", node.Any(arc => arc.IsCritical));
        }

        return diagram.Svg();
    }

    private sealed record DualArc(int From, int To, int Flow, bool IsCritical)
    {
        public static DualArc Parse(string text) =>
            text.Split(' ').Select(int.Parse).ToArray() is [var from, var to, var flow, var onPath]
                ? new DualArc(from, to, flow, onPath > 0)
                : throw new FormatException("An arc is four numbers.");
    }
}
