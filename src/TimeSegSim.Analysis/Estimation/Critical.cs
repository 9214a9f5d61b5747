using System.Collections.Concurrent;
using MathNet.Numerics.Distributions;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>Critical values of two-sided intervals.</summary>
internal static class Critical
{
    private static readonly ConcurrentDictionary<(double, double), double> Known = new();

    public static double Normal(double confidence) => MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (1 + confidence) / 2);

    public static double Student(double confidence, double freedom)
    {
        if (!(freedom >= 1)) return double.NaN;
        if (freedom <= 1000) return Known.GetOrAdd((confidence, freedom), _ => StudentT.InvCDF(0, 1, freedom, (1 + confidence) / 2));

        // The library's search loses accuracy out here, where the expansion in 1 / freedom is exact to nine digits.
        double z = Normal(confidence);
        return z + z * (z * z + 1) / (4 * freedom) + z * (5 * Math.Pow(z, 4) + 16 * z * z + 3) / (96 * freedom * freedom);
    }
}
