using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;

namespace TimeSegSim.Studies.Kinds.Scheduling;

internal static class SchedulePage
{
    public static void Show(ScheduleResult result, Page page)
    {
        bool isDrawn = result.Replications > 1;
        page.Answer =
            $"The makespan of {Figures.Count(result.Jobs, "job")} is {page.Time(result.Makespan, 10)}"
            + (
                isDrawn
                    ? $" in the first replication. Over all replications, the bottleneck is {result.Bottleneck}."
                    : $". The bottleneck is {result.Bottleneck}, "
                        + $"with {Figures.Percent(result.Stations.Max(station => station.CriticalShare), 0)} of the critical path."
            );
        page.Table(
            "The critical path, and what making a station 1% faster would bring",
            ["station", page.Label("critical time", Unit.Time), "share", page.Label("makespan", Unit.Time), .. isDrawn
                ? [page.Label(Measures.Throughput)]
                : Array.Empty<string>()],
            result.Stations.Select(station => Row(station, isDrawn, page)),
            brief: true
        );
        if (result.CriticalTransport is > 0 and var transport)
        {
            page.Say(
                $"Transport takes {page.Time(transport, 10)} of the critical path, or {Figures.Percent(transport / result.Makespan)}.",
                brief: true
            );
        }

        if (result is { Replications: > 1 and long count, MeanMakespan: { } makespan, Throughput: { } throughput })
        {
            page.Say(
                $"Over {Figures.Count(count)} replications, the makespan is {page.Amount(makespan, Unit.Time)} "
                    + $"and the throughput {page.Amount(throughput, Unit.Rate)}.",
                brief: true
            );
        }
        if (result.Details is { } gantt)
            ScheduleCharts.Show(gantt, [.. result.Stations.Select(station => station.Name)], result.Jobs, page);
        if (result is { ReversedMakespan: { } reversed, Orderings: { } orderings })
            ShowOtherRules(result, reversed, orderings, page);
    }

    private static string[] Row(CriticalStation station, bool isDrawn, Page page) =>
        [
            station.Name,
            Figures.Number(station.CriticalTime, 8),
            Figures.Percent(station.CriticalShare),
            Figures.Number(station.MakespanSensitivity / 100, 4),
            .. isDrawn && station.ThroughputDerivative is { } gain ? [Figures.Interval(page.Shown(gain.Times(0.01), Unit.Rate))]
            : Array.Empty<string>(),
        ];

    private static void ShowOtherRules(ScheduleResult result, double reversed, Orderings orderings, Page page)
    {
        page.Heading("Reversal and blocking rules");
        string meaning =
            result.HasArrivals
                ? "Arrivals have no mirror image, so the reversed line has all its jobs at time 0, and the two need not agree."
            : result.MeetsReversibilityCondition == true
                ? "The line is reversible (raw less finished limit is the same at every station, or it has plain buffers): "
                    + "running it backwards gains nothing, and mirror-image designs are equally good."
            : "The line does not meet the condition that raw less finished limit is the same at every station, "
                + "so its direction can matter: try both.";
        page.Say($"With stations and jobs reversed, the makespan is {page.Time(reversed, 10)}. {meaning}", brief: true);
        page.Table(
            "The same times under other rules. Each lets every job leave no later than the one above: "
                + (orderings.HoldsForEveryJob ? "checked for every job" : "this does NOT hold here"),
            ["blocking", page.Label("makespan", Unit.Time)],
            [
                ["communication", Figures.Number(orderings.Communication, 10)],
                ["manufacturing", Figures.Number(orderings.Manufacturing, 10)],
                ["communication, one more place", Figures.Number(orderings.CommunicationOneMorePlace, 10)],
            ],
            brief: true
        );
    }
}
