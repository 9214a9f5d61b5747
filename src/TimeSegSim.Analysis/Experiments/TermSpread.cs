using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Experiments;

/// <summary>A term's effect, and how that varies from one replication to the next.</summary>
internal sealed class TermSpread
{
    /// <summary>So many replications show the shape of the spread well enough, and its cost grows with their square.</summary>
    private const int MostForShape = 128;

    /// <summary>With fewer replications Huynh and Feldt's formula divides nothing by nothing.</summary>
    private const int FewestForUnbiased = 4;

    private readonly double sphericity;

    /// <param name="effects">By cell, then by replication.</param>
    /// <param name="cellSize">The design points in a cell.</param>
    public TermSpread(IReadOnlyList<double[]> effects, int cellSize, int freedom)
    {
        int replications = effects[0].Length;
        Moments[] cells = [.. effects.Select(Moments.Of)];
        Effect = new Source(cells.Sum(cell => cell.Mean * cell.Mean) * cellSize * replications, freedom);
        Error = new Source(cells.Sum(cell => cell.Squares) * cellSize, freedom * (replications - 1));
        sphericity = freedom > 1 && replications > 1 ? Sphericity(effects, freedom) : 1;
    }

    public Source Effect { get; }

    public Source Error { get; }

    public Source Tested(double noise) => Effect.Against(Error, noise, sphericity);

    /// <summary>
    /// The contrasts within a term of several levels have unequal variances too. Box's factor on the degrees of freedom allows
    /// for that, as Huynh and Feldt (1976) estimate it.
    /// </summary>
    private static double Sphericity(IReadOnlyList<double[]> effects, int freedom)
    {
        int n = Math.Min(effects[0].Length, MostForShape);
        double[][] rows = [.. effects.Select(cell => Series.Of(cell[..n]).Deviations())];

        // The products of the rows and those of the columns have the same eigenvalues, so the fewer are taken.
        if (rows.Length > n)
            rows = [.. Enumerable.Range(0, n).Select(r => Array.ConvertAll(rows, cell => cell[r]))];
        double trace = rows.Sum(Series.Squares),
            squares = rows.Sum(a => rows.Sum(b => PortableMath.Pow(Product(a, b) / trace, 2))),
            seen = 1 / squares,
            unbiased = n < FewestForUnbiased ? seen : (n * seen - 2) / Math.Max(n - 1 - seen, 1e-9);
        return trace > 0 ? Math.Clamp(unbiased, 1, freedom) / freedom : 1;
    }

    private static double Product(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }
}
