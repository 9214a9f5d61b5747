using System.Text.Json.Serialization;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Speedup;

/// <summary>One configuration's median run. The last five are shares of all workers' time.</summary>
internal sealed record ScalingRow(
    string Name,
    int Ranks,
    int Threads,
    bool Oversubscribed,
    double Seconds,
    double Fastest,
    double Slowest,
    double Speedup,
    double Efficiency,
    double KarpFlatt,
    double Useful,
    double LeadIns,
    double Reruns,
    double Waiting,
    double StartUp
);

internal sealed record LaneGain(int VectorBits, double OneLaneSeconds, double AllLanesSeconds, double Gain);

internal sealed record PredictedRow(string Name, int Ranks, double PredictedSeconds, double PredictedSpeedup);

internal sealed record SpeedupResult(
    int Repeats,
    int Cores,
    bool IdenticalResults,
    IReadOnlyList<ScalingRow> Strong,
    IReadOnlyList<ScalingRow> Weak,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] LaneGain? VectorLanes,
    IReadOnlyList<PredictedRow> Prediction,
    int PredictedUsefulRanks
) : PointResult
{
    public override void Show(Page page) => SpeedupPage.Show(this, page);
}
