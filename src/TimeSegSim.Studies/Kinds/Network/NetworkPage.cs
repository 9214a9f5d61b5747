using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Network;

internal static class NetworkPage
{
    public const string Agrees = "agrees",
        Differs = "differs";
    private const int MostCharted = 40;

    public static void Show(JsonNode point, Page page)
    {
        List<JsonNode> resources = [.. point["stations"].Items(), .. point["vehicles"].Items()];
        var busiest = resources.OrderByDescending(resource => resource["predicted_utilization"].AsNumber()).Take(MostCharted).ToList();
        int differing = resources.Count(resource => resource["verdict"].AsText() == Differs);
        string verdict =
            differing > 0 ? $"{differing} of {resources.Count} resources differ from their Petri-net predictions."
            : resources.All(resource => resource["verdict"].AsText() == Agrees) ? "Every resource agrees with its Petri-net prediction."
            : "There are no intervals to judge the predictions by.";
        string stay = double.IsNaN(point["flow_time"].AsNumber())
            ? "No part finished"
            : $"Parts take {Figures.Interval(point["flow_time"])} to pass through";
        string load = Figures.Percent(busiest[0]["utilization"].AsNumber());
        page.Answer = $"{stay}, and the busiest resource is {busiest[0]["name"].AsText()}, at {load}. {verdict}";
        page.Table(
            $"Utilisation ({Figures.Level(point["run"]?["confidence"])} intervals; ≈ marks an approximate prediction)",
            ["resource", "simulated", "predicted", "difference", "verdict"],
            resources.Select(resource =>
                new[]
                {
                    resource["name"].AsText(),
                    Figures.Interval(resource["utilization"]),
                    $"{(resource["approximate"].IsTrue() ? "≈ " : "")}{resource["predicted_utilization"].AsNumber():F4}",
                    Figures.Percent(resource["relative_difference"].AsNumber(), 2),
                    resource["verdict"].AsText(),
                }
            ),
            brief: true
        );
        page.Table(
            "Part types",
            ["part", "throughput", "flow time", "discarded"],
            point["parts"]
                .Items()
                .Select(part =>
                    new[]
                    {
                        part["name"].AsText(),
                        Figures.Interval(part["throughput"]),
                        Figures.Interval(part["flow_time"]),
                        Figures.Share(part["discarded"]),
                    }
                ),
            brief: true
        );
        double most = Math.Max(0.01, busiest[0]["predicted_utilization"].AsNumber());
        page.Figure("Predicted against simulated. A sound simulation lies on the line.", () =>
            Charts.Lines(
                new Scale("Predicted utilisation"),
                new Scale("Simulated utilisation"),
                [
                    new Curve(
                        "resources",
                        [
                            .. resources.Select(resource =>
                                (resource["predicted_utilization"].AsNumber(), resource["utilization"].AsEstimate())
                            ),
                        ],
                        Stroke.Marks
                    ),
                    Curve.Of("equal", [0, most], [0, most], Stroke.Dashed),
                ]
            )
        );
        page.Figure("Predicted utilisation by component. Each piece is one part type's visit, or one kind of disturbance.", () =>
            Charts.Bars(
                "Utilisation",
                "Resource",
                [.. busiest.Select(resource => resource["name"].AsText())],
                NetworkStudy.UseNames,
                busiest.SelectMany(
                    (resource, row) =>
                    {
                        double end = 0;
                        return resource["components"]
                            .Items()
                            .Select(component =>
                                (
                                    Kind: Array.IndexOf(NetworkStudy.UseNames, component["use"].AsText()),
                                    Share: component["predicted"].AsNumber()
                                )
                            )
                            .OrderBy(component => component.Kind)
                            .Select(component => new Bar(row, end, end += component.Share, component.Kind))
                            .ToList();
                    }
                )
            )
        );
        page.Table(
            "Components of the prediction",
            ["resource", "component", "share"],
            busiest.SelectMany(resource =>
                resource["components"]
                    .Items()
                    .Select(component =>
                        new[] { resource["name"].AsText(), component["name"].AsText(), $"{component["predicted"].AsNumber():F4}" }
                    )
            )
        );
        if (point["details"].Items() is { Count: > 0 } nets)
        {
            page.Heading("The busiest resources' nets");
            foreach (var net in nets)
                page.Figure($"{net["name"].AsText()}. {NetDrawing.Key}", () => NetDrawing.Svg(net["net"] ?? net));
        }
        if (point["run"] is { } run && run["replications"] is null)
            SeriesCharts.Show(run, "work in process", page);
    }
}
