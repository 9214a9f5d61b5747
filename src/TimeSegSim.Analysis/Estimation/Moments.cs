using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>
/// The count, mean and sum of squared deviations of independent values. A NaN is a value that does not exist, and is left out.
/// </summary>
internal record struct Moments(long Count, double Mean, double Squares)
{
    public readonly double Variance => Count > 1 ? Squares / (Count - 1) : double.NaN;

    public readonly double Sd => Math.Sqrt(Variance);

    public static Moments Of(IEnumerable<double> values)
    {
        Moments moments = default;
        foreach (double value in values)
            moments.Add(value);
        return moments;
    }

    public static Moments Read(RecordReader reader) => new(reader.Long("count"), reader.Double("mean"), reader.Double("squares"));

    public readonly void Write(RecordWriter writer)
    {
        writer.Put("count", Count);
        writer.Put("mean", Mean);
        writer.Put("squares", Squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        if (double.IsNaN(value))
            return;
        double gap = value - Mean;
        Mean += gap / ++Count;
        Squares += gap * (value - Mean);
    }

    public void Add(Moments other)
    {
        if (other.Count == 0)
            return;
        double gap = other.Mean - Mean,
            weight = (double)other.Count / (Count + other.Count);
        this = new Moments(Count + other.Count, Mean + gap * weight, Squares + other.Squares + gap * gap * Count * weight);
    }

    /// <summary>Student's interval for the mean.</summary>
    public readonly Estimate Interval(double confidence) =>
        Estimate.Around(Count == 0 ? double.NaN : Mean, Critical.Student(confidence, Count - 1) * Math.Sqrt(Variance / Count));

    /// <summary>Replications for a wanted half-width, n (h / h*)^2 rounded up (Centeno and Reyes, 1998, equation 3).</summary>
    public readonly double Needed(double halfWidth, double confidence) =>
        Math.Max(2, Math.Ceiling(Count * PortableMath.Pow(Interval(confidence).HalfWidth / halfWidth, 2)));

    /// <summary>The same, were the variance known: (z s / h*)^2 rounded up (their equation 1).</summary>
    public readonly double NeededIfVarianceKnown(double halfWidth, double confidence) =>
        Math.Max(2, Math.Ceiling(PortableMath.Pow(Critical.Normal(confidence) * Sd / halfWidth, 2)));
}
