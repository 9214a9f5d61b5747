using System.Collections.Concurrent;
using static TimeSegSim.Simulation.Randomness.PortableMath;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>Critical values of two-sided intervals.</summary>
internal static class Critical
{
    private static readonly ConcurrentDictionary<(double, double), double> Known = new();

    public static double Normal(double confidence) =>
        Known.GetOrAdd((confidence, double.PositiveInfinity), _ => Search(confidence, z => 2 * NormalTails(z).Above));

    public static double Student(double confidence, double freedom)
    {
        if (!(freedom >= 1))
            return double.NaN;
        double Beyond(double t) => BetaBelow(freedom / 2, 0.5, 1 / (1 + t * t / freedom));
        if (freedom <= 1000)
            return Known.GetOrAdd((confidence, freedom), _ => Search(confidence, Beyond));

        // Out here the expansion in 1 / freedom is exact to nine digits.
        double z = Normal(confidence);
        return z + z * (z * z + 1) / (4 * freedom) + z * (5 * Pow(z, 4) + 16 * z * z + 3) / (96 * freedom * freedom);
    }

    /// <summary>In logarithms, since with one degree of freedom the value can be in the millions.</summary>
    private static double Search(double confidence, Func<double, double> beyond) =>
        Exp(Root(y => Log(1 - confidence) - Log(beyond(Exp(y))), guess: 0.7, step: 0.25));
}
