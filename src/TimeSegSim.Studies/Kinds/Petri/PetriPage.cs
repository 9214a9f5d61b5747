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
            PetriResult.None when result.CanDeadlock == true => "The net can deadlock, and has no steady state.",
            PetriResult.None => "The net has no steady state.",
            _ when result.CanDeadlock == true => "The net can deadlock.",
            PetriResult.NotDetermined => "The net's steady flows are not determined.",
            _ when result.Resources.MaxBy(resource => resource.Utilization) is { } busiest =>
                $"The net has a steady state, in which its busiest resource, {busiest.Name}, "
                    + $"has a utilisation of "
                    + $"{(result.Transitions.Any(t => t.IsBound == true) ? "at most " : "")}{Figures.Number(busiest.Utilization, 6)}.",
            _ => "The net has a steady state. It conserves no tokens, so it has no resource to be used up.",
        };
        if (result.Search is { } search)
            ShowDeadlock(result, search, page);
        if (result.Details is { } net)
            page.Figure(NetDrawing.Key, () => NetDrawing.Svg(net));
        page.Table(
            "Resources: the sets of tokens that the net conserves",
            ["resource", "tokens", "utilisation", "of which"],
            result.Resources.Select(Row),
            brief: true
        );
        ShowFlows(result, page);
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

    private static void ShowDeadlock(PetriResult result, DeadlockSearch search, Page page)
    {
        string searched = search.Markings > 0 ? $" ({Figures.Count(search.Markings, "marking")})" : "";
        if (result.CanDeadlock == false)
            page.Say($"It cannot deadlock, whatever its times. That was shown by {search.Method}{searched}.", brief: true);
        if (result.FiringSequence is not { } firings)
            return;
        page.Table("A shortest firing sequence to a deadlock", ["step", "fires"], firings.Select((name, i) => new[] { $"{i + 1}", name }),
            brief: true);
        page.Table(firings.Length == 0 ? "Nothing can fire at the start, with these tokens" : "Then nothing can fire, with these tokens",
            ["place", "tokens"],
            (search.DeadMarking ?? []).Select(place => new[] { place.Key, Figures.Count(place.Value) }), brief: true);
    }

    private static void ShowFlows(PetriResult result, Page page)
    {
        string[] IfPlayed(string cell) => result.TokenGame is null ? [] : [cell];
        page.Table(
            $"Firings per {page.Unit?.Word ?? "unit of time"}" + result.TokenGame switch
            {
                null => "",
                { Time: not (>= 0 and < double.PositiveInfinity) } => ". The token game came to a stop",
                { IsExact: true } => $". The token game repeats itself every {page.Time(result.TokenGame.Time)}",
                _ => $". The token game was measured over {page.Time(result.TokenGame.Time)}",
            },
            ["transition", "flow", .. IfPlayed("token game")],
            result.Transitions.Where(t => double.IsFinite(t.Flow) || t.Measured is not null).Select(t =>
                (string[])[t.Name, (t.IsBound == true ? "≤ " : "") + Figures.Number(t.Flow, 6),
                    .. IfPlayed(Figures.Number(t.Measured ?? double.NaN, 6))]),
            brief: true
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
