using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>One long run: drop the warm-up, batch the rest and, under a precision, go on until the interval is tight enough.</summary>
/// <param name="target">The measure that a precision applies to.</param>
internal sealed class LongRun(RunPlan plan, Measures measures, int target, Basics basics)
{
    /// <summary>Whether the start can bias the run only downwards.</summary>
    public bool StartsEmpty { get; init; } = true;

    /// <summary>The unlimited queues, with the measure of each one's length. Only the run can show that one grows for ever.</summary>
    public IEnumerable<(string Name, int Measure)> OpenQueues { get; init; } = [];

    public (Estimate[] Estimates, JsonObject Account, List<string> Warnings) Run(ILongPath path, Session session)
    {
        double length = plan.Length ?? plan.FirstLook;
        Int128[] head = [];
        using var kept = session.Keep(
            "run",
            writer =>
            {
                writer.Write(length);
                writer.WriteArray<Int128>(head);
                path.Write(writer);
            },
            reader =>
            {
                (length, head) = (reader.ReadDouble(), reader.ReadArray<Int128>());
                path.Restore(reader);
            }
        );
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
            List<Int128[]> bins = [.. path.Ledger.Bins.DefaultIfEmpty(new Int128[path.Ledger.Columns])];
            bins[^1] = Sum(bins[^1], path.Rest(length), 1);
            bins[0] = Sum(bins[0], head, -1);
            int[] wanted = [.. OpenQueues.Select(queue => queue.Measure).Union([Measures.Wip, Measures.Throughput, target])];
            var along = wanted.Zip(measures.Along(bins, wanted)).ToDictionary();
            Series[] watched = [along[Measures.Wip], along[Measures.Throughput]];
            int cut = plan.Warmup is null ? watched.Max(series => Warmup.Choose(series, StartsEmpty)) : 0;
            var batching = Batching.Of([.. watched.Select(series => series.From(cut))]);
            bool isHopeless = length > 100 * plan.FirstLook && Growing(along) is not null;
            if (!isHopeless && NextLength(length, along[target].From(cut), batching) is { } next)
            {
                length = next;
                continue;
            }
            double dropped = plan.Warmup
                ?? bins.Take(cut).Sum(bin => plan.InJobs ? (double)bin[SumLayout.Departures] : (double)bin[SumLayout.Time] * measures.Tick);
            if (cut > 0)
                bins[cut] = Sum(bins[cut], path.Overhang(cut, session), -1);
            var estimates = measures.Estimates(bins[cut..], batching.Batches, basics.Confidence);
            var account = SeriesCharts.Account(plan.Unit, length, dropped, batching);
            if (basics.WithDetails)
            {
                account["details"] = SeriesCharts.Data(
                    along[Measures.Wip],
                    plan.Warmup ?? 0,
                    length,
                    batching,
                    (length - dropped) / batching.Count
                );
            }

            return (estimates, account, Warnings(Math.Max(2 * length, account["advised_length"].AsNumber()), batching, estimates, along));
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

    /// <summary>
    /// Looks are at the first length times a power of two. Looking more often would stop more runs on a variance that
    /// is low by luck, and their intervals would hold less often.
    /// </summary>
    private double? NextLength(double length, Series series, Batching batching)
    {
        if (plan.Precision is not { } precision || length >= plan.Cap)
            return null;
        var estimate = BatchMeans.Interval(series.Batched(Math.Max(1, batching.Batches)), basics.Confidence);
        if (IsTight(estimate) && !batching.IsTooShort)
            return null;
        double needed = Math.Pow(estimate.HalfWidth / precision.HalfWidthAt(estimate.Mean), 2);
        return Math.Min(plan.Cap, length * Math.Pow(2, double.IsFinite(needed) ? Math.Clamp(Math.Ceiling(Math.Log2(needed)), 1, 6) : 1));
    }

    private bool IsTight(Estimate estimate) => estimate.HalfWidth <= plan.Precision?.HalfWidthAt(estimate.Mean);

    private List<string> Warnings(double advised, Batching batching, Estimate[] estimates, Dictionary<int, Series> along)
    {
        List<string> warnings = [];
        string? growing = Growing(along);
        string advice = $"Use run.{(plan.InJobs ? "jobs" : "horizon")} = {Figures.RoundUp(advised)} or more, or run.replications.";
        if (growing is not null)
        {
            warnings.Add(
                $"The queue before {growing} grew throughout the run. "
                    + "The line seems to have no steady state, and then these figures depend on the run's length."
            );
        }
        else if (batching.Batches == 0)
        {
            warnings.Add(
                $"The run is too short to be cut into {BatchMeans.Fewest} batches, "
                    + $"so its figures are single values with no interval. {advice}"
            );
        }
        else if (batching.IsTooShort)
        {
            warnings.Add($"The run is too short for its intervals to be trusted: {SeriesCharts.WhyTooShort(batching)}. {advice}");
        }

        if (growing is null && plan.Precision is not null && !IsTight(estimates[target]))
            warnings.Add($"The precision was not reached within the cap of {Figures.Count(plan.Cap)} jobs. Raise run.max_jobs.");
        return warnings;
    }

    private string? Growing(Dictionary<int, Series> along) => OpenQueues.FirstOrDefault(queue => Grows(along[queue.Measure])).Name;

    private static bool Grows(Series jobs)
    {
        if (jobs.Count < 5)
            return false;
        var fifths = jobs.Batched(5);
        double[] means = [.. fifths.Top.Zip(fifths.Bottom, (top, bottom) => top / bottom)];
        return means.Zip(means.Skip(1)).All(pair => pair.Second > pair.First) && means[4] > 3 * means[0] && means[4] > 20;
    }
}
