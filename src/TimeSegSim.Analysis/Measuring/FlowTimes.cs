using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Sums;
using static TimeSegSim.Analysis.Measuring.Totals;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>Percentiles of flow time, from the histogram among a line's sums.</summary>
/// <param name="first">The histogram's first column.</param>
internal sealed class FlowTimes(int first, double tick)
{
    /// <summary>Woodruff's interval: an interval for the share of jobs below the percentile, mapped back through the histogram.</summary>
    public Estimate Percentile(List<Int128[]> batches, Int128[] total, double share, double confidence)
    {
        var value = Quantile(total, share);
        if (double.IsNaN(value.Mean))
            return value;
        var upTo = first..(first + SumLayout.BucketOf(value.Mean / tick) + 1);
        var below = BatchMeans.Interval(
            new([.. batches.Select(b => b[upTo].Sum(count => Real(count)))], [.. batches.Select(b => Real(b[SumLayout.Departures]))]),
            confidence
        );
        if (!below.HasInterval)
            return Estimate.Point(value.Mean);
        return new Estimate(
            value.Mean,
            Quantile(total, share - (below.High - below.Mean)).Low,
            Quantile(total, share + (below.Mean - below.Low)).High
        );
    }

    /// <summary>
    /// Interpolates within a bucket. One that stands out from its neighbours may be a single value, which is known only to lie between its
    /// edges.
    /// </summary>
    public Estimate Quantile(Int128[] sums, double share)
    {
        var counts = sums.AsSpan(first);
        double left = Math.Clamp(share, 1e-12, 1) * Real(sums[SumLayout.Departures]);
        for (int bucket = 0; bucket < counts.Length && left > 0; left -= Real(counts[bucket++]))
        {
            // A short replication leaves nearly all buckets empty.
            bucket += Math.Max(0, MemoryMarshal.Cast<Int128, long>(counts[bucket..]).IndexOfAnyExcept(0)) / 2;
            double count = Real(counts[bucket]),
                low = SumLayout.LowerEdge(bucket) * tick,
                high = SumLayout.LowerEdge(bucket + 1) * tick;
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
