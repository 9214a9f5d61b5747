using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Simulate;

internal static class SimulatePage
{
    public static void Show(SimulateResult result, Page page)
    {
        var (run, throughput) = (result.Run, result.Values[Measures.Throughput]);
        string basis = run is ReplicationAccount ? Figures.Count(run.Samples, "replication") : $"{Figures.Count(run.Samples)} batches";
        string intervals = throughput.HasInterval
            ? $"{Figures.Level(run.Confidence ?? double.NaN)} intervals from {basis}"
            : "single values, with no intervals";
        LinePage.Show(result, result.FlowTimePercentiles ?? [], intervals, page);
        if (result.CriticalCircuit is { } circuit)
            page.Answer = $"{LinePage.Output(result, page)} {Cycle(circuit, page)}";
        if (result.Details is { } details)
            TimePage.Show(details.Timeline, result.Stations, page);
        string each =
            run.Runs == 1 ? ""
            : run is ReplicationAccount ? " in each replication"
            : $" in each of {run.Runs} independent runs";
        string dropped = run.Warmup == 0 ? "with no warm-up" : $"of which {Figures.Count(run.Warmup)} were warm-up";
        page.Say($"The {run.Engine} engine ran {Figures.Count(run.Length)} {page.Named(run.Unit)}{each}, {dropped}.", brief: true);
        if (run is ReplicationAccount && run.Unit != RunPlan.JobsUnit && run.Length - run.Warmup is var measured)
        {
            page.Say(
                $"In the measured {Figures.Count(measured)} {page.Named(run.Unit)}, the line puts out "
                    + $"{Figures.Interval(throughput.Times(measured))} jobs.",
                brief: true
            );
        }

        if (result.WorkCheck is { } check)
        {
            page.Say(
                $"Check: each busy share is within {Figures.Percent(Math.Abs(check.LargestRelativeDifference), 3)} of the throughput "
                    + "times the mean service time."
            );
        }

        if (run is BatchAccount batches)
            SeriesCharts.Show(batches, Measures.Wip.Label, page);
        else if (run is ReplicationAccount replications && result.ReplicationPercentiles is { } percentiles)
            ShowSpread(replications, percentiles, page);
    }

    public static string Cycle(CriticalCircuit circuit, Page page) =>
        $"With these fixed times the cycle time is exactly {page.Time(circuit.CycleTime, 10)}. {circuit.Text}";

    private static void ShowSpread(ReplicationAccount run, Dictionary<string, Percentile[]> percentiles, Page page)
    {
        page.Heading("From one replication to the next");
        page.Table(
            "Percentiles of a single replication's result",
            ["measure", "percentile", "value", "low", "high"],
            percentiles.SelectMany(measure =>
                measure.Value.Select(entry => (string[])[page.Label(Measures.Words(measure.Key), Measures.UnitOf(measure.Key)),
                    $"{entry.Percent}", .. Figures.Ends(page.Shown(entry.Estimate, Measures.UnitOf(measure.Key)))])
            )
        );
        if (run.PilotReplications is { } pilot)
        {
            page.Say(
                $"A pilot of {Figures.Count(pilot)} replications was extended to {Figures.Count(run.Replications)}; "
                    + $"the precision needs {Figures.Count(run.ReplicationsNeeded ?? double.NaN)}.",
                brief: true
            );
        }
        else if (run.ReplicationsForOnePercent is { } needed)
        {
            page.Say($"A half-width of 1% of the mean takes about {Figures.Count(needed)} replications.");
        }
    }
}
