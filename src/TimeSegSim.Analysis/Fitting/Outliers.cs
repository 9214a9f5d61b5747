using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Fitting;

/// <summary>
/// The bounds beyond which times are outliers. A group of the longest or shortest is one only if it is small, no candidate law fitted
/// to the rest explains it, and the gap before it is too wide even for a power-law tail as heavy as the rest's own.
/// </summary>
/// <param name="Below">Times under this are outliers, as are those over <paramref name="Above"/>.</param>
internal sealed record Outliers(double Below, double Above)
{
    /// <summary>The chance that a true tail passes each test.</summary>
    private const double Chance = 1e-3;

    /// <summary>A larger group is a second kind of event, unless it lies as far off as nights do from cycles.</summary>
    private const double MostShare = 0.02,
        MostFarShare = 0.1,
        LeastRatio = 2,
        FarRatio = 20;

    /// <summary>A law whose log-likelihood is this far behind another's does not explain the rest, and so is not asked.</summary>
    private const double Refuted = 10;

    private const int Fewest = 10,
        SpacingsSeen = 50;

    private static readonly Family[] Unbounded = [Family.Lognormal, Family.Gamma, Family.Weibull];

    public static Outliers Of(IEnumerable<double> times)
    {
        double[] sorted = [.. times.Order()];
        if (sorted.Length < Fewest || sorted[0] == sorted[^1])
            return new(0, double.PositiveInfinity);
        double[] spread = Rounding.Undo(sorted);
        int high = Count(spread[(int)(MostFarShare * spread.Length)..], spread.Length, isUpper: true),
            low = Count(spread[..^high], spread.Length, isUpper: false);
        high = Count(spread[low..], spread.Length, isUpper: true);
        return new(low == 0 ? 0 : sorted[low], high == 0 ? double.PositiveInfinity : sorted[^(high + 1)]);
    }

    public bool Holds(double time) => time < Below || time > Above;

    /// <summary>The largest group at one end that passes.</summary>
    private static int Count(double[] sorted, int all, bool isUpper)
    {
        double Nth(int rank) => isUpper ? sorted[^rank] : sorted[rank - 1];
        double Gap(int rank) => Math.Abs(Math.Log(Nth(rank) / Nth(rank + 1)));
        for (int count = Math.Max(1, (int)(MostFarShare * all)); count > 0; count--)
        {
            double gap = Gap(count);
            if (gap < Math.Log(count <= MostShare * all ? LeastRatio : FarRatio))
                continue;

            // In a power law's tail, each gap times its rank is exponential with one mean: Hill's estimate.
            int seen = Math.Min(SpacingsSeen, (sorted.Length - count) / 2);
            double usual = Enumerable.Range(1, seen).Average(rank => rank * Gap(count + rank));
            if (Math.Pow(1 + count * gap / (seen * usual), -seen) > Chance / (count * count))
                continue;

            double[] rest = isUpper ? sorted[..^count] : sorted[count..];
            double nearest = Nth(count);
            var laws = Unbounded.Select(family => Law.Fit(family, rest)).OfType<Law>()
                .Select(law => (Law: law, Support: rest.Sum(law.LogDensity))).ToList();
            if (laws.Where(one => one.Support > laws.Max(other => other.Support) - Refuted)
                .All(one => all * (isUpper ? one.Law.Above : one.Law.Below)(nearest) < Chance))
            {
                return count;
            }
        }

        return 0;
    }
}
