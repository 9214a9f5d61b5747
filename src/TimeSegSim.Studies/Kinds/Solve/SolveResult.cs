using System.Text.Json.Serialization;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Solve;

internal sealed record SolveResult(
    IReadOnlyList<StationResult> Stations,
    string Bottleneck,
    bool BottleneckIsClear,
    IReadOnlyList<string> BottleneckRivals,
    int States
) : PointResult, ILineResult
{
    [JsonPropertyOrder(KeyOrder.Measures)]
    public MeasureValues Values { get; } = new();

    public IReadOnlyList<LoopResult>? Loops { get; init; }

    public IReadOnlyList<NamedResult>? Crews { get; init; }

    public Effectiveness? Effectiveness { get; init; }

    public override void Show(Page page) => SolvePage.Show(this, page);

    public override void AddHourly(TimeUnit unit) => Values.AddHourly(unit);

    public override IEnumerable<Headline> Headlines() => LinePage.Headlines(this);
}
