using System.Numerics;
using System.Text.Json.Serialization;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace TimeSegSim.Studies.Kinds.Petri;

internal sealed record PlaceShare(string Name, double Share);

/// <summary>A set of tokens that the net conserves.</summary>
internal sealed record TokenResource(string Name, double Tokens, double Utilization, IReadOnlyList<PlaceShare> Components);

/// <param name="IsBound">Whether the flow is only an upper bound.</param>
/// <param name="Measured">In the token game.</param>
internal sealed record TransitionFlow(string Name, double Flow, bool? IsBound, double? Measured);

/// <param name="Method">What settled it.</param>
/// <param name="Markings">Those that were searched.</param>
/// <param name="CanStop">The transitions that can stop for good.</param>
/// <param name="DeadMarking">The marked places at the end of the firing sequence.</param>
internal sealed record DeadlockSearch(string Method, int Markings, string[]? CanStop, Dictionary<string, long>? DeadMarking);

/// <param name="Time">That over which it measured; NaN if it ended.</param>
internal sealed record GameAccount(double Time, bool IsExact);

/// <param name="PlaceInvariants">Weights by name. Like the transitions', they are null if there are too many to list.</param>
internal sealed record PetriResult(
    string SteadyState,
    [property: JsonIgnore(Condition = Never)] string? Reason,
    IReadOnlyList<TokenResource> Resources,
    IReadOnlyList<TransitionFlow> Transitions,
    string[] Places,
    long[][] Incidence,
    [property: JsonIgnore(Condition = Never)] IReadOnlyList<Dictionary<string, BigInteger>>? PlaceInvariants,
    [property: JsonIgnore(Condition = Never)] IReadOnlyList<Dictionary<string, BigInteger>>? TransitionInvariants,
    [property: JsonIgnore(Condition = Never)] NetPicture? Details
) : PointResult
{
    public const string Steady = "steady",
        None = "none",
        NotDetermined = "not determined";

    /// <summary>Null if the search gave up.</summary>
    [JsonIgnore(Condition = Never)]
    public bool? CanDeadlock { get; init; }

    /// <summary>A shortest one that ends in a deadlock.</summary>
    public string[]? FiringSequence { get; init; }

    public DeadlockSearch? Search { get; init; }

    public GameAccount? TokenGame { get; init; }

    public override void Show(Page page) => PetriPage.Show(this, page);

    public override IEnumerable<Headline> Headlines() =>
        Resources
            .Take(Headline.MostOfList)
            .Where(resource => double.IsFinite(resource.Utilization))
            .Select(resource => new Headline($"{resource.Name} utilization", resource.Utilization));
}
