using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Petri;

internal static class PetriPage
{
    private const int MostColumns = 24;

    public static void Show(JsonNode point, Page page)
    {
        var (resources, transitions) = (point["resources"].Items(), point["transitions"].Items());
        page.Answer = point["steady_state"].AsText() switch
        {
            "none" => "The net has no steady state.",
            "not determined" => "The net's steady flows are not determined.",
            _ when resources.MaxBy(resource => resource["utilization"].AsNumber()) is { } busiest =>
                $"The net has a steady state, in which its busiest resource, {busiest["name"].AsText()}, "
                    + $"has a utilisation of {Figures.Number(busiest["utilization"], 6)}.",
            _ => "The net has a steady state. It conserves no tokens, so it has no resource to be used up.",
        };
        if (point["details"] is { } net)
            page.Figure(NetDrawing.Key, () => NetDrawing.Svg(net));
        page.Table(
            "Resources: the sets of tokens that the net conserves",
            ["resource", "tokens", "utilisation", "of which"],
            resources.Select(resource =>
                new[]
                {
                    resource["name"].AsText(),
                    Figures.Count(resource["tokens"]),
                    Figures.Number(resource["utilization"], 6),
                    string.Join(
                        ", ",
                        resource["components"].Items().Take(6).Select(part => $"{part["name"].AsText()} {Figures.Number(part["share"], 4)}")
                    ),
                }
            ),
            brief: true
        );
        page.Table(
            "Steady flows",
            ["transition", "firings in a unit of time"],
            transitions.Where(t => t["flow"] is not null).Select(t => new[] { t["name"].AsText(), Figures.Number(t["flow"], 6) }),
            brief: true
        );
        page.Heading("Structure");
        foreach (
            var (key, caption) in new[]
            {
                ("place_invariants", "Place invariants: sums of tokens that never change"),
                ("transition_invariants", "Transition invariants: firings that bring the marking back"),
            }
        )
        {
            page.Table(
                caption,
                ["invariant"],
                point[key]
                    .Items()
                    .Select(invariant =>
                        new[]
                        {
                            string.Join(
                                " + ",
                                invariant
                                    .AsObject()
                                    .Select(term => term.Value.AsText() == "1" ? term.Key : $"{term.Value.AsText()} {term.Key}")
                            ),
                        }
                    ),
                brief: true
            );
        }

        if (transitions.Count > MostColumns)
        {
            page.Say("The incidence matrix is in result.json.");
        }
        else
        {
            page.Table(
                "Incidence matrix",
                ["", .. transitions.Select(t => t["name"].AsText())],
                point["places"]
                    .Items()
                    .Zip(point["incidence"].Items(), (place, row) =>
                        (string[])[place.AsText(), .. row.AsNumbers().Select(entry => entry == 0 ? "" : $"{entry}")]
                    )
            );
        }
    }
}
