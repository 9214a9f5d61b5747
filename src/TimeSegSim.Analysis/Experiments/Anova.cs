using MathNet.Numerics;
using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.Experiments;

/// <summary>A line of the table. F and P are NaN where there is nothing to test against.</summary>
internal readonly record struct Source(double Squares, int Freedom, double F = double.NaN, double P = double.NaN)
{
    public double MeanSquare => Squares / Freedom;
}

/// <summary>The analysis of an orthogonal design, with replications as blocks: common random numbers make each a block.</summary>
internal sealed class Anova
{
    private readonly Design design;
    private readonly double[][] responses;
    private readonly double confidence;

    /// <param name="responses">By design point, then by replication.</param>
    public Anova(Design design, double[][] responses, double confidence)
    {
        (this.design, this.responses, this.confidence) = (design, responses, confidence);
        Means = [.. responses.Select(point => point.Average())];
        double grand = Means.Average();
        double[] blockMeans = [.. Enumerable.Range(0, Replications).Select(r => responses.Average(point => point[r]))];

        // Sweeping the terms out in order leaves, for each, just its own part of the means.
        double[] rest = [.. Means.Select(mean => mean - grand)];
        List<Source> terms = [];
        foreach (var term in design.Terms)
        {
            double squares = 0;
            foreach (int[] cell in Cells(term.Factors).Select(group => group.ToArray()))
            {
                double effect = cell.Average(point => rest[point]);
                foreach (int point in cell)
                    rest[point] -= effect;
                squares += effect * effect * cell.Length * Replications;
            }
            terms.Add(new Source(squares, term.Factors.Aggregate(1, (freedom, factor) => freedom * (design.Levels[factor] - 1))));
        }
        var unfitted = new Source(rest.Sum(x => x * x) * Replications, Means.Length - 1 - terms.Sum(term => term.Freedom));
        Error =
            Replications == 1
                ? unfitted
                : new Source(
                    responses.Select((point, p) => point.Select((y, r) => Math.Pow(y - Means[p] - blockMeans[r] + grand, 2)).Sum()).Sum(),
                    (Means.Length - 1) * (Replications - 1)
                );
        Terms = [.. terms.Select(Tested)];
        Blocks = Tested(new Source(blockMeans.Sum(mean => Math.Pow(mean - grand, 2)) * Means.Length, Replications - 1));
        LackOfFit = Replications == 1 ? default : Tested(unfitted);
    }

    public int Replications => responses[0].Length;

    public double[] Means { get; }

    public IReadOnlyList<Source> Terms { get; }

    public Source Blocks { get; }

    /// <summary>The interactions that are not among the terms. With one replication they serve as the error.</summary>
    public Source LackOfFit { get; }

    public Source Error { get; }

    /// <summary>The design points, grouped by their levels of the factors.</summary>
    public IEnumerable<IGrouping<int, int>> Cells(int[] factors) =>
        Enumerable
            .Range(0, Means.Length)
            .GroupBy(point => factors.Aggregate(0, (cell, factor) => cell * design.Levels[factor] + design.Points[point][factor]))
            .OrderBy(cell => cell.Key);

    /// <summary>
    /// A weighted sum of the points' means. Each replication gives one independent value of it, so the interval holds
    /// whatever the points' variances and whatever correlation the common random numbers bring.
    /// </summary>
    public Estimate Combine(IReadOnlyList<double> weights)
    {
        double[] values = new double[Replications];
        for (int point = 0; point < weights.Count; point++)
        {
            for (int r = 0; r < values.Length && weights[point] != 0; r++)
                values[r] += weights[point] * responses[point][r];
        }

        return Replications > 1
            ? Moments.Of(values).Interval(confidence)
            : Estimate.Around(
                values[0],
                Critical.Student(confidence, Error.Freedom) * Math.Sqrt(Error.MeanSquare * weights.Sum(w => w * w))
            );
    }

    public Estimate MeanOf(IEnumerable<int> points)
    {
        var chosen = points.ToHashSet();
        return Combine([.. Means.Select((_, point) => chosen.Contains(point) ? 1.0 / chosen.Count : 0)]);
    }

    /// <summary>The classical effect between each factor's first and last level: for one factor, the change in the mean.</summary>
    public Estimate Effect(int[] factors)
    {
        double[] signs = [.. design.Points.Select(point => factors.Aggregate(1.0, (sign, f) => sign
                    * (
                        point[f] == 0 ? -1
                        : point[f] == design.Levels[f] - 1 ? 1
                        : 0
                    )))];
        double half = signs.Sum(Math.Abs) / 2;
        return Combine([.. signs.Select(sign => sign / half)]);
    }

    private Source Tested(Source source)
    {
        double f = source.MeanSquare / Error.MeanSquare;
        if (!double.IsFinite(f))
            return source;

        // The library's continued fraction is cut short for vast degrees of freedom, where F is a chi-square in any case.
        double p =
            Error.Freedom > 10_000
                ? SpecialFunctions.GammaUpperRegularized(source.Freedom / 2.0, f * source.Freedom / 2)
                : SpecialFunctions.BetaRegularized(
                    Error.Freedom / 2.0,
                    source.Freedom / 2.0,
                    Error.Freedom / (Error.Freedom + source.Freedom * f)
                );
        return source with { F = f, P = p };
    }
}
