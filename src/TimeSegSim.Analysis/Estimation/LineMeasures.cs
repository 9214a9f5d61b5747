using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>
/// Turns an engine's integer sums into a line's measures: four for the line, five for each station, then flow-time percentiles.
/// </summary>
/// <param name="followsJobs">Potential events do not, so their flow time comes from Little's law.</param>
internal sealed class LineMeasures(Plant plant, double tick, bool followsJobs, IReadOnlyList<double> percentiles) : Measures(tick)
{
    public const int Lost = 3;
    public static readonly string[] LineNames = ["throughput", "flow_time", "wip", "lost"],
        StationNames = ["busy", "down", "blocked", "starved", "jobs"];
    private readonly int[] servers = [.. plant.Stations.Select(station => station.Servers)];

    public int FirstPercentile => Of(servers.Length, 0);

    public override int Count => FirstPercentile + percentiles.Count;

    protected override int Ratios => FirstPercentile;

    /// <summary>A station's measure, by its offset in <see cref="SumLayout"/>.</summary>
    public static int Of(int station, int part) => LineNames.Length + StationNames.Length * station + part;

    public override void Evaluate(Int128[] sums, Span<double> values)
    {
        base.Evaluate(sums, values);
        for (int i = 0; i < percentiles.Count; i++)
            values[FirstPercentile + i] = FlowQuantile(sums, percentiles[i] / 100).Mean;
    }

    public override Estimate Bounded(Estimate estimate, int measure) =>
        estimate.Within(
            0,
            measure == Lost || (measure > Lost && measure < FirstPercentile && (measure - Of(0, 0)) % StationNames.Length != SumLayout.Jobs)
                ? 1
                : double.MaxValue
        );

    protected override IEnumerable<Estimate> Others(List<Int128[]> batches, Int128[] total, double confidence) =>
        percentiles.Select(percent => Percentile(batches, total, percent / 100, confidence));

    [MethodImpl(Jit.Hot)]
    protected override void Split(Int128[] sums, Span<double> tops, Span<double> bottoms)
    {
        double time = Real(sums[SumLayout.Time]) * Tick,
            departures = Real(sums[SumLayout.Departures]),
            wip = 0;
        for (int i = 0; i < servers.Length; i++)
        {
            int from = SumLayout.Of(i),
                to = Of(i, 0);
            double serverTime = 0;
            for (int part = 0; part < SumLayout.Jobs; part++)
                serverTime += tops[to + part] = Real(sums[from + part]);
            tops[to + SumLayout.Jobs] = Real(sums[from + SumLayout.Jobs]) * servers[i];
            for (int part = 0; part <= SumLayout.Jobs; part++)
                bottoms[to + part] = serverTime;
            if (serverTime > 0)
                wip += tops[to + SumLayout.Jobs] / serverTime;
        }
        (tops[Throughput], bottoms[Throughput]) = (departures, time);
        (tops[FlowTime], bottoms[FlowTime]) = (followsJobs ? Real(sums[SumLayout.Flow]) * Tick : wip * time, departures);
        (tops[Wip], bottoms[Wip]) = (wip * time, time);
        (tops[Lost], bottoms[Lost]) = (Real(sums[SumLayout.Lost]), Real(sums[SumLayout.Arrivals]));
    }

    /// <summary>Woodruff's interval: an interval for the share of jobs below the percentile, mapped back through the histogram.</summary>
    private Estimate Percentile(List<Int128[]> batches, Int128[] total, double share, double confidence)
    {
        int first = SumLayout.Of(servers.Length);
        var value = FlowQuantile(total, share);
        if (double.IsNaN(value.Mean))
            return value;
        var upTo = first..(first + SumLayout.BucketOf(value.Mean / Tick) + 1);
        var below = BatchMeans.Interval(
            new([.. batches.Select(b => b[upTo].Sum(count => Real(count)))], [.. batches.Select(b => Real(b[SumLayout.Departures]))]),
            confidence
        );
        if (!below.HasInterval)
            return Estimate.Point(value.Mean);
        return new Estimate(
            value.Mean,
            FlowQuantile(total, share - (below.High - below.Mean)).Low,
            FlowQuantile(total, share + (below.Mean - below.Low)).High
        );
    }

    /// <summary>
    /// Interpolates within a bucket. One that stands out from its neighbours may be a single value, which is known only to lie between its
    /// edges.
    /// </summary>
    private Estimate FlowQuantile(Int128[] sums, double share)
    {
        var counts = sums.AsSpan(SumLayout.Of(servers.Length));
        double left = Math.Clamp(share, 1e-12, 1) * Real(sums[SumLayout.Departures]);
        for (int bucket = 0; bucket < counts.Length && left > 0; left -= Real(counts[bucket++]))
        {
            // A short replication leaves nearly all buckets empty.
            bucket += Math.Max(0, MemoryMarshal.Cast<Int128, long>(counts[bucket..]).IndexOfAnyExcept(0)) / 2;
            double count = Real(counts[bucket]),
                low = SumLayout.LowerEdge(bucket) * Tick,
                high = SumLayout.LowerEdge(bucket + 1) * Tick;
            if (count < left)
                continue;
            double value = low + (high - low) * left / count;
            bool isSpike =
                bucket == 0 || bucket + 1 == counts.Length || count > 2 * Math.Min(Real(counts[bucket - 1]), Real(counts[bucket + 1]));
            return isSpike ? new Estimate(value, low, high) : new Estimate(value, value, value);
        }
        return Estimate.Point(double.NaN);
    }
}
