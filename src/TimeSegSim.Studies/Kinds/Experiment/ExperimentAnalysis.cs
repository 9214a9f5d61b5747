using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Experiments;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Experiment;

/// <summary>From a design's responses to its result: effects, the ANOVA table and the metamodels.</summary>
/// <param name="places">Where the metamodels are asked to predict.</param>
internal sealed class ExperimentAnalysis(Design design, IReadOnlyList<Axis> factors, IReadOnlyList<double[]> places, double confidence)
{
    private const int MostInteractionsWithCells = 100;
    private const string Seed = "seed";

    private int? SeedFactor =>
        factors.Index().Where(factor => factor.Item.Key == Seed).Select(factor => (int?)factor.Index).FirstOrDefault();

    /// <summary>A factor's levels if all are numbers, so that a metamodel can go between them.</summary>
    public static double[]? Numbers(Axis factor) =>
        factor.Key != Seed && factor.Values.All(level => level is NumberNode number && double.IsFinite(number.Value))
            ? [.. factor.Values.Cast<NumberNode>().Select(level => level.Value)]
            : null;

    public Setting[] Settings(int[] point) => [.. factors.Select((factor, i) => factor.At(point[i]))];

    /// <param name="points">The replications of each design point.</param>
    public ExperimentResult Of(string designName, long replications, string[] measures, Observed[] points)
    {
        double[]?[] numbers = [.. factors.Select(Numbers)];
        var model = new Metamodel(design, numbers);
        var warnings = Observed.Warnings(points, i => $"the design point {Reading.Describe(Settings(design.Points[i]))}", confidence);
        if (
            places.Any(place => place.Where((value, f) => numbers[f] is { } levels && (value < levels.Min() || value > levels.Max())).Any())
        )
        {
            warnings.Add("A prediction lies outside the factors' levels, where the metamodel has seen nothing.");
        }

        if (SeedFactor is not null && replications > 1)
        {
            warnings.Add("Each replication has random numbers of its own, so the seed's terms are only chance. To see what one seed does, "
                + "set run.replications = 1.");
        }
        else if (SeedFactor is not null
            && design.Terms.Sum(term => term.Factors.Aggregate(1, (all, f) => all * (design.Levels[f] - 1))) == points.Length - 1)
        {
            warnings.Add("The design leaves no error term for the seed, so its terms have no test. Lower experiment.interactions, "
                + "or add a factor.");
        }
        else if (replications == 1 && (SeedFactor is null || designName != "factorial"))
        {
            warnings.Add(
                "With one replication, the interactions that are left out serve as the error, if there are any, "
                    + "and the variance has no model. Set run.replications to 3 or more."
            );
        }

        return new ExperimentResult(
            designName,
            replications,
            confidence,
            [.. factors.Select(factor => new FactorResult(factor.Key, Json.List(factor.Values.Select(level => level.ToJson()))))],
            [.. measures.Select((name, i) => Response(name, [.. points.Select(point => point.Sample(i, confidence))], model, numbers))]
        )
        {
            Warnings = warnings,
        };
    }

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

    private ResponseResult Response(string name, Sample[] values, Metamodel model, double[]?[] numbers)
    {
        var anova = new Anova(design, values, confidence, SeedFactor);
        var mean = model.FitTo(anova.Means);
        var variance = values.All(point => point.Sd > 0)
            ? model.FitTo([.. values.Select(point => 2 * PortableMath.Log(point.Sd))])
            : null;
        ModelResult Summary(Fit fit, Func<int, Estimate> coefficient) =>
            new(
                fit.RSquared,
                fit.AdjustedRSquared,
                [.. model.Columns.Select((column, i) => NamedEstimate.Of(Name(column), coefficient(i)))]
            );
        DesignPoint Point(int[] levels, int i) =>
            new(
                Setting.Params(Settings(levels)),
                values[i].Estimate,
                values[i].Sd,
                mean.Residuals[i],
                variance?.Residuals[i] ?? double.NaN
            );
        PredictedPoint Predicted(double[] place) =>
            new(
                Json.Table(
                    factors.Select(
                        (axis, f) => (axis.Key, numbers[f] is null ? axis.Values[(int)place[f]].ToJson() : Json.Number(place[f]))
                    )
                ),
                anova.Combine(model.PredictionWeights(place)),
                PortableMath.Exp((variance?.Predict(place) ?? double.NaN) / 2)
            );
        return new ResponseResult(
            name,
            anova.MeanOf(Enumerable.Range(0, values.Length)),
            [.. design.Terms.Select((term, index) => Effect(term, index, anova))],
            Table(anova),
            Summary(mean, i => anova.Combine(model.CoefficientWeights(i))),
            variance is null ? null : Summary(variance, i => Estimate.Point(variance.Coefficients[i])),
            [.. design.Points.Select(Point)],
            [.. places.Select(Predicted)]
        );
    }

    private EffectResult Effect(Term term, int index, Anova anova)
    {
        NamedEstimate Cell(IEnumerable<int> points) =>
            NamedEstimate.Of(
                string.Join(" × ", term.Factors.Select(f => Level(f, design.Points[points.First()][f]))),
                anova.MeanOf(points)
            );
        var (mean, low, high) = anova.Effect(term.Factors);
        bool hasCells = term.Factors.Length == 1 || (term.Factors.Length == 2 && index < factors.Count + MostInteractionsWithCells);
        return new EffectResult(
            Name(term.Factors),
            mean,
            low,
            high,
            [.. term.Factors.Select(factor => factors[factor].Key)],
            [.. term.Aliases.Select(Name)],
            hasCells ? [.. anova.Cells(term.Factors).Select(Cell)] : null
        );
    }

    private List<AnovaRow> Table(Anova anova) =>
        [
            .. design
                .Terms.Select((term, i) => (Name: Name(term.Factors), Source: anova.Terms[i]))
                .Concat<(string Name, Source Source)>([
                    ("other interactions", anova.LackOfFit),
                    ("replications (blocks)", anova.Blocks),
                    ("error", anova.Error),
                ])
                .Where(row => row.Source.Freedom > 0)
                .Select(row => new AnovaRow(
                    row.Name,
                    row.Source.Squares,
                    row.Source.Freedom,
                    row.Source.MeanSquare,
                    row.Source.F,
                    row.Source.P
                )),
        ];
}
