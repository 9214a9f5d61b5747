using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>Where a line's time goes: over the whole calendar, and in a short stretch of it.</summary>
internal static class TimePage
{
    private const int MostCharted = 120;

    /// <summary>By <see cref="TimeUse"/>, which also gives each its colour.</summary>
    private static readonly string[] Labels =
        ["good work", "breakdowns", "blocked", "starved", "set-ups", "planned stops", "scrap and rework", "waiting for a crew"];

    /// <summary>From the whole calendar down to good work, as losses are usually taken off.</summary>
    private static readonly TimeUse[] Cascade =
    [
        TimeUse.PlannedStop,
        TimeUse.Breakdown,
        TimeUse.WaitingForCrew,
        TimeUse.Setup,
        TimeUse.Starved,
        TimeUse.Blocked,
        TimeUse.ScrapAndRework,
        TimeUse.GoodWork,
    ];

    /// <summary>That of one of a station's states.</summary>
    public static string Colour(Measure state) =>
        Charts.Colours[Array.IndexOf([Measures.Busy, Measures.Down, Measures.Blocked, Measures.Starved, Measures.Setup, Measures.Stopped],
            state)];

    public static void Show(ILineResult line, Page page)
    {
        List<Row> rows = [.. line.Stations.Select(station => new Row(station.Name, station.Values, station.Effectiveness))];
        var charted = rows.Where((_, i) => i % (1 + (rows.Count - 1) / MostCharted) == 0).ToList();
        page.Heading("Where the time goes");
        if (line.Effectiveness is { } whole && rows.Find(row => row.Name == line.Bottleneck) is { } bottleneck)
        {
            page.Say(
                $"Through {bottleneck.Name}, the line has an OEE of {Figures.Percent(whole.Oee)}: "
                    + $"availability {Figures.Percent(whole.Availability)}, "
                    + $"performance {Figures.Percent(whole.Performance)} and quality {Figures.Percent(whole.Quality)}.",
                brief: true
            );
            rows.Insert(0, new Row("the line", bottleneck.Values, whole));
            charted.Insert(0, rows[0]);
        }

        TimeUse[] uses = Array.FindAll(Cascade, use => rows.Exists(row => row.Share(use) > 0));
        page.Figure("Each station's calendar. Stations before a bottleneck are blocked, and those after it are starved.", () =>
            Charts.Bars("Share of server time (%)", "Station", [.. charted.Select(row => row.Name)], Labels,
                charted.SelectMany((row, i) => row.Bars(i)))
        );
        page.Table(
            "The calendar, from planned stops down to good work",
            ["station", .. uses.Select(use => Labels[(int)use])],
            rows.Select(row => (string[])[row.Name, .. uses.Select(use => Figures.Percent(row.Share(use)))])
        );
        page.Table(
            "Of the time outside planned stops, availability loses breakdowns and set-ups; performance, starving and blocking; and "
                + "quality, scrap and rework. The line's quality also loses what later stations scrap.",
            ["station", "availability", "performance", "quality", "OEE"],
            rows.Select(row => row.Effectiveness is var (a, p, q, oee)
                ? (string[])[row.Name, .. new[] { a, p, q, oee }.Select(one => Figures.Percent(one))]
                : null)
                .OfType<string[]>()
        );
    }

    public static void Show(Timeline timeline, IReadOnlyList<StationResult> stations, Page page)
    {
        HashSet<string> parallel = [.. stations.Where(station => station.Servers > 1).Select(station => station.Name)];
        string[] names = [.. timeline.Servers.Select(row => parallel.Contains(row.Station)
            ? $"{Figures.Shortened(row.Station, 26)} #{row.Server}"
            : row.Station)];
        IEnumerable<Bar> Bars(TimelineRow row, int number) =>
            row.Ends.Select((end, i) => new Bar(number, i == 0 ? timeline.From : row.Ends[i - 1], end, row.Uses[i] - '0'));
        string rest = stations.Sum(station => station.Servers) > names.Length ? $" Only the first {names.Length} servers are shown." : "";
        page.Figure(
            "A short stretch, with a row for each server and a bar for each task. It was simulated apart from the run, and chosen to "
                + $"show as much as it can of what happens, so it is not typical.{rest}",
            () => Charts.Bars(page.Label("Time", Unit.Time), "Server", names, Labels, timeline.Servers.SelectMany(Bars))
        );
    }

    private sealed record Row(string Name, MeasureValues Values, Effectiveness? Effectiveness)
    {
        public double Share(TimeUse use) =>
            use switch
            {
                TimeUse.GoodWork => Of(Measures.Busy) * (Effectiveness?.Quality ?? 1),
                TimeUse.ScrapAndRework => Of(Measures.Busy) - Share(TimeUse.GoodWork),
                TimeUse.Breakdown => Of(Measures.Down) - Of(Measures.CrewWait),
                TimeUse.WaitingForCrew => Of(Measures.CrewWait),
                TimeUse.Setup => Of(Measures.Setup),
                TimeUse.PlannedStop => Of(Measures.Stopped),
                TimeUse.Blocked => Of(Measures.Blocked),
                _ => Of(Measures.Starved),
            };

        /// <summary>Good work first, so that the rows can be compared by it.</summary>
        public IEnumerable<Bar> Bars(int number)
        {
            double filled = 0;
            return [.. Enumerable.Reverse(Cascade).Select(use => new Bar(number, filled, filled += 100 * Share(use), (int)use))];
        }

        private double Of(Measure measure) => Values.Find(measure.Name)?.Mean ?? 0;
    }
}
