using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>Jobs by the bucket of their flow time. Only the range of buckets that has any is kept.</summary>
internal sealed class Histogram
{
    private int first;
    private long[] counts = [];

    public double Jobs => counts.Sum();

    public static Histogram Of(ReadOnlySpan<Int128> buckets)
    {
        var histogram = new Histogram();
        histogram.Add(buckets);
        return histogram;
    }

    public static Histogram Sum(IEnumerable<Histogram> parts)
    {
        var sum = new Histogram();
        foreach (var part in parts)
            sum.Add(part);
        return sum;
    }

    public static Histogram Read(RecordReader reader) => new() { first = reader.Int("first"), counts = reader.Longs("counts") };

    public void Write(RecordWriter writer)
    {
        writer.Put("first", first);
        writer.Put("counts", counts);
    }

    /// <param name="buckets">All of them, as they lie among a run's sums. No run has more jobs than the lower half of one holds.</param>
    [MethodImpl(Jit.Hot)]
    public void Add(ReadOnlySpan<Int128> buckets)
    {
        var halves = MemoryMarshal.Cast<Int128, long>(buckets);
        if (halves.IndexOfAnyExcept(0) is not (>= 0 and var from))
            return;
        var into = Cover(from / 2, halves.LastIndexOfAnyExcept(0) / 2 + 1);
        for (int i = 0; i < into.Length; i++)
            into[i] += halves[from + 2 * i];
    }

    public void Add(Histogram other)
    {
        var into = other.counts.Length == 0 ? [] : Cover(other.first, other.first + other.counts.Length);
        for (int i = 0; i < into.Length; i++)
            into[i] += other.counts[i];
    }

    public double UpTo(int bucket) => counts.Take(bucket - first + 1).Sum();

    /// <summary>
    /// Interpolates within a bucket. One that stands out from its neighbours may be a single value, which is known only to lie
    /// between its edges. The last bucket has no upper edge, so a time in it is not known.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Estimate Quantile(double share, double tick)
    {
        double left = Math.Clamp(share, 1e-12, 1) * Jobs;
        int at = 0;
        for (; at < counts.Length && counts[at] < left; at++)
            left -= counts[at];
        if (at == counts.Length || first + at == SumLayout.Buckets - 1)
            return Estimate.Point(double.NaN);
        double low = SumLayout.LowerEdge(first + at) * tick,
            high = SumLayout.LowerEdge(first + at + 1) * tick,
            value = low + (high - low) * left / counts[at];
        bool isSpike = at == 0 || at + 1 == counts.Length || counts[at] > 2 * Math.Min(counts[at - 1], counts[at + 1]);
        return isSpike ? new Estimate(value, low, high) : new Estimate(value, value, value);
    }

    private Span<long> Cover(int from, int to)
    {
        var (low, high) = counts.Length == 0 ? (from, to) : (Math.Min(from, first), Math.Max(to, first + counts.Length));
        if (high - low > counts.Length)
        {
            long[] wider = new long[high - low];
            counts.CopyTo(wider, counts.Length == 0 ? 0 : first - low);
            (first, counts) = (low, wider);
        }

        return counts.AsSpan(from - first, to - from);
    }
}
