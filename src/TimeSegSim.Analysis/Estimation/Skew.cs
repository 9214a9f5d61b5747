using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Estimation;

/// <summary>Lopsided data, whose mean hangs on a few large values.</summary>
internal static class Skew
{
    /// <summary>Cochran's rule: Student's interval wants so many values for each unit of squared skewness.</summary>
    private const double ValuesForSquare = 25;

    /// <summary>Standard errors of a normal sample's skewness, which chance seldom passes.</summary>
    private const double ChanceErrors = 2.5;

    public static double Of(double[] deviations)
    {
        double n = deviations.Length,
            sd = Math.Sqrt(Series.Squares(deviations) / (n - 1));
        return sd == 0 || n < 3 ? 0 : deviations.Sum(x => x / sd * (x / sd) * (x / sd)) * n / ((n - 1) * (n - 2));
    }

    /// <summary>How many values Student's interval needs; null if these are enough, or no more lopsided than chance makes them.</summary>
    public static double? ValuesNeeded(Series values)
    {
        double n = values.Count,
            square = PortableMath.Pow(Of(values.Deviations()), 2),
            chance = 6 * n * (n - 1) / ((n - 2) * (n + 1) * (n + 3));
        return ValuesForSquare * square > n && square > ChanceErrors * ChanceErrors * chance ? ValuesForSquare * square : null;
    }
}
