using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Optimize;

internal static class OptimizePage
{
    private const int MostKeysInAnswer = 3;

    public static void Show(OptimizeResult result, Page page)
    {
        var (best, settings) = (result.Best, result.Best.Params);
        string measure = Measures.Words(result.Objective.Split(' ', 2)[^1]),
            objective = result.HasCosts ? $"{measure} after costs" : measure;
        var unit = result.Unit;
        string share = result.HasCosts ? "" : Figures.Relative(best.Gain?.Mean ?? 0, result.OwnLine?.Mean ?? 0),
            gain = best.Gain is { } over ? $", a gain of {page.Amount(over, unit)}{share} over the job's own line" : "";
        page.Answer =
            $"The best design found {(settings.Count <= MostKeysInAnswer ? $"({settings.AsText()}) " : "")}has a {objective} of "
            + $"{page.Amount(best.Value, unit)}{gain}.";
        objective = page.Label(objective, unit);
        if (result.Target is { } target)
            ShowFewest(result, target, measure, page);
        if (result.Curve is [])
            return;
        string[] Row(string key, string value, string own) => result.OwnParams is null ? [key, value] : [key, value, own];
        page.Table(
            "The best design",
            Row("key", "value", "own line"),
            settings.Select(setting => Row(setting.Key, setting.Value.AsText(), (result.OwnParams?[setting.Key]).AsText())),
            brief: true
        );
        page.Say(result.Guarantee, brief: true);
        page.Estimates(
            "From the fresh sample",
            "mean",
            [
                ($"{objective}, best design", page.Shown(best.Value, unit)),
                ($"{objective}, own line", result.OwnLine is { } own ? page.Shown(own, unit) : null),
                ("gain", best.Gain is { } more ? page.Shown(more, unit) : null),
                ($"{page.Label(measure, result.MeasureUnit)}, best design", result.HasCosts ? page.Shown(best.Measure, result.MeasureUnit)
                    : null),
            ]
        );
        if (settings.Count > 1 && settings.All(setting => setting.Value.AsDouble() >= 0))
        {
            string[] keys = [.. settings.Select(setting => setting.Key.Replace("line.stations.", "", StringComparison.Ordinal))];
            page.Figure("The best design.", () =>
                Charts.Stacks("Value", "Key", keys, [""], (row, _) => settings.GetAt(row).Value.AsDouble())
            );
        }
        ShowSelection(result, objective, page);
        ShowSearch(result, objective, page);
    }

    private static string Sharing(JsonObject design) => string.Join(", ", design.Select(setting => setting.Value.AsText()));

    private static void ShowFewest(OptimizeResult result, double target, string measure, Page page)
    {
        var (best, unit, curve) = (result.Best, result.Unit, result.Curve ?? []);
        string wanted = $"a {measure} of {page.Amount(Estimate.Point(target), unit)}",
            limit = result.Unlimited is { } most
                ? $"Unlimited buffers give {page.Amount(most.Value, unit)}, which is set by {most.Station}."
                : "",
            doubt = result.TooClose is null ? ""
                : result.SafeTotal is not { } safe ? " That is too close to the target to tell for sure."
                : safe == best.Total ? " One fewer is too close to the target to tell."
                : $" That is too close to the target to tell for sure, and {Figures.Count(safe)} is surely enough.";
        page.Answer =
            result.IsReached == true
                ? $"The smallest total that reaches {wanted} is {Figures.Count(best.Total ?? 0)}. Shared as below, "
                + $"it gives {page.Amount(best.Value, unit)}.{doubt}"
            : curve.Count == 0 ? $"No buffers can reach {wanted}. {limit}"
            : $"No total that was tried reaches {wanted}. The nearest gives {page.Amount(best.Value, unit)}.";
        if (curve.Count == 0)
        {
            page.Figure("The target, beside the most that buffers can give.", () =>
                Charts.Stacks(page.Label(measure, unit), "", ["target", "unlimited buffers"], [""],
                    (row, _) => page.Shown(row == 0 ? Estimate.Point(target) : best.Value, unit).Mean));
            return;
        }

        if (limit != "")
            page.Say(limit, brief: true);
        if (curve.FirstOrDefault(point => point.Total == result.SafeTotal && point.Total != best.Total) is { } enough)
            page.Say($"The sharing of {Figures.Count(enough.Total)}, in the order of the keys: {Sharing(enough.Params)}.", brief: true);
        double level = page.Shown(Estimate.Point(target), unit).Mean;
        page.Figure("The best value found for each total that was tried.", () =>
            Charts.Lines(
                new Scale("Total"),
                new Scale(page.Label(measure, unit)),
                [new Curve("best found", [.. curve.Select(point => ((double)point.Total, page.Shown(point.Value, unit)))]),
                    Curve.Of("target", [curve[0].Total, curve[^1].Total], [level, level], Stroke.Dashed)],
                result.IsReached == true ? (best.Total ?? 0, "the fewest") : null
            )
        );
        page.Table(
            "Each total that was tried. Those far from the target had few observations, and their sharing was not searched as closely",
            ["total", page.Label(measure, unit), "sharing"],
            curve.Select(point => new[] { Figures.Count(point.Total), Figures.Interval(page.Shown(point.Value, unit)),
                Sharing(point.Params) })
        );
    }

    private static void ShowSelection(OptimizeResult result, string objective, Page page)
    {
        string[] Row(JsonObject design, double mean, long observations, string fate) =>
            [Sharing(design),
                Figures.Number(page.Shown(Estimate.Point(mean), result.Unit).Mean), Figures.Count(observations), fate];
        if (result.RunnersUp.Count == 0)
            return;
        page.Table(
            "The selection, with values in the order of the keys above. Only means of equally many observations can be compared",
            ["design", objective, "observations", "eliminated"],
            result
                .RunnersUp.Select(rival => Row(rival.Params, rival.SelectionMean, rival.Observations, rival.Eliminated ? "yes" : "no"))
                .Prepend(Row(result.Best.Params, result.Best.SelectionMean, result.Best.Observations, "winner"))
        );
    }

    private static void ShowSearch(OptimizeResult result, string objective, Page page)
    {
        var (search, spent) = (result.Search, result.Observations);
        page.Heading("The search");
        page.Say(
            (search.Tests == 0 ? "The descent" : $"The {search.Method} method")
                + $" saw {Figures.Count(search.DesignsSeen)}"
                + $"{(double.IsNaN(search.Designs) ? "" : $" of {Figures.Count(search.Designs)}")} designs. "
                + $"Of {Figures.Count(spent.Budget)} observations, it took {Figures.Count(spent.Search)}, "
                + $"the selection {Figures.Count(spent.Selection)} and the fresh sample {Figures.Count(spent.Confirmation)}.",
            brief: true
        );
        if (result.Details is not { } landscape)
            return;
        var heights = landscape.Means.Zip(landscape.Counts, (mean, count) => count > 0 ? page.Shown(Estimate.Point(mean), result.Unit).Mean
            : double.NaN);
        page.Figure("The landscape, as the search saw it.", () =>
            Charts.Lines(
                new Scale("Design, in order of its values"),
                new Scale(objective),
                [Curve.Of("", landscape.Means.Select((_, i) => i + 1.0), heights, Stroke.LineAndMarks)]
            )
        );
    }
}
