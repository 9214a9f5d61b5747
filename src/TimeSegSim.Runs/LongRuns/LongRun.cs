using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Runs.LongRuns;

/// <summary>One long run: drop the warm-up, batch the rest and, under a precision, go on until the interval is tight enough.</summary>
internal sealed class LongRun
{
    /// <summary>A look lengthens the run by at most so many doublings, since a short run's variance is a poor guide.</summary>
    private const int MostDoublings = 6;

    /// <summary>A queue that still grows after so many first looks will not settle, and no precision can be reached.</summary>
    private const double HopelessLooks = 100;

    /// <summary>See <see cref="IsAmple"/>.</summary>
    private const double Ample = 30,
        AmpleRoundTrips = 1000;

    /// <summary>In bins. It keeps the advised length within an int.</summary>
    private const int MostLag = 1_000_000;

    private readonly IScenario scenario;
    private readonly RunPlan plan;
    private readonly MeasureList measures;
    private readonly Basics basics;
    private readonly ILongPath path;
    private double length;

    /// <summary>The sums from the start of the warm-up's last block to its end.</summary>
    private Int128[] head = [];

    public LongRun(IScenario scenario, Basics basics, Context context)
    {
        (this.scenario, plan, measures, this.basics) = (scenario, scenario.Plan, scenario.MeasureList, basics);
        path = scenario.Track(context.Width) is { } track ? new SegmentedPath(track, context) : scenario.EventPath(context.Width);
        length = plan.Length ?? plan.FirstLook;
    }

    public RunResult Run(Session session)
    {
        using var kept = session.Keep("run", Write, Restore);
        void Advance(double to) => path.Advance(to, session, reached => session.Progress(reached / length));
        if (plan.Warmup is > 0 and var warmup && head.Length == 0)
        {
            Advance(warmup);
            head = path.Rest(warmup);
            path.ForgetSums();
        }
        while (true)
        {
            Advance(length);
            var look = TakeLook();
            if (NextLength(look) is not { } next)
                return Conclude(look, session);
            length = next;
        }
    }

    /// <summary>A new bin, since the path goes on with its own.</summary>
    private static Int128[] Sum(Int128[] bin, Int128[] sums, int sign)
    {
        Int128[] total = [.. bin];
        for (int column = 0; column < sums.Length; column++)
            total[column] += sign * sums[column];
        return total;
    }

    private Look TakeLook()
    {
        List<Int128[]> bins = [.. path.Ledger.Bins.DefaultIfEmpty(new Int128[path.Ledger.Columns])];
        bins[^1] = Sum(bins[^1], path.Rest(length), 1);
        bins[0] = Sum(bins[0], head, -1);
        var queues = scenario.OpenQueues.ToList();
        var along = measures.Along(
            bins,
            [(Measures.Wip, 0), (Measures.Throughput, 0), (scenario.Target, 0), .. queues.Select(queue => (Measures.Jobs, queue.Number))]
        );
        var (watched, target, lengths) = (along[..2], along[2], along[3..]);
        int cut = plan.Warmup is null ? watched.Max(series => Warmup.Choose(series, scenario.StartsEmpty)) : 0;
        string? growing = queues.Where((_, i) => Growth.IsRelentless(lengths[i])).Select(queue => queue.Name).FirstOrDefault();
        var batching = Batching.Of([.. watched.Select(series => series.From(cut))]);
        double jobsInBin = bins.Skip(cut).Average(bin => Totals.Real(bin[SumLayout.Departures]));
        int leastLag = (int)Math.Min(MostLag, Math.Ceiling(scenario.RoundTripJobs / Math.Max(1, jobsInBin)));
        return new Look(bins, watched[0], target, cut, batching with { Lag = Math.Max(batching.Lag, leastLag) }, growing);
    }

    /// <summary>
    /// Carriers that start together go round in a convoy, which may take a million rounds to spread out. An interval that is far
    /// tighter than was asked for need not wait for that, once the run has many round trips. It still warns.
    /// </summary>
    private bool IsAmple(Estimate estimate) =>
        scenario.RoundTripJobs > 0
        && length >= AmpleRoundTrips * scenario.RoundTripJobs
        && Ample * estimate.HalfWidth <= plan.Precision?.HalfWidthAt(estimate.Mean);

