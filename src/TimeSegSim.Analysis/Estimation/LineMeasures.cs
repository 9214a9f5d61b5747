using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>Turns an engine's integer sums into a line's measures: four for the line, five for each station, then flow-time percentiles.</summary>
/// <param name="tick">The length of one unit of the sums' time.</param>
/// <param name="followsJobs">Potential events do not, so their flow time comes from Little's law.</param>
internal sealed class LineMeasures(Line line, double tick, bool followsJobs, IReadOnlyList<double> percentiles)
{
    public const int Throughput = 0, FlowTime = 1, Wip = 2, Lost = 3;
    public static readonly string[] LineNames = ["throughput", "flow_time", "wip", "lost"], StationNames = ["busy", "down", "blocked", "starved", "jobs"];
    private readonly int[] servers = [.. line.Stations.Select(station => station.Servers)];

    public double Tick => tick;

    public int FirstPercentile => Of(servers.Length, 0);

    public int Count => FirstPercentile + percentiles.Count;

    /// <summary>A station's measure, by its offset in <see cref="LineSums"/>.</summary>
    public static int Of(int station, int part) => LineNames.Length + StationNames.Length * station + part;

    /// <summary>One replication's values. A measure that does not exist, such as a flow time with no departure, is NaN.</summary>
    public void Evaluate(Int128[] sums, Span<double> values)
    {
        Span<double> bottoms = FirstPercentile <= 256 ? stackalloc double[FirstPercentile] : new double[FirstPercentile];
        Split(sums, values, bottoms);
        for (int i = 0; i < bottoms.Length; i++) values[i] = bottoms[i] > 0 ? values[i] / bottoms[i] : double.NaN;
        for (int i = 0; i < percentiles.Count; i++) values[FirstPercentile + i] = FlowQuantile(sums, percentiles[i] / 100).Mean;
    }

    /// <summary>Every measure but the percentiles, along a run.</summary>
    public Series[] Along(IReadOnlyList<Int128[]> bins)
    {
        Series[] series = [.. Enumerable.Range(0, FirstPercentile).Select(_ => new Series(new double[bins.Count], new double[bins.Count]))];
        double[] tops = new double[series.Length], bottoms = new double[series.Length];
        for (int bin = 0; bin < bins.Count; bin++)
        {
            Split(bins[bin], tops, bottoms);
            for (int i = 0; i < series.Length; i++) (series[i].Top[bin], series[i].Bottom[bin]) = (tops[i], bottoms[i]);
        }
        return series;
    }

    /// <summary>The estimates of one long run. With no batches they are point values.</summary>
    public Estimate[] Estimates(IReadOnlyList<Int128[]> bins, int batchCount, double confidence)
    {
        var batches = Merge(bins, Math.Max(1, batchCount));
        var total = Merge(batches, 1)[0];
        double[] means = new double[Count];
        Evaluate(total, means);

        // Work in process adds up stations with their own denominators, so the whole run's value is not quite the batches' ratio.
        var estimates = Along(batches).Select(series => BatchMeans.Interval(series, confidence))
            .Select((estimate, i) => new Estimate(means[i], means[i] + (estimate.Low - estimate.Mean), means[i] + (estimate.High - estimate.Mean)));
        return [.. estimates.Concat(percentiles.Select(percent => Percentile(batches, total, percent / 100, confidence))).Select(Bounded)];
    }

    /// <summary>Keeps an interval to what the measure can be.</summary>
    public Estimate Bounded(Estimate estimate, int measure) => estimate.Within(0,
        measure == Lost || (measure > Lost && measure < FirstPercentile && (measure - Of(0, 0)) % StationNames.Length != LineSums.Jobs) ? 1 : double.MaxValue);

    private static List<Int128[]> Merge(IReadOnlyList<Int128[]> bins, int count)
    {
        List<Int128[]> merged = [.. Enumerable.Range(0, count).Select(_ => new Int128[bins[0].Length])];
        for (int bin = 0; bin < bins.Count; bin++)
        {
            Int128[] into = merged[bin * count / bins.Count], from = bins[bin];
            for (int column = 0; column < into.Length; column++) into[column] += from[column];
        }
        return merged;
    }

    private static double Real(Int128 sum) => sum == (long)sum ? (long)sum : (double)sum;

    private void Split(Int128[] sums, Span<double> tops, Span<double> bottoms)
    {
        double time = Real(sums[LineSums.Time]) * tick, departures = Real(sums[LineSums.Departures]), wip = 0;
        for (int i = 0; i < servers.Length; i++)
        {
            int from = LineSums.Of(i), to = Of(i, 0);
            double serverTime = 0;
            for (int part = 0; part < LineSums.Jobs; part++) serverTime += tops[to + part] = Real(sums[from + part]);
            tops[to + LineSums.Jobs] = Real(sums[from + LineSums.Jobs]) * servers[i];
            for (int part = 0; part <= LineSums.Jobs; part++) bottoms[to + part] = serverTime;
            if (serverTime > 0) wip += tops[to + LineSums.Jobs] / serverTime;
        }
        (tops[Throughput], bottoms[Throughput]) = (departures, time);
        (tops[FlowTime], bottoms[FlowTime]) = (followsJobs ? Real(sums[LineSums.Flow]) * tick : wip * time, departures);
        (tops[Wip], bottoms[Wip]) = (wip * time, time);
        (tops[Lost], bottoms[Lost]) = (Real(sums[LineSums.Lost]), Real(sums[LineSums.Arrivals]));
    }

    /// <summary>Woodruff's interval: an interval for the share of jobs below the percentile, mapped back through the histogram.</summary>
    private Estimate Percentile(List<Int128[]> batches, Int128[] total, double share, double confidence)
    {
        int first = LineSums.Of(servers.Length);
        var value = FlowQuantile(total, share);
        if (double.IsNaN(value.Mean)) return value;
        var upTo = first..(first + LineSums.BucketOf(value.Mean / tick) + 1);
        var below = BatchMeans.Interval(new([.. batches.Select(b => b[upTo].Sum(Real))], [.. batches.Select(b => Real(b[LineSums.Departures]))]), confidence);
        if (!below.HasInterval) return Estimate.Point(value.Mean);
        return new Estimate(value.Mean, FlowQuantile(total, share - (below.High - below.Mean)).Low, FlowQuantile(total, share + (below.Mean - below.Low)).High);
    }

    /// <summary>Interpolates within a bucket. One that stands out from its neighbours may be a single value, which is known only to lie between its edges.</summary>
    private Estimate FlowQuantile(Int128[] sums, double share)
    {
        var counts = sums.AsSpan(LineSums.Of(servers.Length));
        double left = Math.Clamp(share, 1e-12, 1) * Real(sums[LineSums.Departures]);
        for (int bucket = 0; bucket < counts.Length && left > 0; left -= Real(counts[bucket++]))
        {
            double count = Real(counts[bucket]), low = LineSums.LowerEdge(bucket) * tick, high = LineSums.LowerEdge(bucket + 1) * tick;
            if (count < left) continue;
            double value = low + (high - low) * left / count;
            bool isSpike = bucket == 0 || bucket + 1 == counts.Length || count > 2 * Math.Min(Real(counts[bucket - 1]), Real(counts[bucket + 1]));
            return isSpike ? new Estimate(value, low, high) : new Estimate(value, value, value);
        }
        return Estimate.Point(double.NaN);
    }
}
