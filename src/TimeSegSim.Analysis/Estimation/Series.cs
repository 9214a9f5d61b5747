namespace TimeSegSim.Analysis.Estimation;

/// <summary>A measure along one run, as a ratio in each stretch: departures over time, say. Stretches need not be equally long.</summary>
internal sealed record Series(double[] Top, double[] Bottom)
{
    public int Count => Top.Length;

    public double Mean { get; } = Top.Sum() / Bottom.Sum();

    public static Series Of(double[] values) => new(values, [.. values.Select(_ => 1.0)]);

    public static double Squares(double[] values)
    {
        double sum = 0;
        foreach (double value in values)
            sum += value * value;
        return sum;
    }

    public Series From(int first) => first == 0 ? this : new(Top[first..], Bottom[first..]);

    public Series Batched(int batches)
    {
        double[] top = new double[batches],
            bottom = new double[batches];
        for (int i = 0; i < Count; i++)
        {
            int batch = (int)((long)i * batches / Count);
            top[batch] += Top[i];
            bottom[batch] += Bottom[i];
        }

        return new Series(top, bottom);
    }

    /// <summary>Each stretch's pull on the ratio, scaled as a deviation of its value. Mere rounding counts as none.</summary>
    public double[] Deviations()
    {
        double mean = Mean,
            typical = Bottom.Average();
        double[] deviations = new double[Count];
        for (int i = 0; i < Count; i++)
            deviations[i] = (Top[i] - mean * Bottom[i]) / typical is var gap && Math.Abs(gap) > 1e-13 * Math.Abs(mean) ? gap : 0;
        return deviations;
    }
}
