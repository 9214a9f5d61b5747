using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Network;

internal static class NetworkPage
{
    private const int MostCharted = 40;

    public static void Show(NetworkResult result, Page page)
    {
        List<ResourceResult> resources = [.. result.Stations, .. result.Vehicles];
        var busiest = resources.OrderByDescending(resource => resource.PredictedUtilization).Take(MostCharted).ToList();
        page.Answer = Answer(result.Values[Measures.FlowTime], resources, busiest[0], page);
        page.Table(
            $"Utilisation ({Figures.Level(result.Run.Confidence ?? double.NaN)} intervals; ≈ marks an approximate prediction)",
            ["resource", "simulated", "predicted", "difference", "verdict"],
            resources.Select(Row),
            brief: true
        );
        var measures = Measures.Of(Scope.Part);
        page.Table(
            "Part types",
            ["part", .. measures.Select(page.Label)],
            result.Parts.Select(part => (string[])[part.Name, .. measures.Select(measure => part.Values.Cell(measure, page))]),
            brief: true
        );
        page.Estimates("Percentiles of the flow time, over all parts", "value",
            (result.FlowTimePercentiles ?? [])
                .Select(entry => (page.Label($"percentile {entry.Percent}", Unit.Time), (Estimate?)entry.Estimate)), brief: true);
        ShowPredictions(resources, busiest, page);
        if (result.Details is { Count: > 0 } nets)
        {
            page.Heading("Each resource's net");
            page.Say(NetDrawing.Key + (nets.Count < resources.Count
                ? " Idle ones are left out, and those that are too large or too many to draw."
                : ""));
            foreach (var (name, net) in nets)
                page.Figure($"{name}.", () => NetDrawing.Svg(net));
        }
        if (result.Run is BatchAccount batches)
            SeriesCharts.Show(batches, Measures.Wip.Label, page);
    }

    private static string Answer(Estimate flowTime, List<ResourceResult> resources, ResourceResult busiest, Page page)
    {
        if (resources.FindAll(resource => resource.Verdict == ResourceResult.Overloaded) is [var first, .. var others])
        {
            return $"The shop has no steady state: the queue before {first.Name} keeps growing"
                + (others.Count > 0 ? $", as at {Figures.Count(others.Count, "other resource")}." : ".");
        }

        int differing = resources.Count(resource => resource.Verdict == ResourceResult.Differs);
        string verdict =
            differing > 0 ? $"{differing} of {resources.Count} resources differ from their Petri-net predictions."
            : resources.All(resource => resource.Verdict == ResourceResult.Agrees) ? "Every resource agrees with its Petri-net prediction."
            : resources.Count(resource => resource.Verdict == ResourceResult.Inconclusive) is > 0 and var unsure
                ? "None differs from its Petri-net prediction, but the run saw too little of "
                    + $"{unsure} of the {resources.Count} to tell. Make it longer."
            : "There are no intervals to judge the predictions by.";
        string stay = double.IsNaN(flowTime.Mean) ? "No part finished" : $"Parts take {page.Amount(flowTime, Unit.Time)} to pass through";
        return $"{stay}, and the busiest resource is {busiest.Name}, at {Figures.Percent(busiest.Utilization.Mean)}. {verdict}";
    }

    private static string[] Row(ResourceResult resource) =>
        [
            resource.Name,
            Figures.Interval(resource.Utilization),
            $"{(resource.Approximate ? "≈ " : "")}{resource.PredictedUtilization:F4}",
            Figures.Percent(resource.RelativeDifference.Mean, 2),
            resource.Verdict,
        ];

    private static void ShowPredictions(List<ResourceResult> resources, List<ResourceResult> busiest, Page page)
    {
        double most = Math.Max(0.01, busiest[0].PredictedUtilization);
        page.Figure("Predicted against simulated. A sound simulation lies on the line.", () =>
            Charts.Lines(
                new Scale("Predicted utilisation"),
                new Scale("Simulated utilisation"),
                [
                    new Curve("resources", [.. resources.Select(one => (one.PredictedUtilization, one.Utilization))], Stroke.Marks),
                    Curve.Of("equal", [0, most], [0, most], Stroke.Dashed),
                ]
            )
        );
        page.Figure("Predicted utilisation by component. Each piece is one part type's visit, or one kind of disturbance.", () =>
            Charts.Bars("Utilisation", "Resource", [.. busiest.Select(one => one.Name)], ComponentResult.Uses, busiest.SelectMany(Bars))
        );
        page.Table(
            "Components of the prediction",
            ["resource", "component", "share"],
            busiest.SelectMany(one => one.Components.Select(component => new[] { one.Name, component.Name, $"{component.Predicted:F4}" }))
        );
    }

    private static List<Bar> Bars(ResourceResult resource, int row)
    {
        double end = 0;
        return
        [
            .. resource
                .Components.Select(component => (Kind: Array.IndexOf(ComponentResult.Uses, component.Use), component.Predicted))
                .OrderBy(component => component.Kind)
                .Select(component => new Bar(row, end, end += component.Predicted, component.Kind)),
        ];
    }
}
