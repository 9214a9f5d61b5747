using MathNet.Numerics.LinearAlgebra;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Coupling;

/// <summary>The fit of time = c × stations^a × buffer^b over a sweep, by least squares in logarithms.</summary>
internal sealed record CouplingGrowth(
    int PointsFitted,
    double? Constant = null,
    Estimate? StationsExponent = null,
    Estimate? BufferExponent = null,
    double? RSquared = null
) : Conclusion
{
    private const int Stations = 0,
        Buffer = 1;

    /// <summary>Past this the two sizes vary together, and their exponents cannot be told apart.</summary>
    private const double WorstCondition = 1e10;

    public static CouplingGrowth Of(IEnumerable<CouplingResult> points)
    {
        var rows = points
            .Select(point =>
                (
                    Time: PortableMath.Log(point.CouplingTime?.Mean ?? double.NaN),
                    Sizes: new[] { PortableMath.Log(point.LineStations), PortableMath.Log(point.MeanBuffer) }
                )
            )
            .Where(row => double.IsFinite(row.Time))
            .ToList();
        bool Varies(int size) => rows.DistinctBy(row => row.Sizes[size]).Skip(1).Any();

        // A buffer of 0 has no logarithm, which matters only if buffers vary.
        if (Varies(Buffer))
            rows.RemoveAll(row => !double.IsFinite(row.Sizes[Buffer]));
        int[] varied = Array.FindAll([Stations, Buffer], Varies);
        if (varied.Length == 0 || rows.Count <= varied.Length)
            return new CouplingGrowth(rows.Count);
        var x = Matrix<double>.Build.DenseOfRows(rows.Select(row => varied.Select(size => row.Sizes[size]).Prepend(1)));
        var y = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Time));
        var normal = x.TransposeThisAndMultiply(x);
        if (normal.ConditionNumber() > WorstCondition)
            return new CouplingGrowth(rows.Count);
        var coefficients = normal.Inverse() * x.TransposeThisAndMultiply(y);
        double unexplained = PortableMath.Pow((y - x * coefficients).L2Norm(), 2),
            freedom = rows.Count - x.ColumnCount;
        Estimate? Exponent(int size) =>
            Array.IndexOf(varied, size) + 1 is > 0 and var i
                ? Estimate.Around(
                    coefficients[i],
                    Critical.Student(0.95, freedom) * Math.Sqrt(unexplained / freedom * normal.Inverse()[i, i])
                )
                : null;
        double explained = 1 - unexplained / Moments.Of(y).Squares;
        return new(rows.Count, PortableMath.Exp(coefficients[0]), Exponent(Stations), Exponent(Buffer), explained);
    }

    public override void Show(Page page)
    {
        if (Constant is null)
            return;
        static string? Power(string size, Estimate? exponent) =>
            exponent is { } value ? $"{size} to the power {Figures.Interval(value)}" : null;
        var powers = new[] { Power("stations", StationsExponent), Power("buffer", BufferExponent) }.OfType<string>();
        page.Heading("Growth");
        page.Say(
            $"The mean coupling time grows as {string.Join(" and ", powers)} (least squares in logarithms, 95% intervals, "
                + $"R² = {Figures.Number(RSquared ?? double.NaN, 4)}).",
            brief: true
        );
    }
}
