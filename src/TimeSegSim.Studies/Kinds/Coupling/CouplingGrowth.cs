using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Coupling;

/// <summary>Fits time = c × stations^a × buffer^b over a sweep, by least squares in logarithms.</summary>
internal static class CouplingGrowth
{
    private static readonly (string Key, string Name)[] Sizes = [("line_stations", "stations"), ("mean_buffer", "buffer")];

    public static JsonObject Conclude(IEnumerable<JsonNode> points)
    {
        var rows = points
            .Select(point =>
                (
                    Time: Math.Log(point["coupling_time"].AsNumber()),
                    Sizes: Sizes.Select(size => Math.Log(point[size.Key].AsNumber())).ToArray()
                )
            )
            .Where(row => double.IsFinite(row.Time))
            .ToList();

        // A buffer of 0 has no logarithm, which matters only if buffers vary.
        if (rows.DistinctBy(row => row.Sizes[1]).Skip(1).Any())
            rows.RemoveAll(row => !double.IsFinite(row.Sizes[1]));
        int[] varied = [.. Enumerable.Range(0, Sizes.Length).Where(size => rows.DistinctBy(row => row.Sizes[size]).Skip(1).Any())];
        JsonObject fit = new() { ["points_fitted"] = rows.Count };
        if (varied.Length == 0 || rows.Count <= varied.Length)
            return fit;
        var x = Matrix<double>.Build.DenseOfRows(rows.Select(row => varied.Select(size => row.Sizes[size]).Prepend(1)));
        var y = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Time));
        var normal = x.TransposeThisAndMultiply(x);
        if (normal.ConditionNumber() > 1e10)
            return fit;
        var coefficients = normal.Inverse() * x.TransposeThisAndMultiply(y);
        double unexplained = Math.Pow((y - x * coefficients).L2Norm(), 2),
            freedom = rows.Count - x.ColumnCount;
        fit["constant"] = Json.Number(Math.Exp(coefficients[0]));
        foreach (var (i, size) in varied.Index())
        {
            fit[$"{Sizes[size].Name}_exponent"] = Json.Of(
                Estimate.Around(
                    coefficients[i + 1],
                    Critical.Student(0.95, freedom) * Math.Sqrt(unexplained / freedom * normal.Inverse()[i + 1, i + 1])
                )
            );
        }

        fit["r_squared"] = Json.Number(1 - unexplained / Moments.Of(y).Squares);
        return fit;
    }

    public static void Show(JsonNode fit, Page page)
    {
        if (fit["constant"] is null)
            return;
        var powers = Sizes
            .Where(size => fit[$"{size.Name}_exponent"] is not null)
            .Select(size => $"{size.Name} to the power {Figures.Interval(fit[$"{size.Name}_exponent"])}");
        page.Heading("Growth");
        page.Say(
            $"The mean coupling time grows as {string.Join(" and ", powers)} (least squares in logarithms, 95% intervals, "
                + $"R² = {Figures.Number(fit["r_squared"], 4)}).",
            brief: true
        );
    }
}
