using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Reports;
using TimeSegSim.Studies.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Simulate;

/// <summary>One long run: drop the warm-up, batch the rest and, under a precision, go on until the interval is tight enough.</summary>
internal sealed class LongRun(Scenario scenario, double confidence, bool withCharts)
{
    private readonly RunPlan plan = scenario.Plan;
    private readonly LineMeasures measures = scenario.Measures();

    public (Estimate[] Estimates, JsonObject Account, List<string> Warnings) Run(Session session, Context context)
    {
        ILongPath path = scenario.Engine == Engine.EventList
            ? new EventPath(scenario.EventList(context.Width), plan.InJobs, scenario.BlockJobs, scenario.Line.Ticks)
            : new SegmentedPath(Track.Of(scenario, context.Width), context);
        double length = plan.Length ?? scenario.FirstLook;
        Int128[] head = [];
        using var kept = session.Keep("run", writer =>
        {
            writer.Write(length);
            writer.WriteArray<Int128>(head);
            path.Write(writer);
        }, reader =>
        {
            (length, head) = (reader.ReadDouble(), reader.ReadArray<Int128>());
            path.Restore(reader);
        });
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
            List<Int128[]> bins = [.. path.Ledger.Bins.Select(bin => bin.ToArray()).DefaultIfEmpty(new Int128[path.Ledger.Columns])];
            Add(bins[^1], path.Rest(length), 1);
            Add(bins[0], head, -1);
            var along = measures.Along(bins);
            Series[] watched = [along[LineMeasures.Wip], along[LineMeasures.Throughput]];
            int cut = plan.Warmup is null ? watched.Max(series => Warmup.Choose(series, scenario.Line.StartsEmpty)) : 0;
            var batching = Batching.Of([.. watched.Select(series => series.From(cut))]);
            if (NextLength(length, BatchMeans.Interval(along[scenario.Target].From(cut).Batched(Math.Max(1, batching.Batches)), confidence), batching) is { } next)
            {
                length = next;
                continue;
            }
            double dropped = plan.Warmup ?? bins.Take(cut).Sum(bin => plan.InJobs ? (double)bin[LineSums.Departures] : (double)bin[LineSums.Time] * measures.Tick);
            if (cut > 0) Add(bins[cut], path.Overhang(cut, session), -1);
            var estimates = measures.Estimates(bins[cut..], batching.Batches, confidence);
            return (estimates, Account(length, dropped, batching, along), Warnings(length, dropped, batching, estimates, along));
        }
    }

    private static void Add(Int128[] bin, Int128[] sums, int sign)
    {
        for (int column = 0; column < sums.Length; column++) bin[column] += sign * sums[column];
    }

    /// <summary>
    /// Looks are at the first length times a power of two. Looking more often would stop more runs on a variance that
    /// is low by luck, and their intervals would hold less often.
    /// </summary>
    private double? NextLength(double length, Estimate target, Batching batching)
    {
        if (plan.Precision is not { } precision || length >= plan.Cap || (IsTight(target) && !batching.IsTooShort)) return null;
        double needed = Math.Pow(target.HalfWidth / precision.HalfWidthAt(target.Mean), 2);
        return Math.Min(plan.Cap, length * Math.Pow(2, double.IsFinite(needed) ? Math.Clamp(Math.Ceiling(Math.Log2(needed)), 1, 6) : 1));
    }

    private bool IsTight(Estimate target) => target.HalfWidth <= plan.Precision?.HalfWidthAt(target.Mean);

    private static double Advised(double length, double warmup, Batching batching) => warmup + batching.AdvisedLength * (length - warmup) / batching.Count;

    private JsonObject Account(double length, double warmup, Batching batching, Series[] along)
    {
        double bin = (length - warmup) / batching.Count;
        JsonObject account = new()
        {
            ["unit"] = plan.Unit,
            ["length"] = Json.Number(length),
            ["warmup"] = Json.Number(warmup),
            ["batches"] = batching.Batches,
            ["batch_length"] = Json.Number((length - warmup) / batching.Batches),
            ["correlation_lag"] = Json.Number(batching.Lag * bin),
            ["advised_batch_length"] = Json.Number(batching.AdvisedBatch * bin),
            ["advised_length"] = Json.Number(Advised(length, warmup, batching)),
            ["batches_look_independent"] = batching.LookIndependent,
            ["too_short"] = batching.IsTooShort,
        };
        if (withCharts) account["details"] = SeriesCharts.Data(along[LineMeasures.Wip], plan.Warmup ?? 0, length, batching, bin);
        return account;
    }

    private List<string> Warnings(double length, double warmup, Batching batching, Estimate[] estimates, Series[] along)
    {
        List<string> warnings = [];
        var growing = scenario.Line.Stations.Where((station, i) => station.Limits.Total == Limits.None && Grows(along[LineMeasures.Of(i, LineSums.Jobs)])).FirstOrDefault();
        string advice = $"Use run.{(plan.InJobs ? "jobs" : "horizon")} = {Figures.RoundUp(Math.Max(2 * length, Advised(length, warmup, batching)))} or more, or run.replications.";
        if (growing is not null) warnings.Add($"The queue before {growing.Name} grew throughout the run. The line seems to have no steady state, and then these figures depend on the run's length.");
        else if (batching.Batches == 0) warnings.Add($"The run is too short to be cut into {BatchMeans.Fewest} batches, so its figures are single values with no interval. {advice}");
        else if (batching.IsTooShort) warnings.Add($"The run is too short for its intervals to be trusted: its batches are still correlated. {advice}");
        if (plan.Precision is not null && !IsTight(estimates[scenario.Target])) warnings.Add($"The precision was not reached within the cap of {Figures.Count(plan.Cap)} jobs. Raise run.max_jobs.");
        return warnings;
    }

    private static bool Grows(Series jobs)
    {
        if (jobs.Count < 5) return false;
        var fifths = jobs.Batched(5);
        double[] means = [.. fifths.Top.Zip(fifths.Bottom, (top, bottom) => top / bottom)];
        return means.Zip(means.Skip(1)).All(pair => pair.Second > pair.First) && means[4] > 3 * means[0] && means[4] > 20;
    }
}
