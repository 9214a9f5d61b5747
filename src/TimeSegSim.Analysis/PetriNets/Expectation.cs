using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// Means of functions of a time, from the library's densities. The simulator's own quantile tables have no part in it, so a fault in them
/// would show.
/// </summary>
internal static class Expectation
{
    private const int Panels = 120;
    private static readonly GaussLegendreRule Rule = new(0, 1, 6);

    public static double Mean(Distribution law) => law.IsConditioned ? Nodes(law).Sum(node => node.Time * node.Weight) : law.Scale;

    /// <summary>Times with weights that add up to 1.</summary>
    public static List<(double Time, double Weight)> Nodes(Distribution law)
    {
        if (law.Family == Family.Fixed)
            return [(law.Scale, 1)];
        if (law.Family == Family.Empirical)
            return [.. law.Values.Select(value => (value, 1.0 / law.Values.Count))];
        double mean = law.Scale,
            cv = law.Cv,
            spread = Math.Sqrt(Math.Log(1 + cv * cv));
        double shape =
            law.Family != Family.Weibull
                ? 1 / (cv * cv)
                : 1
                    / FindRoots.OfFunction(
                        x => SpecialFunctions.GammaLn(1 + 2 * x) - 2 * SpecialFunctions.GammaLn(1 + x) - spread * spread,
                        1e-5,
                        10,
                        1e-14,
                        500
                    );
        Func<double, double> density = law.Family switch
        {
            Family.Uniform => _ => 1,
            Family.Triangular => x => Triangular.PDF(law.Min, law.Max, law.Mode, x),
            Family.Normal => x => Normal.PDF(mean, cv * mean, x),
            Family.Lognormal => x => LogNormal.PDF(Math.Log(mean) - spread * spread / 2, spread, x),
            Family.Weibull => x => Math.Exp(Weibull.PDFLn(shape, mean / SpecialFunctions.Gamma(1 + 1 / shape), x)),
            _ => x => Math.Exp(Gamma.PDFLn(shape, shape / mean, x)),
        };

        // Skewed laws are integrated in the logarithm of the time.
        bool inLogs = law.Family < Family.Normal;
        var (from, to) = inLogs
            ? (
                Math.Max(Math.Log(law.Min), Math.Log(Math.Min(mean, law.Max)) - 30 * spread),
                Math.Min(Math.Log(law.Max), Math.Log(Math.Max(mean, law.Min)) + 8 * spread)
            )
            : (Math.Max(law.Min, mean * (1 - 10 * cv)), Math.Min(law.Max, mean * (1 + 10 * cv)));
        List<(double Time, double Weight)> nodes =
        [
            .. Enumerable
                .Range(0, Panels)
                .SelectMany(panel => Rule.Abscissas.Zip(Rule.Weights, (at, weight) =>
                    {
                        double position = from + (panel + at) * (to - from) / Panels,
                            time = inLogs ? Math.Exp(position) : position;
                        return (time, weight * (to - from) / Panels * density(time) * (inLogs ? time : 1));
                    }))
                .Where(node => double.IsFinite(node.Item2)),
        ];
        if (inLogs && !law.IsConditioned)
            nodes.Add((0, Math.Max(0, 1 - nodes.Sum(node => node.Weight))));
        double total = nodes.Sum(node => node.Weight);
        return [.. nodes.Where(node => node.Weight > 1e-11 * total).Select(node => (node.Time, node.Weight / total))];
    }
}
