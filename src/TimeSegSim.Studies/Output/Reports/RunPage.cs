using TimeSegSim.Analysis.Wording;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>How the run went, from run.json.</summary>
internal static class RunPage
{
    private const int MostRanks = 16;

    public static void Show(RunRecord run, Page page)
    {
        string workers = $"{Figures.Count(run.Ranks, "rank")} × {Figures.Count(run.Threads, "thread")}, {run.VectorBits}-bit vectors";
        string speed = $"{Figures.Duration(run.Timings.Total)} on {workers}{(run.Resumed ? ", resumed from a checkpoint" : "")}";
        string steps = run.Steps > 0 ? $"{Figures.Roughly(run.Steps)} {run.Step} in " : "Ran in ";
        page.Heading("How it was run");
        page.Say($"{steps}{speed}.", brief: true);
        if (run.Segments > 1)
        {
            page.Say(
                $"Cut into {Figures.Count(run.Segments, "segment")} at a time over {Figures.Count(run.Rounds, "round")}, "
                    + $"from {run.Starts} starts: {Figures.Count(run.UncoupledSegments)} uncoupled, "
                    + $"{Figures.Count(run.FalseCouplings, "false coupling")}, "
                    + $"{Figures.Percent(run.WastedWork)} of the work wasted on lead-ins and re-runs.",
                brief: true
            );
        }
        if (run.Advice is { } advice)
            page.Warnings.Add(advice);
        var shifts = run.Timeline.Where(shift => shift.Rank < MostRanks).ToList();
        if (shifts.Count == 0 || run.Segments <= 1)
            return;
        page.Figure(
            "What each rank did in each round, as a mean over its threads. Gaps are set-up, stitching and waits for other ranks.",
            () =>
                Charts.Bars(
                    "Seconds",
                    "Rank",
                    [.. Enumerable.Range(0, 1 + shifts.Max(shift => shift.Rank)).Select(rank => $"{rank}")],
                    ["coupled", "re-run", "lead-in"],
                    shifts.SelectMany(Bars)
                )
        );
    }

    private static Bar[] Bars(Shift shift)
    {
        double ledIn = shift.Began + shift.LeadIn,
            coupled = ledIn + shift.Coupled;
        return [new(shift.Rank, shift.Began, ledIn, 2), new(shift.Rank, ledIn, coupled, 0), new(shift.Rank, coupled, shift.Ended, 1)];
    }
}
