using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using TimeSegSim.Simulation.Randomness;
using static TimeSegSim.Simulation.Randomness.PortableMath;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// Means of functions of a time, from the library's densities. The simulator's own quantile tables have no part in it, so a fault in them
/// would show.
/// </summary>
internal static class Expectation
{
    private const int Panels = 120;

    /// <summary>
    /// How far the integral reaches, in standard deviations of the time or of its logarithm. In logarithms, gamma and Weibull
    /// laws have a long lower tail.
    /// </summary>
    private const int Reach = 10,
        LogReachBelow = 30,
        LogReachAbove = 8;

    /// <summary>Nodes with no more than this share of the weight are left out.</summary>
    private const double Negligible = 1e-11;

    private static readonly GaussLegendreRule Rule = new(0, 1, 6);

    public static double Mean(Distribution law) => law.IsConditioned ? Nodes(law).Sum(node => node.Time * node.Weight) : law.Scale;

    /// <summary>Times with weights that add up to 1.</summary>
    public static List<(double Time, double Weight)> Nodes(Distribution law)
    {
        if (law.Family == Family.Fixed)
            return [(law.Scale, 1)];
        if (law.Family == Family.Empirical)
            return [.. law.Values.Select(value => (value, 1.0 / law.Values.Count))];
        var density = Density(law);

        // Skewed laws are integrated in the logarithm of the time.
        bool inLogs = law.Family < Family.Normal;
        var (from, to) = Range(law, inLogs);
        List<(double Time, double Weight)> nodes =
        [
            .. Enumerable
                .Range(0, Panels)
                .SelectMany(panel => Rule.Abscissas.Zip(Rule.Weights, (at, weight) =>
                    {
                        double position = from + (panel + at) * (to - from) / Panels,
                            time = inLogs ? Exp(position) : position;
                        return (time, weight * (to - from) / Panels * density(time) * (inLogs ? time : 1));
                    }))
                .Where(node => double.IsFinite(node.Item2)),
        ];
        if (inLogs && !law.IsConditioned)
            nodes.Add((0, Math.Max(0, 1 - nodes.Sum(node => node.Weight))));
        double total = nodes.Sum(node => node.Weight);
        return [.. nodes.Where(node => node.Weight > Negligible * total).Select(node => (node.Time, node.Weight / total))];
    }

    /// <summary>The standard deviation of a lognormal time's logarithm.</summary>
    private static double LogSpread(double cv) => Math.Sqrt(Log(1 + cv * cv));

    /// <summary>Up to a factor, and before conditioning.</summary>
    private static Func<double, double> Density(Distribution law)
    {
        double mean = law.Scale,
            cv = law.Cv,
            spread = LogSpread(cv),
            shape = law.Family == Family.Weibull ? 1 / Shape.InverseWeibullShape(cv) : 1 / (cv * cv),
            logScale = Log(mean) - LogGamma(1 + 1 / shape);
        static double Bell(double z) => Exp(-z * z / 2);
        return law.Family switch
        {
            Family.Uniform => _ => 1,
            Family.Triangular => x => Triangular.PDF(law.Min, law.Max, law.Mode, x),
            Family.Normal => x => Bell((x / mean - 1) / cv),
            Family.Lognormal => x => Bell(Log(x / mean) / spread + spread / 2) * mean / x,
            Family.Weibull => x => Exp((shape - 1) * (Log(x) - logScale) - Exp(shape * (Log(x) - logScale))),
            _ => x => Exp((shape - 1) * Log(x / mean) - shape * (x / mean - 1)),
        };
    }

    private static (double From, double To) Range(Distribution law, bool inLogs)
    {
        double mean = law.Scale,
            cv = law.Cv,
            spread = LogSpread(cv);
        return inLogs
            ? (
                Math.Max(Log(law.Min), Log(Math.Min(mean, law.Max)) - LogReachBelow * spread),
                Math.Min(Log(law.Max), Log(Math.Max(mean, law.Min)) + LogReachAbove * spread)
            )
            : (Math.Max(law.Min, mean * (1 - Reach * cv)), Math.Min(law.Max, mean * (1 + Reach * cv)));
    }
}
