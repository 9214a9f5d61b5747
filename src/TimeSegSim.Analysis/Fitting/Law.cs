using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Fitting;

/// <summary>A law that has been fitted to measured times.</summary>
/// <param name="Free">The parameters that were fitted.</param>
internal sealed record Law(Distribution Distribution, int Free, Func<double, double> LogDensity, Func<double, double> Below, Func<double,
    double> Above, Func<Random, double> Draw)
{
    /// <summary>Above this, cutting a normal law off at zero would move its mean.</summary>
    private const double MostNormalCv = 0.3;

    public static IReadOnlyList<Family> Families { get; } =
        [Family.Exponential, Family.Lognormal, Family.Gamma, Family.Weibull, Family.Normal, Family.Uniform, Family.Triangular];

    /// <summary>
    /// By maximum likelihood; a bounded law's ends are put where the extreme times lead one to expect them. Null if it cannot fit.
    /// </summary>
    /// <param name="sorted">Times above zero, not all alike.</param>
    public static Law? Fit(Family family, double[] sorted)
    {
        double mean = sorted.Average();
        var law = family switch
        {
            Family.Exponential => new Law(Distribution.Exponential(mean), 1, x => -Math.Log(mean) - x / mean,
                x => -SpecialFunctions.Expm1(-x / mean), x => Math.Exp(-x / mean), random => Exponential.Sample(random, 1 / mean)),
            Family.Lognormal => OfLognormal(Array.ConvertAll(sorted, Math.Log)),
            Family.Gamma => OfGamma(mean, sorted.Average(x => -Math.Log(x / mean))),
            Family.Weibull => OfWeibull(sorted),
            Family.Normal => OfNormal(mean, Spread(sorted, mean)),
            Family.Uniform => OfUniform(sorted),
            _ => OfTriangular(sorted, mean),
        };
        return law?.Distribution is { Cv: >= 0.001 and <= 10, Scale: > 0 and < 1e18 } ? law : null;
    }

    private static double Spread(double[] values, double mean) => Math.Sqrt(values.Average(x => (x - mean) * (x - mean)));

    private static Law? OfLognormal(double[] logs)
    {
        double mu = logs.Average(),
            sigma = Spread(logs, mu);
        return !(sigma > 0) ? null : new(
            new(Family.Lognormal, Math.Exp(mu + sigma * sigma / 2), Math.Sqrt(SpecialFunctions.Expm1(sigma * sigma))),
            2,
            x => Normal.PDFLn(mu, sigma, Math.Log(x)) - Math.Log(x),
            x => Normal.CDF(mu, sigma, Math.Log(x)),
            x => Normal.CDF(-mu, sigma, -Math.Log(x)),
            random => LogNormal.Sample(random, mu, sigma)
        );
    }

    /// <param name="gap">The logarithm of the mean, less the mean of the logarithms.</param>
    private static Law? OfGamma(double mean, double gap)
    {
        if (!(gap > 4e-7))
            return null;

        // The left side is nearly a constant over the shape, so scaling the shape by its excess closes in quickly.
        double shape = 0.5 / gap;
        for (int step = 0; step < 30; step++)
            shape *= (Math.Log(shape) - SpecialFunctions.DiGamma(shape)) / gap;
        double rate = shape / mean,
            constant = shape * Math.Log(rate) - SpecialFunctions.GammaLn(shape);
        return new(
            new(Family.Gamma, mean, 1 / Math.Sqrt(shape)),
            2,
            x => constant + (shape - 1) * Math.Log(x) - rate * x,
            x => SpecialFunctions.GammaLowerRegularized(shape, rate * x),
            x => SpecialFunctions.GammaUpperRegularized(shape, rate * x),
            random => Gamma.Sample(random, shape, rate)
        );
    }

    private static Law? OfWeibull(double[] sorted)
    {
        // Logarithms are taken from the largest, so that no power overflows.
        double[] logs = Array.ConvertAll(sorted, x => Math.Log(x / sorted[^1]));
        double centre = logs.Average(),
            shape = 1.28 / Spread(logs, centre),
            sum = 0;
        for (double step = shape, turns = 0; Math.Abs(step) > 1e-9 * shape && turns < 50; turns++)
        {
            double first = 0,
                second = 0;
            sum = 0;
            foreach (double log in logs)
            {
                double power = Math.Exp(shape * log);
                (sum, first, second) = (sum + power, first + power * log, second + power * log * log);
            }

            step = (first / sum - 1 / shape - centre) / (second / sum - first * first / (sum * sum) + 1 / (shape * shape));
            shape = Math.Max(shape / 4, shape - step);
        }

        double scale = sorted[^1] * Math.Pow(sum / logs.Length, 1 / shape),
            logMean = SpecialFunctions.GammaLn(1 + 1 / shape);
        return !double.IsFinite(scale + shape) ? null : new(
            new(Family.Weibull, scale * Math.Exp(logMean),
                Math.Sqrt(SpecialFunctions.Expm1(SpecialFunctions.GammaLn(1 + 2 / shape) - 2 * logMean))),
            2,
            x => Math.Log(shape / scale) + (shape - 1) * Math.Log(x / scale) - Math.Pow(x / scale, shape),
            x => -SpecialFunctions.Expm1(-Math.Pow(x / scale, shape)),
            x => Math.Exp(-Math.Pow(x / scale, shape)),
            random => Weibull.Sample(random, shape, scale)
        );
    }

    private static Law? OfNormal(double mean, double sd) =>
        !(sd > 0 && sd <= MostNormalCv * mean) ? null : new(new(Family.Normal, mean, sd / mean), 2, x => Normal.PDFLn(mean, sd, x),
            x => Normal.CDF(mean, sd, x), x => Normal.CDF(-mean, sd, -x), random => Math.Abs(Normal.Sample(random, mean, sd)));

    /// <summary>Its ends follow the data more closely than other parameters can, and so count as three.</summary>
    private static Law OfUniform(double[] sorted)
    {
        double beyond = (sorted[^1] - sorted[0]) / (sorted.Length - 1),
            min = Math.Max(0, sorted[0] - beyond),
            max = sorted[^1] + beyond;
        return new(Distribution.Uniform(min, max), 3, x => ContinuousUniform.PDFLn(min, max, x), x => ContinuousUniform.CDF(min, max, x),
            x => 1 - ContinuousUniform.CDF(min, max, x), random => ContinuousUniform.Sample(random, min, max));
    }

    private static Law OfTriangular(double[] sorted, double mean)
    {
        double min = sorted[0],
            max = sorted[^1],
            mode = mean;
        for (int turn = 0; turn < 8; turn++)
        {
            // The share of times within d of an end is d² over the width times that side's.
            double Beyond(double side) =>
                (max - min) * Math.Max(1.0 / sorted.Length, Math.Sqrt(Math.PI / 4 * side / (max - min) / sorted.Length));
            (min, max) = (Math.Max(0, sorted[0] - Beyond(mode - min)), sorted[^1] + Beyond(max - mode));
            mode = Math.Clamp(3 * mean - min - max, min, max);
        }

        return new(Distribution.Triangular(min, mode, max), 3, x => Math.Log(Triangular.PDF(min, max, mode, x)), x => Triangular.CDF(min,
            max, mode, x), x => 1 - Triangular.CDF(min, max, mode, x), random => Triangular.Sample(random, min, max, mode));
    }
}
