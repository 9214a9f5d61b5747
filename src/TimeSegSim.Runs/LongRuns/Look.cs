using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Runs.LongRuns;

/// <summary>A long run so far: its warm-up, its batches, and what may be concluded from them.</summary>
internal sealed class Look
{
    /// <summary>Of what comes round by a clock. A run must have 100 lags, so a lag is taken to be at least a share of one.</summary>
    private const double FewestCycles = 20,
        LagInCycle = FewestCycles / 100;

    /// <summary>In bins. It keeps the advised length within an int.</summary>
    private const int MostLag = 1_000_000;

    /// <summary>What is left of a start does not average out over runs, so several always drop so many lags, up to a tenth.</summary>
    private const int LagsDropped = 3,
        MostDroppedPart = 10;

    private readonly IScenario scenario;
    private readonly MeasureList measures;
    private readonly Basics basics;
    private readonly Series wip,
        target;
    private readonly List<(int Number, string Name)> growing;

    /// <param name="bins">The sums after a given warm-up.</param>
    public Look(IScenario scenario, MeasureList measures, Basics basics, List<Int128[]> bins, Extent extent)
    {
        (this.scenario, this.measures, this.basics, Bins, Extent) = (scenario, measures, basics, bins, extent);
        var queues = scenario.OpenQueues.ToList();
        var along = measures.Along(
            bins,
            [(Measures.Wip, 0), (Measures.Throughput, 0), (scenario.Target, 0), .. queues.Select(queue => (Measures.Jobs, queue.Number))]
        );
        var (watched, lengths) = (along[..2], along[3..]);
        (wip, target) = (watched[0], along[2]);
        growing = [.. queues.Where((_, i) => Growth.IsRelentless(lengths[i]))];
        Cut = Plan.Warmup is null ? watched.Max(series => Warmup.Choose(series, scenario.StartsEmpty)) : 0;
        var batching = Batching.Of([.. watched.Select(series => series.From(Cut))]);
        int least = Math.Min(bins.Count / MostDroppedPart, LagsDropped * batching.Lag);
        if (extent.Runs > 1 && Plan.Warmup is null && Cut < least)
            (Cut, batching) = (least, Batching.Of([.. watched.Select(series => series.From(least))]));
        double jobsInBin = bins.Skip(Cut).Average(bin => Totals.Real(bin[SumLayout.Departures])) / extent.Runs;
        int leastLag = (int)Math.Min(MostLag, Math.Ceiling(RememberedJobs / Math.Max(1, jobsInBin)));
        Batching = batching with { Lag = Math.Max(batching.Lag, leastLag) };
    }

    public List<Int128[]> Bins { get; }

    public Extent Extent { get; }

    /// <summary>The bins that the automatic warm-up drops.</summary>
    public int Cut { get; }

    public Batching Batching { get; }

    /// <summary>Whether some queue has grown throughout.</summary>
    public bool IsGrowing => growing.Count > 0;

    /// <summary>The least lag that carriers and clocks give the line, whatever its series show.</summary>
    public double RememberedJobs => Math.Max(scenario.RoundTripJobs, LagInCycle * scenario.CycleJobs);

    /// <summary>The measure that a precision is for, before any <see cref="Appraisal"/>.</summary>
    public Estimate Target => BatchMeans.Interval(target.From(Cut).Batched(Math.Max(1, Batching.Batches)), basics.Confidence);

    private RunPlan Plan => scenario.Plan;

    public BatchAccount Account()
    {
        double tick = Cut == 0 ? 0 : measures.NewTotals().Tick;
        double dropped = Plan.Warmup
            ?? Bins.Take(Cut)
                .Sum(bin => Plan.InJobs ? (double)bin[SumLayout.Departures] / Extent.Runs : (double)bin[SumLayout.Time] * tick);
        return BatchAccount.Of(Plan.Unit, Extent.Length, dropped, Batching) with
        {
            Engine = scenario.EngineName,
            Confidence = basics.Confidence,
            IndependentRuns = Extent.Runs > 1 ? Extent.Runs : null,
        };
    }

    public Appraisal Appraise(BatchAccount account)
    {
        var (ratios, flowTimes) = measures.Batched(Bins[Cut..], Batching.Batches, basics.Confidence);
        return new Appraisal(
            scenario,
            ratios,
            (i, delayed) => flowTimes.Percentile(measures.Percents[i] / 100, basics.Confidence, delayed),
            account
        );
    }

    public RunResult Conclude()
    {
        var account = Account();
        if (basics.WithDetails)
        {
            double stretch = (Extent.Length - account.Warmup) / Batching.Count;
            account = account with { Details = SeriesChart.Of(wip, Plan.Warmup ?? 0, Extent.Length, Batching, stretch) };
        }

        var appraisal = Appraise(account);
        var values = appraisal.Values;
        var warnings = Warnings(Math.Max(2 * Extent.Length, account.AdvisedLength), values[scenario.Target]);
        return new RunResult(values, account, [.. warnings, .. IsGrowing ? [] : appraisal.Warnings()])
        {
            Unfinished = double.IsNaN(values[Measures.FlowTime].Mean) ? 1 : 0,
            Growing = growing.ConvertAll(queue => queue.Number),
        };
    }

    public bool IsTight(Estimate estimate) => estimate.HalfWidth <= Plan.Precision?.HalfWidthAt(estimate.Mean);

    private IEnumerable<string> Warnings(double advised, Estimate reached)
    {
        if (IsGrowing)
        {
            yield return $"The queue before {growing[0].Name} grew throughout the run. "
                + "There seems to be no steady state, and then these figures depend on the run's length.";
            yield break;
        }
        string advice = $"Use run.{(Plan.InJobs ? "jobs" : "horizon")} = {Figures.RoundUp(advised)} or more, or run.replications.";
        if (Batching.Batches == 0)
        {
            yield return $"The run is too short to be cut into {BatchMeans.Fewest} batches, "
                + $"so its figures are single values with no interval. {advice}";
        }
        else if (Batching.IsTooShort)
        {
            string why = Bins.Sum(bin => Totals.Real(bin[SumLayout.Departures])) / Extent.Runs < FewestCycles * scenario.CycleJobs
                ? $"it holds fewer than {FewestCycles} rounds of the plant's slowest stop, campaign or wear"
                : Batching.WhyTooShort;
            yield return $"The run is too short for its intervals to be trusted: {why}. {advice}";
        }
        if (Plan.Precision is not null && !IsTight(reached))
            yield return $"The precision was not reached within the cap of {Figures.Count(Plan.Cap)} jobs. Raise run.max_jobs.";
    }
}
