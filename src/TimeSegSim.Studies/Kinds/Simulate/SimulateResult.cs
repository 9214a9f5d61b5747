using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>Each busy share against the throughput times the mean service time.</summary>
internal sealed record WorkCheck(double LargestRelativeDifference, bool Agrees);

internal sealed record SimulateDetails(Timeline Timeline);

/// <param name="ReplicationPercentiles">By the name of the measure.</param>
internal sealed record SimulateResult(
    IReadOnlyList<StationResult> Stations,
    string Bottleneck,
    bool BottleneckIsClear,
    IReadOnlyList<string> BottleneckRivals,
    IReadOnlyList<Percentile>? FlowTimePercentiles,
    Dictionary<string, Percentile[]>? ReplicationPercentiles,
    [property: JsonIgnore(Condition = Never)] WorkCheck? WorkCheck,
    IAccount Run
) : PointResult, ILineResult
{
    [JsonPropertyOrder(KeyOrder.Measures)]
    public MeasureValues Values { get; } = new();

    public IReadOnlyList<LoopResult>? Loops { get; init; }

    public IReadOnlyList<NamedResult>? Products { get; init; }

    public IReadOnlyList<NamedResult>? Crews { get; init; }

    public Effectiveness? Effectiveness { get; init; }

    /// <summary>Exact, where all times are fixed.</summary>
    public double? CycleTime { get; init; }

    public CriticalCircuit? CriticalCircuit { get; init; }

    /// <summary>Null in a sweep.</summary>
    public SimulateDetails? Details { get; init; }

    public override void Show(Page page) => SimulatePage.Show(this, page);

    public override void AddHourly(TimeUnit unit)
    {
        foreach (var values in (Products ?? []).Select(product => product.Values).Append(Values))
            values.AddHourly(unit);
    }

    public override IEnumerable<Headline> Headlines() => LinePage.Headlines(this);
}
