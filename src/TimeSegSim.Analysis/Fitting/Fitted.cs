using MathNet.Numerics.Statistics;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Fitting;

/// <param name="Bic">Schwarz's criterion, less the best candidate's.</param>
/// <param name="Distance">Kolmogorov's: the most by which the law misses the share of times below some value.</param>
internal sealed record Candidate(Law Law, double Bic, double Distance);

/// <summary>The laws that might have made some measured times, and whether the best of them did.</summary>
internal sealed class Fitted
{
    public const int Fewest = 10;

    /// <summary>A law is refused if its test has a smaller p and it misses by more than this. Enough times refute any law.</summary>
    private const double Level = 0.01,
        LeastMiss = 0.015;

    /// <summary>Correlation is reported from so many standard errors, which is the same level, and from this size.</summary>
    private const double Errors = 2.58,
        LeastCorrelation = 0.05;

    /// <summary>Beyond some hundreds of times, the test's statistic has the same law whatever their number.</summary>
    private const int Trials = 199,
        MostInTrial = 500;

    /// <param name="times">In the order of measuring. There must be one.</param>
    public Fitted(IReadOnlyList<double> times)
    {
        Outliers = Outliers.Of(times);
        double[] kept = [.. times.Where(time => !Outliers.Holds(time))];
        Sorted = [.. kept.Order()];
        Mean = kept.Average();
        Cv = IsConstant ? 0 : kept.StandardDeviation() / Mean;
        if (kept.Length < Fewest || IsConstant)
            return;

        Step = Rounding.StepOf(Sorted);
        double[] spread = Rounding.Undo(Sorted);
        var laws = Law.Families.Select(family => Law.Fit(family, spread)).OfType<Law>()
            .Select(law => (Law: law, Bic: law.Free * Math.Log(spread.Length) - 2 * spread.Sum(law.LogDensity)))
            .Where(one => double.IsFinite(one.Bic))
            .OrderBy(one => one.Bic)
            .ToList();
        Candidates = laws.ConvertAll(one => new Candidate(one.Law, one.Bic - laws[0].Bic, Distance(one.Law, spread)));
        P = laws.Count == 0 ? double.NaN : Test(laws[0].Law, spread);
        LagCorrelation = Correlation.Spearman(kept[..^1], kept[1..]);
    }

    public Outliers Outliers { get; }

    /// <summary>Without the outliers, as is all that follows.</summary>
    public double[] Sorted { get; }

    public double Mean { get; }

    public double Cv { get; }

    /// <summary>To which the times were rounded; 0 if they seem not to be.</summary>
    public double Step { get; }

    /// <summary>The best first.</summary>
    public IReadOnlyList<Candidate> Candidates { get; } = [];

    /// <summary>Of Anderson and Darling's test of the best.</summary>
    public double P { get; } = double.NaN;

    /// <summary>Of each time's rank with the next one's.</summary>
    public double LagCorrelation { get; } = double.NaN;

    public bool IsConstant => Sorted[^1] - Sorted[0] <= 1e-9 * Sorted[^1];

    /// <summary>Whether the times take so few values that their rounding hides their law.</summary>
    public bool IsCoarse => Step > Cv * Mean;

    public bool IsCorrelated => Math.Abs(LagCorrelation) > Math.Max(LeastCorrelation, Errors / Math.Sqrt(Sorted.Length));

    /// <summary>Null if none fits. It has the times' own mean, on which a line's throughput depends most.</summary>
    public Distribution? Best =>
        IsConstant ? Distribution.Fixed(Mean)
        : Candidates is [var best, ..] && !IsCoarse
        && (P > Level || (best.Distance <= LeastMiss && Math.Abs(best.Law.Distribution.Cv / Cv - 1) < 0.1))
            ? best.Law.Distribution.Times(Mean / best.Law.Distribution.Scale)
        : null;

    private static double Distance(Law law, double[] sorted) =>
        sorted.Select((x, i) => Math.Abs(law.Below(x) - (i + 0.5) / sorted.Length)).Max() + 0.5 / sorted.Length;

    private static double AndersonDarling(Law law, double[] sorted)
    {
        const double Least = 1e-12;
        double Term(double x, int i) => law.Below(x) is var below
            ? (2 * i + 1) * Math.Log(Math.Max(Least, below)) + (2 * (sorted.Length - i) - 1) * Math.Log(Math.Max(Least, 1 - below))
            : 0;
        return -sorted.Length - sorted.Select(Term).Sum() / sorted.Length;
    }

    /// <summary>
    /// The usual tables are for a law that was not fitted, so samples of its own are drawn, rounded and fitted in the same way.
    /// </summary>
    private double Test(Law law, double[] spread)
    {
        var (random, seen) = (new Random(2), AndersonDarling(law, spread));
        double Rounded(double time) => Step > 0 ? Step * Math.Round(time / Step) : time;
        bool IsAsFar(int trial)
        {
            double[] drawn = Rounding.Spread([.. Enumerable.Range(0, Math.Min(MostInTrial, spread.Length))
                .Select(_ => Rounded(law.Draw(random))).Order()], Step, random);
            return AndersonDarling(Law.Fit(law.Distribution.Family, drawn) ?? law, drawn) >= seen;
        }

        return (1.0 + Enumerable.Range(0, Trials).Count(IsAsFar)) / (1 + Trials);
    }
}
