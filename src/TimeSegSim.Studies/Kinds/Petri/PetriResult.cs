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

internal sealed record TransitionFlow(string Name, double Flow);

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

    public override void Show(Page page) => PetriPage.Show(this, page);

    public override IEnumerable<Headline> Headlines() =>
        Resources
            .Take(Headline.MostOfList)
            .Where(resource => double.IsFinite(resource.Utilization))
            .Select(resource => new Headline($"{resource.Name} utilization", resource.Utilization));
}
