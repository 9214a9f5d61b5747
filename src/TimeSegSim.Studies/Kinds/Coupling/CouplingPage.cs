using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Coupling;

internal static class CouplingPage
{
    private const int Samples = 250,
        MostPaths = 7,
        Bins = 50;

    /// <summary>The histogram leaves out the longest few times, which would squeeze the rest into a few bins.</summary>
    private const double ShownShare = 0.995;

    public static CouplingCharts Data(CouplingTrial trial, double[] sorted)
    {
        long events = trial.RunScalar(0).Events,
            seen = 0;
        int[] shown =
        [
            .. Enumerable
                .Range(0, Math.Min(MostPaths, trial.Starts.Count))
                .Select(i => trial.Starts.Count <= MostPaths ? i : i * (trial.Starts.Count - 1) / (MostPaths - 1)),
        ];
        List<(long Event, long[] Jobs)> samples = [(0, [.. shown.Select(path => trial.Starts[path].Sum())])];
        trial.RunScalar(0, paths =>
        {
            if (++seen % (1 + events / Samples) == 0 || seen == events)
                samples.Add((seen, [.. shown.Select(path => paths[path].Sum())]));
        });
        double[] finite = [.. sorted.Where(double.IsFinite)];
        double width = finite.Length == 0 ? 0 : finite[(int)(ShownShare * (finite.Length - 1))] / Bins;
        var counts = finite.CountBy(time => width > 0 ? Math.Min(Bins, (int)(time / width)) : Bins).ToDictionary();
        return new CouplingCharts(
            [.. samples.Select(sample => sample.Event)],
            [.. shown.Select((path, i) => new CouplingPath(path + 1, [.. samples.Select(sample => sample.Jobs[i])]))],
            width,
            [.. Enumerable.Range(0, Bins).Select(bin => counts.GetValueOrDefault(bin) / (double)sorted.Length)]
        );
    }

    public static void Show(CouplingResult result, Page page)
    {
        if (result.CouplingTime is { } time)
            ShowTimes(result, time, page);
        if (result.CouplingJobs is not { } jobs)
            return;
        string after = result.CouplingJobsAtLeast is { } bound ? $"at least {Figures.Number(bound.Mean)}" : Figures.Interval(jobs),
            sentence = $"A plant that starts empty meets one that has long been running after a mean of {after} jobs.";
        page.Answer = $"{page.Answer} {sentence}".Trim();
        page.Estimates(
            $"Jobs until the recursion's paths meet, from {Figures.Count(result.JobsReplications ?? 0)} replications",
            "jobs",
            [
                ("mean", jobs),
                .. (result.JobsQuantiles ?? []).Select(quantile => ($"percentile {quantile.Percent}", (Estimate?)quantile.Estimate)),
            ],
            brief: true
        );
    }

    private static void ShowTimes(CouplingResult result, Estimate time, Page page)
    {
        double length = result.SegmentLength99?.Mean ?? double.NaN;
        string safe = double.IsFinite(length) ? $" In a segment of length {page.Time(length, 4)}, 99% of them do." : "";
        page.Answer = result.CouplingTimeAtLeast is not { } bound
            ? $"Paths from the {result.Starts} starts meet after a mean time of {page.Amount(time, Unit.Time)}.{safe}"
            : $"Paths from the {result.Starts} starts take a mean time of at least {page.Time(bound.Mean)} "
                + $"to meet; {Figures.Count(result.Capped ?? 0)} replications reached the cap first.{safe}";
        page.Estimates(
            $"Coupling times, from {Figures.Count(result.Replications)} replications",
            page.Label("time", Unit.Time),
            [
                ("mean, all paths", result.CouplingTime),
                ("mean, the two upper paths", result.UpperCouplingTime),
                .. (result.Quantiles ?? []).Select(quantile => ($"percentile {quantile.Percent}", quantile.Estimate)),
            ],
            brief: true
        );
        (string, Estimate? Share)[] audits =
        [
            ("ordered paths crossed before all met", result.Crossed),
            ("a middle path had not met them in time", result.MiddlePathsLate),
            ("the coupling was false: some other path had not met them", result.FalseCouplings),
        ];
        page.Estimates(
            $"Shares of {Figures.Count(result.Audited ?? 0)} audited replications",
            "share",
            result.Audited > 0 ? audits : [],
            brief: true
        );
        if (result.Details is { } charts)
            ShowCharts(charts, page);
    }

    private static void ShowCharts(CouplingCharts data, Page page)
    {
        static IEnumerable<double> Reals(long[] counts) => counts.Select(count => (double)count);
        page.Figure("Bounding paths closing in on each other, in the first replication.", () =>
            Charts.Lines(
                new Scale("Potential events"),
                new Scale("Jobs past the first station"),
                [.. data.Paths.Select(path => Curve.Of($"start {path.Start}", Reals(data.Events), Reals(path.Jobs)))]
            )
        );
        if (!(data.BinWidth > 0))
            return;
        var edges = Enumerable.Range(0, 2 * data.Histogram.Length).Select(i => (i + 1) / 2 * data.BinWidth);
        page.Figure("The distribution of coupling times.", () =>
            Charts.Lines(
                new Scale("Coupling time"),
                new Scale("Share of replications in the bin (%)"),
                [Curve.Of("", edges, data.Histogram.SelectMany(share => new[] { 100 * share, 100 * share }))]
            )
        );
    }
}
