using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Network;

/// <param name="Predicted">A share of the resource's time.</param>
internal sealed record ComponentResult(string Name, string Use, double Predicted)
{
    /// <summary>In the order of their enumeration.</summary>
    public static readonly string[] Uses = ["work", "lost work", "empty travel", "disturbances", "set-ups", "breakdowns", "planned stops"];
}

/// <summary>A station or a vehicle, beside what its net predicts.</summary>
/// <param name="Empty">Only a vehicle has it.</param>
internal sealed record ResourceResult(
    string Name,
    Estimate Utilization,
    double PredictedUtilization,
    Estimate RelativeDifference,
    bool Approximate,
    double Allowance,
    string Verdict,
    [property: JsonPropertyOrder(KeyOrder.AfterMeasures)] IReadOnlyList<ComponentResult> Components,
    [property: JsonPropertyOrder(KeyOrder.AfterMeasures)] Estimate? Empty
)
{
    public const string Agrees = "agrees",
        Differs = "differs",
        Inconclusive = "too little to tell",
        NoInterval = "no interval",
        Overloaded = "overloaded";

    public MeasureValues Values { get; } = new();
}

internal sealed record PartResult(string Name)
{
    public MeasureValues Values { get; } = new();
}

internal sealed record ResourceNetPicture(string Name, NetPicture Net);

internal sealed record NetworkResult(
    IReadOnlyList<ResourceResult> Stations,
    IReadOnlyList<ResourceResult> Vehicles,
    IReadOnlyList<PartResult> Parts,
    IAccount Run,
    IReadOnlyList<ResourceNetPicture>? Details
) : PointResult
{
    [JsonPropertyOrder(KeyOrder.Measures)]
    public MeasureValues Values { get; } = new();

    public IReadOnlyList<Percentile>? FlowTimePercentiles { get; init; }

    public override void Show(Page page) => NetworkPage.Show(this, page);

    public override void AddHourly(TimeUnit unit)
    {
        foreach (var values in Parts.Select(part => part.Values).Append(Values))
            values.AddHourly(unit);
    }

    public override IEnumerable<Headline> Headlines() =>
        [
            .. Stations.Take(Headline.MostOfList).Select(station => new Headline($"{station.Name} utilization", station.Utilization)),
            .. Parts.Take(Headline.MostOfList)
            .Select(part => new Headline($"{part.Name} flow time", part.Values[Measures.PartFlowTime]) { Unit = Unit.Time }),
        ];
}
