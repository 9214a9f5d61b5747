using System.Runtime.CompilerServices;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>
/// Turns an engine's integer sums into numbered measures. Most are ratios of two sums, and the first three are the same for every model.
/// </summary>
internal abstract class Measures(double tick)
{
    public const int Throughput = 0,
        FlowTime = 1,
        Wip = 2;

    /// <summary>The length of one unit of the sums' time.</summary>
    public double Tick => tick;

    public virtual int Count => Ratios;

    protected abstract int Ratios { get; }

    /// <summary>One replication's values. A measure that does not exist, such as a flow time with no departure, is NaN.</summary>
    public virtual void Evaluate(Int128[] sums, Span<double> values)
    {
        Span<double> bottoms = Ratios <= 256 ? stackalloc double[Ratios] : new double[Ratios];
        Split(sums, values, bottoms);
        for (int i = 0; i < bottoms.Length; i++)
            values[i] = bottoms[i] > 0 ? values[i] / bottoms[i] : double.NaN;
    }

    /// <summary>Some ratios, along a run.</summary>
    public Series[] Along(IReadOnlyList<Int128[]> bins, params int[] ratios)
    {
        double[][] ownTops = Array.ConvertAll(ratios, _ => new double[bins.Count]),
            ownBottoms = Array.ConvertAll(ratios, _ => new double[bins.Count]);
        double[] tops = new double[Ratios],
            bottoms = new double[Ratios];
        for (int bin = 0; bin < bins.Count; bin++)
        {
            Split(bins[bin], tops, bottoms);
            for (int i = 0; i < ratios.Length; i++)
                (ownTops[i][bin], ownBottoms[i][bin]) = (tops[ratios[i]], bottoms[ratios[i]]);
        }

        return [.. ownTops.Zip(ownBottoms, (top, bottom) => new Series(top, bottom))];
    }

    /// <summary>The estimates of one long run. With no batches they are point values.</summary>
    public Estimate[] Estimates(IReadOnlyList<Int128[]> bins, int batchCount, double confidence)
    {
        var batches = Merge(bins, Math.Max(1, batchCount));
        var total = Merge(batches, 1)[0];
        double[] means = new double[Count];
        Evaluate(total, means);

        // Work in process adds up stations with their own denominators, so the whole run's value is not quite the batches' ratio.
        var estimates = Along(batches, [.. Enumerable.Range(0, Ratios)])
            .Select(series => BatchMeans.Interval(series, confidence))
            .Select(
                (estimate, i) =>
                    new Estimate(means[i], means[i] + (estimate.Low - estimate.Mean), means[i] + (estimate.High - estimate.Mean))
            );
        return [.. estimates.Concat(Others(batches, total, confidence)).Select(Bounded)];
    }

    /// <summary>Keeps an interval to what the measure can be.</summary>
    public abstract Estimate Bounded(Estimate estimate, int measure);

    /// <summary>Nearly every sum fits 64 bits, and those convert many times faster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static double Real(in Int128 sum)
    {
        ref long low = ref Unsafe.As<Int128, long>(ref Unsafe.AsRef(in sum));
        return Unsafe.Add(ref low, 1) == low >> 63 ? low : (double)sum;
    }

    /// <summary>Each ratio's numerator and denominator.</summary>
    protected abstract void Split(Int128[] sums, Span<double> tops, Span<double> bottoms);

    /// <summary>The measures after the ratios.</summary>
    protected virtual IEnumerable<Estimate> Others(List<Int128[]> batches, Int128[] total, double confidence) => [];

    private static List<Int128[]> Merge(IReadOnlyList<Int128[]> bins, int count)
    {
        List<Int128[]> merged = [.. Enumerable.Range(0, count).Select(_ => new Int128[bins[0].Length])];
        for (int bin = 0; bin < bins.Count; bin++)
        {
            Int128[] into = merged[bin * count / bins.Count],
                from = bins[bin];
            for (int column = 0; column < into.Length; column++)
                into[column] += from[column];
        }
        return merged;
    }
}
