using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Experiments;

/// <summary>
/// The analysis of an orthogonal design, with replications as blocks. Common random numbers make each a block, and give each
/// term an error of its own, so a term is tested against its own spread over the replications.
/// </summary>
internal sealed class Anova
{
    /// <summary>Responses that differ by less than this share of the largest differ by rounding.</summary>
    private const double Rounding = 1e-13;

    private readonly Design design;
    private readonly IReadOnlyList<Sample> samples;
    private readonly double confidence;

    /// <summary>
    /// Seeds are a sample of all seeds. So where they are a factor, the other terms are judged as if the seeds were replications, and
    /// only the seed's own terms against the interactions that are left out.
    /// </summary>
    private readonly Anova? overSeeds;

    /// <summary>The points that differ only in their seed.</summary>
    private readonly int[][] acrossSeeds = [];

    /// <param name="samples">One for each design point.</param>
    /// <param name="seed">The factor whose levels are seeds, if there is one.</param>
    public Anova(Design design, IReadOnlyList<Sample> samples, double confidence, int? seed = null)
    {
        (this.design, this.samples, this.confidence) = (design, samples, confidence);
        Means = [.. samples.Select(point => point.Values.Average())];
        double grand = Means.Average(),
            noise = PortableMath.Pow(Rounding * Means.Max(Math.Abs), 2) * Means.Length * Replications;
        double[] blockMeans = [.. Enumerable.Range(0, Replications).Select(r => samples.Average(point => point.Values[r]))];

        // Sweeping the terms out in order leaves, for each, just its own part of each replication.
        double[][] rest = [.. samples.Select(point => point.Values.Zip(blockMeans, (y, block) => y - block).ToArray())];
        var pooled = new TermSpread(rest, 1, Means.Length - 1).Error;
        List<TermSpread> terms = [.. design.Terms.Select(term => SweepOut(term, rest))];
        var unfitted = new TermSpread(rest, 1, Means.Length - 1 - terms.Sum(term => term.Effect.Freedom));
        Error = Replications == 1 ? unfitted.Effect : pooled;
        Terms = [.. terms.Select(term => Replications == 1 ? term.Effect.Against(Error, noise) : term.Tested(noise))];
        double betweenBlocks = blockMeans.Sum(mean => PortableMath.Pow(mean - grand, 2)) * Means.Length;
        Blocks = new Source(betweenBlocks, Replications - 1).Against(Error, noise);
        LackOfFit = Replications == 1 || unfitted.Effect.Freedom == 0 ? default : unfitted.Tested(noise);
        if (Replications > 1 || seed is not { } factor || design.Levels.Length == 1
            || Means.Length < design.Levels.Aggregate(1.0, (all, one) => all * one))
        {
            return;
        }

        var others = Design.Factorial([.. design.Levels.Where((_, f) => f != factor)], design.Terms.Max(term => term.Factors.Length));
        acrossSeeds = [.. Cells([.. Enumerable.Range(0, design.Levels.Length).Except([factor])]).Select(cell => cell.ToArray())];
        overSeeds = new Anova(others, [.. acrossSeeds.Select(OverSeeds)], confidence);
        var tests = new Queue<Source>(overSeeds.Terms);
        Terms = [.. design.Terms.Zip(Terms, (term, own) => term.Factors.Contains(factor) ? own : tests.Dequeue())];
    }

    public int Replications => samples[0].Values.Length;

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
        double alike = 1e-9 * weights.Max(Math.Abs);
        if (overSeeds is not null && acrossSeeds.All(points => points.All(point => Math.Abs(weights[point] - weights[points[0]]) <= alike)))
            return overSeeds.Combine([.. acrossSeeds.Select(points => points.Sum(point => weights[point]))]);
        double[] values = Sample.Sum(samples, weights);
        if (Replications == 1)
        {
            return Estimate.Around(
                values[0],
                Critical.Student(confidence, Error.Freedom) * Math.Sqrt(Error.MeanSquare * weights.Sum(w => w * w))
            );
        }

        double hidden = Sample.Hidden(samples, weights, values);
        return Moments.Of(values).Interval(confidence).Widened(hidden, hidden);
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

    private Sample OverSeeds(int[] points)
    {
        double[] values = Array.ConvertAll(points, point => Means[point]);
        return new Sample(values, Moments.Of(values).Interval(confidence), Moments.Of(values).Sd);
    }

    private TermSpread SweepOut(Term term, double[][] rest)
    {
        List<double[]> effects = [];
        foreach (var cell in Cells(term.Factors))
        {
            double[] effect = new double[Replications];
            int size = cell.Count();
            foreach (int point in cell)
                AddTimes(1.0 / size, rest[point], effect);
            foreach (int point in cell)
                AddTimes(-1, effect, rest[point]);
            effects.Add(effect);
        }

        return new TermSpread(
            effects,
            Means.Length / effects.Count,
            term.Factors.Aggregate(1, (freedom, f) => freedom * (design.Levels[f] - 1))
        );

        static void AddTimes(double factor, double[] values, double[] into)
        {
            for (int r = 0; r < into.Length; r++)
                into[r] += factor * values[r];
        }
    }
}
