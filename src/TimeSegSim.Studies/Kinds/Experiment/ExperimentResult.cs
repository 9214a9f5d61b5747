using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace TimeSegSim.Studies.Kinds.Experiment;

internal sealed record FactorResult(string Name, JsonArray Levels);

/// <param name="Cells">The mean at each level, or pair of levels.</param>
internal sealed record EffectResult(
    string Name,
    double Mean,
    double Low,
    double High,
    string[] Factors,
    string[] Aliases,
    IReadOnlyList<NamedEstimate>? Cells
)
{
    public Estimate Estimate => new(Mean, Low, High);
}

internal sealed record AnovaRow(string Name, double SumOfSquares, int DegreesOfFreedom, double MeanSquare, double F, double P);

internal sealed record ModelResult(double RSquared, double AdjustedRSquared, IReadOnlyList<NamedEstimate> Coefficients);

internal sealed record DesignPoint(JsonObject Params, Estimate Value, double Sd, double Residual, double LogVarianceResidual);

internal sealed record PredictedPoint(JsonObject Params, Estimate Value, double Sd);

internal sealed record ResponseResult(
    string Name,
    Estimate GrandMean,
    IReadOnlyList<EffectResult> Effects,
    IReadOnlyList<AnovaRow> Anova,
    ModelResult MeanModel,
    [property: JsonIgnore(Condition = Never)] ModelResult? LogVarianceModel,
    IReadOnlyList<DesignPoint> DesignPoints,
    IReadOnlyList<PredictedPoint> Predictions
);

internal sealed record ExperimentResult(
    string Design,
    long Replications,
    double Confidence,
    IReadOnlyList<FactorResult> Factors,
    IReadOnlyList<ResponseResult> Responses
) : PointResult
{
    public override void Show(Page page) => ExperimentPage.Show(this, page);

    public override IEnumerable<Headline> Headlines() =>
        Responses.Take(Headline.MostOfList)
            .Select(one => new Headline(Measures.Words($"{one.Name} grand mean"), one.GrandMean) { Unit = Measures.UnitOf(one.Name) });
}
