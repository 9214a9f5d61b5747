namespace TimeSegSim.Simulation.Randomness;

/// <summary>Poisson counts by inversion. The table leaves out less than 2^-64 of the probability.</summary>
internal sealed class PoissonTable
{
    private readonly int least;
    private readonly double[] cumulative;

    public PoissonTable(double mean)
    {
        int mode = (int)mean,
            reach = 30 + (int)(10 * Math.Sqrt(mean));
        least = Math.Max(0, mode - reach);
        cumulative = new double[mode + reach - least + 1];
        cumulative[mode - least] = 1;
        for (int k = mode; k > least; k--)
            cumulative[k - 1 - least] = cumulative[k - least] * k / mean;
        for (int k = mode + 1; k <= mode + reach; k++)
            cumulative[k - least] = cumulative[k - 1 - least] * mean / k;
        for (int i = 1; i < cumulative.Length; i++)
            cumulative[i] += cumulative[i - 1];
    }

    public int Draw(ulong bits)
    {
        double target = ((long)(bits >> 12) + 0.5) / (1L << 52) * cumulative[^1];
        int first = 0;
        for (int count = cumulative.Length; count > 1; count -= count / 2)
            first += count / 2 & (int)(BitConverter.DoubleToInt64Bits(cumulative[first + count / 2 - 1] - target) >> 63);
        return least + first;
    }
}
