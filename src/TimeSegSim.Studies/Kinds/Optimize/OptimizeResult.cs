using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>The winner. Its estimates come from the fresh sample.</summary>
internal sealed record BestDesign(
    JsonObject Params,
    Estimate Value,
    [property: JsonIgnore(Condition = Never)] Estimate? Gain,
    Estimate Measure,
    double Cost,
    double SelectionMean,
    long Observations
)
{
    /// <summary>Only where the fewest are sought, and NaN if no total reaches the target.</summary>
    public double? Total { get; init; }
}

/// <summary>The best design that was found for a total.</summary>
internal sealed record CurvePoint(int Total, Estimate Value, JsonObject Params);

/// <summary>What the line gives with every searched buffer unlimited, and the station that sets that.</summary>
/// <param name="Bound">The slowest station's own pace, which no buffers can pass.</param>
internal sealed record Limit(Estimate Value, string Station, double Bound);

internal sealed record RunnerUp(JsonObject Params, double SelectionMean, long Observations, bool Eliminated);

/// <param name="Params">The method's own answer.</param>
internal sealed record SearchAccount(
    string Method,
    JsonObject Params,
    double Designs,
    int DesignsSeen,
    [property: JsonIgnore(Condition = Never)] double[]? Ruler,
    int Tests
);

internal sealed record Spending(long Budget, long Search, long Selection, long Confirmation);

/// <summary>For a small space: what the search saw of each design, and the first chain's answers as positions in that list.</summary>
internal sealed record Landscape(string[] Designs, double[] Means, long[] Counts, int[] Trace, double TraceStep, string TraceUnit);

internal sealed record OptimizeResult(
    BestDesign Best,
    [property: JsonIgnore(Condition = Never)] Estimate? OwnLine,
    [property: JsonIgnore(Condition = Never)] JsonObject? OwnParams,
    string Objective,
    bool HasCosts,
    IReadOnlyList<RunnerUp> RunnersUp,
    bool SelectionFinished,
    double Indifference,
    string Guarantee,
    SearchAccount Search,
    Spending Observations,
    [property: JsonIgnore(Condition = Never)] Landscape? Details
) : PointResult
{
    /// <summary>This and the four keys after it are of a search for the fewest.</summary>
    public double? Target { get; init; }

    public bool? IsReached { get; init; }

    /// <summary>The first and the last of the totals that cannot be told from the target.</summary>
    public int[]? TooClose { get; init; }

    /// <summary>Where they cannot: the smallest total that was seen to reach the target with its whole interval, if any was.</summary>
    public int? SafeTotal { get; init; }

    public Limit? Unlimited { get; init; }

    public IReadOnlyList<CurvePoint>? Curve { get; init; }

    public Unit? MeasureUnit => Measures.UnitOf(Objective.Split(' ', 2)[^1]);

    /// <summary>Of the objective. With costs it is money.</summary>
    public Unit? Unit => HasCosts ? null : MeasureUnit;

    public override void Show(Page page) => OptimizePage.Show(this, page);

    public override IEnumerable<Headline> Headlines() =>
        Best.Total is { } total ? [new("fewest total", total), new("its value", Best.Value) { Unit = Unit }]
        : Best.Gain is { } gain ? [new("best value", Best.Value) { Unit = Unit }, new("best gain", gain) { Unit = Unit }]
            : [new("best value", Best.Value) { Unit = Unit }];
}
