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

    private static void ShowSelection(OptimizeResult result, string objective, Page page)
    {
        string[] Row(JsonObject design, double mean, long observations, string fate) =>
            [string.Join(", ", design.Select(setting => setting.Value.AsText())),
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
            $"The {search.Method} method saw {Figures.Count(search.DesignsSeen)} of {Figures.Count(search.Designs)} designs. "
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
