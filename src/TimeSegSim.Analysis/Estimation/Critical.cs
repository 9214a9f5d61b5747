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
        if (!(freedom >= 1))
            return double.NaN;
        if (freedom <= 1000)
            return Known.GetOrAdd((confidence, freedom), _ => Search(confidence, freedom));

        // The library's distribution function loses accuracy out here, where the expansion in 1 / freedom is exact to nine digits.
        double z = Normal(confidence);
        return z + z * (z * z + 1) / (4 * freedom) + z * (5 * Math.Pow(z, 4) + 16 * z * z + 3) / (96 * freedom * freedom);
    }

    /// <summary>
    /// In the logarithm of t, since with one degree of freedom it can be in the millions, past where the library's own search looks.
    /// </summary>
    private static double Search(double confidence, double freedom) =>
        Math.Exp(
            MathNet.Numerics.RootFinding.Bisection.FindRoot(
                y => Math.Log(2 * StudentT.CDF(0, 1, freedom, -Math.Exp(y)) / (1 - confidence) + 1e-300),
                -5,
                30,
                1e-11,
                200
            )
        );
}
