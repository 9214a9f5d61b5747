using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Experiments;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Experiment;

/// <summary>From a design's responses to its result: effects, the ANOVA table and the metamodels.</summary>
/// <param name="places">Where the metamodels are asked to predict.</param>
internal sealed class ExperimentResult(Design design, IReadOnlyList<Axis> factors, IReadOnlyList<double[]> places, double confidence)
{
    private const int MostInteractionsWithCells = 100;

    /// <summary>A factor's levels if all are numbers, so that a metamodel can go between them.</summary>
    public static double[]? Numbers(Axis factor) =>
        factor.Values.All(level => level is NumberNode number && double.IsFinite(number.Value))
            ? [.. factor.Values.Cast<NumberNode>().Select(level => level.Value)]
            : null;

    public Setting[] Settings(int[] point) => [.. factors.Select((factor, i) => factor.At(point[i]))];

    /// <param name="responses">For each measure: by design point, then by replication.</param>
    public JsonObject Of(string designName, IReadOnlyList<(string Name, double[][] Values)> responses)
    {
        double[]?[] numbers = [.. factors.Select(Numbers)];
        var model = new Metamodel(design, numbers);
        List<string> warnings = [];
        if (
            places.Any(place => place.Where((value, f) => numbers[f] is { } levels && (value < levels.Min() || value > levels.Max())).Any())
        )
        {
            warnings.Add("A prediction lies outside the factors' levels, where the metamodel has seen nothing.");
        }

        if (responses[0].Values[0].Length == 1)
        {
            warnings.Add(
                "With one replication, the interactions that are left out serve as the error, if there are any, "
                    + "and the variance has no model. Set run.replications to 3 or more."
            );
        }

        return new JsonObject
        {
            ["design"] = designName,
            ["replications"] = responses[0].Values[0].Length,
            ["confidence"] = confidence,
            ["factors"] = Json.List(
                factors.Select(factor => new JsonObject
                {
                    ["name"] = factor.Key,
                    ["levels"] = Json.List(factor.Values.Select(level => level.ToJson())),
                })
            ),
            ["responses"] = Json.List(responses.Select(response => Response(response.Name, response.Values, model, numbers))),
            ["warnings"] = Json.Texts(warnings),
        };
    }

    private static JsonObject Row(string name, Source source) =>
        new()
        {
            ["name"] = name,
            ["sum_of_squares"] = Json.Number(source.Squares),
            ["degrees_of_freedom"] = source.Freedom,
            ["mean_square"] = Json.Number(source.MeanSquare),
            ["f"] = Json.Number(source.F),
            ["p"] = Json.Number(source.P),
        };

    private static JsonObject Summary(Fit fit, IEnumerable<JsonObject> coefficients) =>
        new()
        {
            ["r_squared"] = Json.Number(fit.RSquared),
            ["adjusted_r_squared"] = Json.Number(fit.AdjustedRSquared),
            ["coefficients"] = Json.List(coefficients),
        };

    private string Name(int[] term) => string.Join(" × ", term.Select(factor => factors[factor].Key));

    private string Level(int factor, int level) => factors[factor].Values[level].ToJson().AsText();

    private string Name(Basis[] column) =>
        column.Length == 0
            ? "constant"
            : string.Join(
                " × ",
                column.Select(basis =>
                    factors[basis.Factor].Key
                    + (
                        basis.Category is { } level ? $" = {Level(basis.Factor, level)}"
                        : basis.Power == 2 ? "²"
                        : ""
                    )
                )
            );

    private JsonObject Response(string name, double[][] values, Metamodel model, double[]?[] numbers)
    {
        var anova = new Anova(design, values, confidence);
        Moments[] moments = [.. values.Select(Moments.Of)];
        var meanFit = model.FitTo(anova.Means);
        var varianceFit = moments.All(point => point.Variance > 0)
            ? model.FitTo([.. moments.Select(point => Math.Log(point.Variance))])
            : null;
        return new JsonObject
        {
            ["name"] = name,
            ["grand_mean"] = Json.Of(anova.MeanOf(Enumerable.Range(0, values.Length))),
            ["effects"] = Json.List(
                design.Terms.Select(
                    (term, index) =>
                    {
                        var effect = Json.Labelled("name", Name(term.Factors), anova.Effect(term.Factors));
                        effect["factors"] = Json.Texts(term.Factors.Select(factor => factors[factor].Key));
                        effect["aliases"] = Json.Texts(term.Aliases.Select(Name));
                        if (term.Factors.Length == 1 || (term.Factors.Length == 2 && index < factors.Count + MostInteractionsWithCells))
                        {
                            effect["cells"] = Json.List(
                                anova
                                    .Cells(term.Factors)
                                    .Select(cell =>
                                        Json.Labelled(
                                            "name",
                                            string.Join(" × ", term.Factors.Select(f => Level(f, design.Points[cell.First()][f]))),
                                            anova.MeanOf(cell)
                                        )
                                    )
                            );
                        }

                        return effect;
                    }
                )
            ),
            ["anova"] = Json.List(
                design
                    .Terms.Select((term, i) => (Name: Name(term.Factors), Source: anova.Terms[i]))
                    .Concat([("other interactions", anova.LackOfFit), ("replications (blocks)", anova.Blocks), ("error", anova.Error)])
                    .Where(row => row.Item2.Freedom > 0)
                    .Select(row => Row(row.Item1, row.Item2))
            ),
            ["mean_model"] = Summary(
                meanFit,
                model.Columns.Select((column, i) => Json.Labelled("name", Name(column), anova.Combine(model.CoefficientWeights(i))))
            ),
            ["log_variance_model"] = varianceFit is null
                ? null
                : Summary(
                    varianceFit,
                    model.Columns.Select((column, i) => Json.Labelled("name", Name(column), Estimate.Point(varianceFit.Coefficients[i])))
                ),
            ["design_points"] = Json.List(
                design.Points.Select(
                    (point, i) =>
                        new JsonObject
                        {
                            ["params"] = Job.Params(Settings(point)),
                            ["value"] = Json.Of(moments[i].Interval(confidence)),
                            ["sd"] = Json.Number(moments[i].Sd),
                            ["residual"] = Json.Number(meanFit.Residuals[i]),
                            ["log_variance_residual"] = varianceFit is null ? null : Json.Number(varianceFit.Residuals[i]),
                        }
                )
            ),
            ["predictions"] = Json.List(
                places.Select(place => new JsonObject
                {
                    ["params"] = Json.Table(
                        factors.Select(
                            (factor, f) => (factor.Key, numbers[f] is null ? factor.Values[(int)place[f]].ToJson() : Json.Number(place[f]))
                        )
                    ),
                    ["value"] = Json.Of(anova.Combine(model.PredictionWeights(place))),
                    ["sd"] = varianceFit is null ? null : Json.Number(Math.Exp(varianceFit.Predict(place) / 2)),
                })
            ),
        };
    }
}