    /// <summary>
    /// Looks are at the first length times a power of two. Looking more often would stop more runs on a variance that
    /// is low by luck, and their intervals would hold less often.
    /// </summary>
    private double? NextLength(Look look)
    {
        bool isHopeless = length > HopelessLooks * plan.FirstLook && look.Growing is not null;
        if (plan.Precision is not { } precision || length >= plan.Cap || isHopeless)
            return null;
        var estimate = BatchMeans.Interval(look.Target.From(look.Cut).Batched(Math.Max(1, look.Batching.Batches)), basics.Confidence);
        double needed = Math.Pow(estimate.HalfWidth / precision.HalfWidthAt(estimate.Mean), 2);
        if (IsTight(estimate) && (!look.Batching.IsTooShort || IsAmple(estimate)))
        {
            var appraisal = Appraise(look, Account(look));
            if (IsTight(appraisal.Values[scenario.Target]) && appraisal.Rarity is null)
                return null;
            needed = appraisal.Rarity?.Longer ?? 1;
        }

        double doublings = double.IsFinite(needed) ? Math.Clamp(Math.Ceiling(Math.Log2(needed)), 1, MostDoublings) : 1;
        return Math.Min(plan.Cap, length * Math.Pow(2, doublings));
    }

    private bool IsTight(Estimate estimate) => estimate.HalfWidth <= plan.Precision?.HalfWidthAt(estimate.Mean);

    private BatchAccount Account(Look look)
    {
        double tick = look.Cut == 0 ? 0 : measures.NewTotals().Tick;
        double dropped = plan.Warmup
            ?? look.Bins.Take(look.Cut).Sum(bin => plan.InJobs ? (double)bin[SumLayout.Departures] : (double)bin[SumLayout.Time] * tick);
        return BatchAccount.Of(plan.Unit, length, dropped, look.Batching) with
        {
            Engine = scenario.EngineName,
            Confidence = basics.Confidence,
        };
    }

    private Appraisal Appraise(Look look, BatchAccount account)
    {
        var (ratios, flowTimes) = measures.Batched(look.Bins[look.Cut..], look.Batching.Batches, basics.Confidence);
        return new Appraisal(
            scenario,
            ratios,
            (i, delayed) => flowTimes.Percentile(measures.Percents[i] / 100, basics.Confidence, delayed),
            account
        );
    }

    private RunResult Conclude(Look look, Session session)
    {
        var account = Account(look);
        if (look.Cut > 0)
            look.Bins[look.Cut] = Sum(look.Bins[look.Cut], path.Overhang(look.Cut, session), -1);
        if (basics.WithDetails)
        {
            double stretch = (length - account.Warmup) / look.Batching.Count;
            account = account with { Details = SeriesChart.Of(look.Wip, plan.Warmup ?? 0, length, look.Batching, stretch) };
        }

        var appraisal = Appraise(look, account);
        var values = appraisal.Values;
        var warnings = Warnings(look, Math.Max(2 * length, account.AdvisedLength), values[scenario.Target]);
        return new RunResult(values, account, [.. warnings, .. look.Growing is null ? appraisal.Warnings() : []])
        {
            Unfinished = double.IsNaN(values[Measures.FlowTime].Mean) ? 1 : 0,
        };
    }

    private IEnumerable<string> Warnings(Look look, double advised, Estimate target)
    {
        if (look.Growing is not null)
        {
            yield return $"The queue before {look.Growing} grew throughout the run. "
                + "The line seems to have no steady state, and then these figures depend on the run's length.";
            yield break;
        }
        string advice = $"Use run.{(plan.InJobs ? "jobs" : "horizon")} = {Figures.RoundUp(advised)} or more, or run.replications.";
        if (look.Batching.Batches == 0)
        {
            yield return $"The run is too short to be cut into {BatchMeans.Fewest} batches, "
                + $"so its figures are single values with no interval. {advice}";
        }
        else if (look.Batching.IsTooShort)
        {
            yield return $"The run is too short for its intervals to be trusted: {look.Batching.WhyTooShort}. {advice}";
        }
        if (plan.Precision is not null && !IsTight(target))
            yield return $"The precision was not reached within the cap of {Figures.Count(plan.Cap)} jobs. Raise run.max_jobs.";
    }

    private void Write(RecordWriter writer)
    {
        writer.Put("length", length);
        writer.Put("head", head);
        path.Write(writer);
    }

    private void Restore(RecordReader reader)
    {
        (length, head) = (reader.Double("length"), reader.Sums("head"));
        path.Restore(reader);
    }

    /// <summary>The run so far.</summary>
    /// <param name="Cut">The bins that the automatic warm-up drops.</param>
    /// <param name="Growing">The first station whose queue has grown throughout.</param>
    private sealed record Look(List<Int128[]> Bins, Series Wip, Series Target, int Cut, Batching Batching, string? Growing);
}
