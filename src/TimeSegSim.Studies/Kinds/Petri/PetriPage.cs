using System.Numerics;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Pages;

namespace TimeSegSim.Studies.Kinds.Petri;

internal static class PetriPage
{
    private const int MostColumns = 24,
        MostComponents = 6;

    public static void Show(PetriResult result, Page page)
    {
        page.Answer = result.SteadyState switch
        {
            PetriResult.None => "The net has no steady state.",
            PetriResult.NotDetermined => "The net's steady flows are not determined.",
            _ when result.Resources.MaxBy(resource => resource.Utilization) is { } busiest =>
                $"The net has a steady state, in which its busiest resource, {busiest.Name}, "
                    + $"has a utilisation of {Figures.Number(busiest.Utilization, 6)}.",
            _ => "The net has a steady state. It conserves no tokens, so it has no resource to be used up.",
        };
        if (result.Details is { } net)
            page.Figure(NetDrawing.Key, () => NetDrawing.Svg(net));
        page.Table(
            "Resources: the sets of tokens that the net conserves",
            ["resource", "tokens", "utilisation", "of which"],
            result.Resources.Select(Row),
            brief: true
        );
        page.Table(
            "Steady flows",
            ["transition", $"firings per {page.Unit?.Word ?? "unit of time"}"],
            result.Transitions.Where(t => double.IsFinite(t.Flow)).Select(t => new[] { t.Name, Figures.Number(t.Flow, 6) }),
            brief: true
        );
        page.Heading("Structure");
        ShowInvariants("Place invariants: sums of tokens that never change", result.PlaceInvariants, page);
        ShowInvariants("Transition invariants: firings that bring the marking back", result.TransitionInvariants, page);
        if (result.Transitions.Count > MostColumns)
        {
            page.Say("The incidence matrix is in result.json.");
            return;
        }
        page.Table(
            "Incidence matrix",
            ["", .. result.Transitions.Select(t => t.Name)],
            result.Places.Zip(result.Incidence, (place, row) => (string[])[place, .. row.Select(entry => entry == 0 ? "" : $"{entry}")])
        );
    }

    private static string[] Row(TokenResource resource) =>
        [
            resource.Name,
            Figures.Count(resource.Tokens),
            Figures.Number(resource.Utilization, 6),
            string.Join(", ", resource.Components.Take(MostComponents).Select(part => $"{part.Name} {Figures.Number(part.Share, 4)}")),
        ];

    private static void ShowInvariants(string caption, IReadOnlyList<Dictionary<string, BigInteger>>? invariants, Page page)
    {
        static string Sum(Dictionary<string, BigInteger> weights) =>
            string.Join(" + ", weights.Select(term => term.Value.IsOne ? term.Key : $"{term.Value} {term.Key}"));
        page.Table(caption, ["invariant"], (invariants ?? []).Select(invariant => new[] { Sum(invariant) }), brief: true);
    }
}
