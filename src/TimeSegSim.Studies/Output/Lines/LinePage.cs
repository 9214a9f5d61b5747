using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>A line's measures, simulated or solved.</summary>
internal static class LinePage
{
    private const int MostDrawn = 120,
        MostCharted = 120,
        MostColumns = 6;

    public static IEnumerable<Headline> Headlines(ILineResult line) =>
        line.Values.In(Scope.Line).Select(one => new Headline(one.Measure.Label, one.Value) { Unit = one.Measure.Unit });

    /// <param name="intervals">What the low and high ends are.</param>
    public static void Show(ILineResult line, IReadOnlyList<Percentile> percentiles, string intervals, Page page)
    {
        page.Answer = Answer(line, page);
        page.Table(
            $"The line ({intervals})",
            ["measure", "mean", "low", "high"],
            Headlines(line)
                .Concat(percentiles.Select(entry => new Headline($"flow time, percentile {entry.Percent}",
                entry.Estimate)
                { Unit = Unit.Time }))
                .Select(row => (string[])[page.Label(row.Label, row.Unit), .. Figures.Ends(page.Shown(row.Value, row.Unit))]),
            brief: true
        );
        if (line.Stations.Count <= MostDrawn)
            page.Figure(LineDrawing.Key, () => new LineDrawing(line).Svg());
        ShowStations(line.Stations, page);
        if (line.Loops is [var loop, ..])
        {
            page.Say($"A wait for a carrier, as at {loop.First}, counts as starved. "
                + "A job of kind = \"sensitivity\" tells what one more would gain.", brief: true);
        }

        ShowNamed($"Products: good jobs {page.Per}, and their mean flow time", "product", Scope.Product, line.Products, page);
        ShowNamed("Crews: the share of their time spent repairing", "crew", Scope.Crew, line.Crews, page);
        TimePage.Show(line, page);
    }

    public static string Output(ILineResult line, Page page)
    {
        var (throughput, flowTime) = (line.Values[Measures.Throughput], line.Values[Measures.FlowTime]);
        string stay = double.IsNaN(flowTime.Mean)
            ? "no job finished"
            : $"a job takes {page.Amount(flowTime, Unit.Time)}{page.Roughly(flowTime.Mean)} to pass through";
        string good = line.Values.Find(Measures.Yield.Name) is null ? "" : "good ",
            stops = line.Stations[0].Values.Find(Measures.Stopped.Name) is null ? "" : ", planned stops included";
        return $"The line puts out {Figures.Interval(page.Shown(throughput, Unit.Rate))} {good}jobs {page.Per}{stops}, and {stay}.";
    }

    private static string Answer(ILineResult line, Page page)
    {
        var (throughput, rivals) = (line.Values[Measures.Throughput], line.BottleneckRivals);
        string where =
            line.Stations.Count == 1 || throughput.Mean == 0 ? ""
            : line.BottleneckIsClear ? $" Its bottleneck is {line.Bottleneck}."
            : rivals.Count is 1 or 2 && rivals.Count < line.Stations.Count - 1
                ? $" Its bottleneck is {string.Join(" or ", rivals.Prepend(line.Bottleneck))}, which are too close to tell apart."
            : " No one station stands out as its bottleneck.";
        return Output(line, page) + where;
    }

    private static void ShowNamed(string caption, string what, Scope scope, IReadOnlyList<NamedResult>? items, Page page) =>
        page.Table(
            caption,
            [what, .. Measures.Of(scope).Select(page.Label)],
            (items ?? []).Select(item => (string[])[item.Name, .. Measures.Of(scope).Select(measure => item.Values.Cell(measure, page))]),
            brief: true
        );

    private static void ShowStations(IReadOnlyList<StationResult> stations, Page page)
    {
        Measure[] measures = [.. stations[0].Values.In(Scope.Station).Select(one => one.Measure)],
            listed = Array.FindAll(measures,
                m => m != Measures.CrewWait && (m != Measures.Down || stations.Any(station => station.Values[m].Mean > 0)));
        void Table(string caption, IEnumerable<Measure> shown) =>
            page.Table(
                caption,
                ["station", .. shown.Select(page.Label)],
                stations.Select(station => (string[])[station.Name, .. shown.Select(measure => station.Values.Cell(measure, page))]),
                brief: true
            );
        const string Queues = "the mean number of jobs there, and a job's mean wait";
        Measure[] counts = [.. listed.Intersect([Measures.Scrapped, Measures.Jobs, Measures.WaitingTime])];
        if (listed.Length <= MostColumns && !counts.Contains(Measures.Scrapped))
        {
            Table($"Stations: shares of server time, {Queues}", listed);
        }
        else
        {
            Table("Stations: shares of server time", listed.Except(counts));
            Table($"Stations: {(counts.Contains(Measures.Scrapped) ? $"jobs scrapped {page.Per}, " : "")}{Queues}", counts);
        }

        var charted = stations.Where((_, i) => i % (1 + (stations.Count - 1) / MostCharted) == 0).ToList();
        string[] names = [.. charted.Select(station => station.Name)];
        double Jobs(int row) => charted[row].Values[Measures.Jobs].Mean;
        page.Figure("Buffer fill: the mean number of jobs at each station, waiting or on a server, and the room left.", () =>
            // A part's place gives its colour.
            Charts.Stacks("Jobs", "Station", names, ["jobs there", "", "", "free places"], (row, part) =>
                part == 0 ? Jobs(row)
                : part == 3 && double.IsFinite(charted[row].Capacity) ? charted[row].Capacity - Jobs(row)
                : 0
            )
        );
    }
}
