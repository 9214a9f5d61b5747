using MathNet.Numerics.LinearAlgebra;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Experiments;

/// <summary>A factor's column in a regression: a power of a number coded from -1 to 1, or an indicator of one category.</summary>
internal readonly record struct Basis(int Factor, int Power, int? Category = null);

/// <summary>
/// A least-squares polynomial over a design: linear terms, squares where a number has three levels or more, and products
/// of pairs where the design has that interaction. A place is a value for each numeric factor, and a level's number for each other.
/// </summary>
internal sealed class Metamodel
{
    private const int MostColumns = 300;
    private readonly IReadOnlyList<double[]?> numbers;
    private readonly Matrix<double> solver;

    /// <param name="numbers">Each factor's levels, or null if they are not numbers.</param>
    public Metamodel(Design design, IReadOnlyList<double[]?> numbers)
    {
        this.numbers = numbers;
        Places = [.. design.Points.Select(point => point.Select((level, factor) => numbers[factor]?[level] ?? level).ToArray())];
        IEnumerable<Basis> Linear(int f) =>
            numbers[f] is null ? Enumerable.Range(1, design.Levels[f] - 1).Select(level => new Basis(f, 1, level)) : [new Basis(f, 1)];
        var factors = Enumerable.Range(0, numbers.Count).ToList();
        List<Basis[]> wanted =
        [
            [],
            .. factors.SelectMany(Linear).Select(basis => new[] { basis }),
            .. factors.Where(f => numbers[f]?.Length > 2).Select(f => new[] { new Basis(f, 2) }),
            .. design
                .Terms.Where(term => term.Factors.Length == 2)
                .SelectMany(term => Linear(term.Factors[0]).SelectMany(a => Linear(term.Factors[1]).Select(b => new[] { a, b }))),
        ];
        Columns = [.. wanted.Take(MostColumns)];
        var matrix = Matrix<double>.Build.DenseOfRows(Places.Select(Row));
        solver = matrix.TransposeThisAndMultiply(matrix).Cholesky().Solve(matrix.Transpose());
    }

    /// <summary>Each is a product of bases; the first, of none, is the constant.</summary>
    public IReadOnlyList<Basis[]> Columns { get; }

    public IReadOnlyList<double[]> Places { get; }

    /// <summary>The weights on the design points' responses that give a coefficient.</summary>
    public double[] CoefficientWeights(int column) => solver.Row(column).ToArray();

    /// <summary>The weights on the design points' responses that give the prediction at a place.</summary>
    public double[] PredictionWeights(double[] place) => solver.LeftMultiply(Vector<double>.Build.DenseOfEnumerable(Row(place))).ToArray();

    public Fit FitTo(double[] responses)
    {
        var coefficients = solver * Vector<double>.Build.DenseOfArray(responses);
        double Predict(double[] place) => Row(place).Zip(coefficients, (x, b) => x * b).Sum();
        double[] residuals = [.. Places.Select((place, point) => responses[point] - Predict(place))];
        double mean = responses.Average(),
            unexplained = residuals.Sum(r => r * r) / responses.Sum(y => (y - mean) * (y - mean));
        int spare = responses.Length - Columns.Count;
        return new Fit(
            coefficients.ToArray(),
            residuals,
            1 - unexplained,
            spare > 0 ? 1 - unexplained * (responses.Length - 1) / spare : double.NaN,
            Predict
        );
    }

    private IEnumerable<double> Row(double[] place) => Columns.Select(column => column.Aggregate(1.0, (product, basis) => product
                * (
                    numbers[basis.Factor] is { } levels
                        ? PortableMath.Pow((2 * place[basis.Factor] - levels.Min() - levels.Max()) / (levels.Max() - levels.Min()),
                            basis.Power)
                    : place[basis.Factor] == basis.Category ? 1
                    : 0
                )));
}

internal sealed record Fit(
    double[] Coefficients,
    double[] Residuals,
    double RSquared,
    double AdjustedRSquared,
    Func<double[], double> Predict
);
