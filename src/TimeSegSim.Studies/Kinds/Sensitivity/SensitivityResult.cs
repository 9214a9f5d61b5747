using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Sensitivity;

/// <summary>A change, and its gain: the measure with it, less the measure without.</summary>
/// <param name="Change">Its kind.</param>
/// <param name="Place">Its station, loop or crew.</param>
/// <param name="Rank">Changes that cannot be told apart share one.</param>
/// <param name="Set">The dotted keys that make it.</param>
internal sealed record RankedChange(string Name, string Change, string Place, int Rank, Estimate Gain, string Verdict, JsonObject Set,
    double? Cost, Estimate? GainForCost);

/// <summary>A change that a round took. Its estimates come from fresh random numbers.</summary>
/// <param name="Gain">Over the line after the rounds before.</param>
/// <param name="RunningGain">Over the job as written.</param>
/// <param name="Rivals">The changes that could not be told from it.</param>
internal sealed record TakenChange(string Name, string Change, string Place, Estimate Gain, Estimate RunningGain, Estimate Value,
    JsonObject Set, double? Cost, IReadOnlyList<string> Rivals);

internal sealed record StationGains(string Name, Dictionary<string, Estimate> Gains);

internal sealed record SensitivityResult(
    string Measure,
    string Better,
    Estimate Base,
    IReadOnlyList<RankedChange> Ranking,
    IReadOnlyList<RankedChange>? RankingForCost,
    IReadOnlyList<TakenChange> Sequence,
    IReadOnlyList<StationGains> Stations,
    double Step,
    long Replications,
    double Confidence
) : PointResult
{
    public override void Show(Page page) => SensitivityPage.Show(this, page);

    public override IEnumerable<Headline> Headlines() =>
        new Headline[] { new("best gain", Sequence is [var first, ..] ? first.Gain : Estimate.Point(0)),
            new(Measures.Words(Measure), Base) }
            .Select(headline => headline with { Unit = Measures.UnitOf(Measure) });
}
