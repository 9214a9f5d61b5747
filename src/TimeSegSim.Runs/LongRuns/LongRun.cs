using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Runs.LongRuns;

/// <summary>
/// One long run: drop the warm-up, batch the rest and, under a precision, go on until the interval is tight enough. One that cannot be
/// cut in time goes on as several, once it is long enough to have forgotten its start many times over.
/// </summary>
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

    /// <summary>A run that may become several is first looked at after so many jobs at most, since it has one core until then.</summary>
    private const double MostInPilot = 1e5;

    private const int MostRuns = 256,
        MostDoublingsAlone = 3;

    /// <summary>What is left of a start does not average out over runs, so several always drop so many lags, up to a tenth.</summary>
    private const int LagsDropped = 3,
        MostDroppedPart = 10;

    /// <summary>Of what comes round by a clock. A run must have 100 lags, so a lag is taken to be at least a share of one.</summary>
    private const double FewestCycles = 20,
        LagInCycle = FewestCycles / 100;

    private readonly IScenario scenario;
    private readonly RunPlan plan;
    private readonly MeasureList measures;
    private readonly Basics basics;
    private readonly ILongPath path;

    /// <summary>Of each run.</summary>
    private double length;

    /// <summary>The sums from the start of the warm-up's last block to its end.</summary>
    private Int128[] head = [];

    public LongRun(IScenario scenario, Basics basics, Context context)
    {
        (this.scenario, plan, measures, this.basics) = (scenario, scenario.Plan, scenario.MeasureList, basics);
        path =
            scenario.Track(context.Width) is { } track ? new SegmentedPath(track, context)
            : scenario.MaySpread ? new PooledPath(scenario, plan.Window.Warmup, context.Width)
            : scenario.EventPath(context.Width, 0);
        length = plan.Length ?? Math.Min(plan.FirstLook, path is PooledPath ? plan.Window.Warmup + MostInPilot : double.PositiveInfinity);
    }

    private int Runs => (path as PooledPath)?.Runs ?? 1;

    public RunResult Run(Session session)
    {
        using var kept = session.Keep("run", Write, Restore);
        void Advance(double to) => path.Advance(to, session, reached => session.Progress(reached / length));
        if (plan.Warmup is > 0 and var warmup && head.Length == 0 && path is not PooledPath)
        {
            Advance(warmup);
            head = path.Rest(warmup);
            path.ForgetSums();
        }
        while (true)
        {
            Advance(length);
            var look = TakeLook();
            if (Doublings(look) is not { } doublings)
                return Conclude(look, session);
            Grow(doublings, look);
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
        var ledger = path.Ledger;
        List<Int128[]> bins = [.. ledger.Bins.DefaultIfEmpty(new Int128[ledger.Columns])];
        bins[^1] = Sum(bins[^1], path.Rest(length), 1);
        bins[0] = Sum(bins[0], head, -1);
        var queues = scenario.OpenQueues.ToList();
        var along = measures.Along(
            bins,
            [(Measures.Wip, 0), (Measures.Throughput, 0), (scenario.Target, 0), .. queues.Select(queue => (Measures.Jobs, queue.Number))]
        );
        var (watched, target, lengths) = (along[..2], along[2], along[3..]);
        int cut = plan.Warmup is null ? watched.Max(series => Warmup.Choose(series, scenario.StartsEmpty)) : 0;
        var growing = queues.Where((_, i) => Growth.IsRelentless(lengths[i])).ToList();
        var batching = Batching.Of([.. watched.Select(series => series.From(cut))]);
        int least = Math.Min(bins.Count / MostDroppedPart, LagsDropped * batching.Lag);
        if (Runs > 1 && plan.Warmup is null && cut < least)
            (cut, batching) = (least, Batching.Of([.. watched.Select(series => series.From(least))]));
        double jobsInBin = bins.Skip(cut).Average(bin => Totals.Real(bin[SumLayout.Departures])) / Runs,
            remembered = Math.Max(scenario.RoundTripJobs, LagInCycle * scenario.CycleJobs);
        int leastLag = (int)Math.Min(MostLag, Math.Ceiling(remembered / Math.Max(1, jobsInBin)));
        return new Look(bins, watched[0], target, cut, batching with { Lag = Math.Max(batching.Lag, leastLag) }, growing);
    }

    /// <summary>
    /// Carriers that start together go round in a convoy, which may take a million rounds to spread out. An interval that is far
    /// tighter than was asked for need not wait for that, once the run has many round trips. It still warns.
    /// </summary>
    private bool IsAmple(Estimate estimate) =>
        scenario.RoundTripJobs + scenario.CycleJobs > 0
        && length >= AmpleRoundTrips * Math.Max(scenario.RoundTripJobs, LagInCycle * scenario.CycleJobs)
        && Ample * estimate.HalfWidth <= plan.Precision?.HalfWidthAt(estimate.Mean);

    /// <summary>
    /// Looks are at the first length times a power of two. Looking more often would stop more runs on a variance that
    /// is low by luck, and their intervals would hold less often.
    /// </summary>
    private int? Doublings(Look look)
    {
        bool isHopeless = length > HopelessLooks * plan.FirstLook && look.Growing is not null;
        if (plan.Precision is not { } precision || length >= Math.Floor(plan.Cap / Runs) || isHopeless)
            return null;
        var estimate = BatchMeans.Interval(look.Target.From(look.Cut).Batched(Math.Max(1, look.Batching.Batches)), basics.Confidence);
        double needed = PortableMath.Pow(estimate.HalfWidth / precision.HalfWidthAt(estimate.Mean), 2);
        if (Runs * length < plan.FirstLook)
        {
            needed = Math.Max(needed, plan.FirstLook / (Runs * length));
        }
        else if (IsTight(estimate) && (!look.Batching.IsTooShort || IsAmple(estimate)))
        {
            var appraisal = Appraise(look, Account(look));
            if (IsTight(appraisal.Values[scenario.Target]) && appraisal.Rarity is null)
                return null;
            needed = appraisal.Rarity?.Longer ?? 1;
        }

        return double.IsFinite(needed) ? (int)Math.Clamp(Math.Ceiling(Math.Log2(needed)), 1, MostDoublings) : 1;
    }

    /// <summary>
    /// Half the doublings go to the number of runs, and half to their length. What a start, or the odd part of a cycle, leaves in the
    /// result then shrinks as fast as the interval does.
    /// </summary>
    private void Grow(int doublings, Look look)
    {
        if (path is PooledPath pooled && (look.Batching.IsTooShort || look.Growing is not null))
        {
            doublings = pooled.Runs == 1 ? Math.Min(doublings, MostDoublingsAlone) : doublings;
        }
        else if (path is PooledPath several)
        {
            for (; doublings > 0; doublings--)
            {
                bool isTurn = several.Runs <= 2 * length / Math.Min(plan.FirstLook, MostInPilot)
                    && (doublings % 2 == 1 || several.Runs == 1);
                if (isTurn && several.Runs < MostRuns && 2 * several.Runs * length <= plan.Cap)
                    several.Runs *= 2;
                else
                    length *= 2;
            }
        }

        length = Math.Min(Math.Floor(plan.Cap / Runs), length * Math.Pow(2, doublings));
    }

    private bool IsTight(Estimate estimate) => estimate.HalfWidth <= plan.Precision?.HalfWidthAt(estimate.Mean);

    private BatchAccount Account(Look look)
    {
        double tick = look.Cut == 0 ? 0 : measures.NewTotals().Tick;
        double dropped = plan.Warmup
            ?? look.Bins.Take(look.Cut).Sum(bin => plan.InJobs ? (double)bin[SumLayout.Departures] / Runs
                : (double)bin[SumLayout.Time] * tick);
        return BatchAccount.Of(plan.Unit, length, dropped, look.Batching) with
        {
            Engine = scenario.EngineName,
            Confidence = basics.Confidence,
            IndependentRuns = Runs > 1 ? Runs : null,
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
            Growing = look.Queues.ConvertAll(queue => queue.Number),
        };
    }

    private IEnumerable<string> Warnings(Look look, double advised, Estimate target)
    {
        if (look.Growing is not null)
        {
            yield return $"The queue before {look.Growing} grew throughout the run. "
                + "There seems to be no steady state, and then these figures depend on the run's length.";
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
            string why = look.Bins.Sum(bin => Totals.Real(bin[SumLayout.Departures])) / Runs < FewestCycles * scenario.CycleJobs
                ? $"it holds fewer than {FewestCycles} rounds of the plant's slowest stop, campaign or wear"
                : look.Batching.WhyTooShort;
            yield return $"The run is too short for its intervals to be trusted: {why}. {advice}";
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
    /// <param name="Queues">Those that have grown throughout.</param>
    private sealed record Look(List<Int128[]> Bins, Series Wip, Series Target, int Cut, Batching Batching,
        List<(int Number, string Name)> Queues)
    {
        public string? Growing => Queues is [var first, ..] ? first.Name : null;
    }
}
