using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Optimize;

internal static class OptimizePage
{
    public static void Show(JsonNode point, Page page)
    {
        var (best, search, spent) = (point["best"], point["search"], point["observations"]);
        var settings = best?["params"]?.AsObject() ?? [];
        string measure = Figures.Words(point["objective"].AsText().Split(' ', 2)[^1]),
            objective = point["has_costs"].IsTrue() ? $"{measure} after costs" : measure;
        string gain = best?["gain"] is { } over
            ? ", a gain of "
                + $"{Figures.Interval(over)}{(point["has_costs"].IsTrue() ? "" : Figures.Relative(over, point["own_line"]))} over the "
                + "job's own line"
            : "";
        page.Answer =
            $"The best design found {(settings.Count <= 3 ? $"({settings.AsText()}) " : "")}has a {objective} of "
            + $"{Figures.Interval(best?["value"])}{gain}.";
        string[] Row(string key, string value, string own) => point["own_params"] is null ? [key, value] : [key, value, own];
        page.Table(
            "The best design",
            Row("key", "value", "own line"),
            settings.Select(setting => Row(setting.Key, setting.Value.AsText(), (point["own_params"]?[setting.Key]).AsText())),
            brief: true
        );
        page.Say(point["guarantee"].AsText(), brief: true);
        page.Table(
            "From the fresh sample",
            ["", "mean", "low", "high"],
            new[]
            {
                ($"{objective}, best design", best?["value"]),
                ($"{objective}, own line", point["own_line"]),
                ("gain", best?["gain"]),
                ($"{measure}, best design", point["has_costs"].IsTrue() ? best?["measure"] : null),
            }
                .Where(row => row.Item2 is not null)
                .Select(row => (string[])[row.Item1, .. Figures.Ends(row.Item2)])
        );
        if (settings.Count > 1 && settings.All(setting => setting.Value.AsNumber() >= 0))
        {
            page.Figure("The best design.", () =>
                Charts.Stacks(
                    "Value",
                    "Key",
                    [.. settings.Select(setting => setting.Key.Replace("line.stations.", "", StringComparison.Ordinal))],
                    [""],
                    (row, _) => settings.GetAt(row).Value.AsNumber()
                )
            );
        }

        List<JsonNode> leaders = point["runners_up"].Items();
        if (leaders.Count > 0 && best is not null)
            leaders.Insert(0, best);
        page.Table(
            "The selection, with values in the order of the keys above. Only means of equally many observations can be compared",
            ["design", objective, "observations", "eliminated"],
            leaders.Select(row =>
                new[]
                {
                    string.Join(", ", (row["params"]?.AsObject() ?? []).Select(setting => setting.Value.AsText())),
                    Figures.Number(row["selection_mean"]),
                    Figures.Count(row["observations"]),
                    row == best ? "winner"
                    : row["eliminated"].IsTrue() ? "yes"
                    : "no",
                }
            )
        );
        page.Heading("The search");
        page.Say(
            $"The {search?["method"].AsText()} method saw {Figures.Count(search?["designs_seen"])} of "
                + $"{Figures.Count(search?["designs"])} designs. Of {Figures.Count(spent?["budget"])} observations, "
                + $"it took {Figures.Count(spent?["search"])}, the selection {Figures.Count(spent?["selection"])} and the fresh "
                + $"sample {Figures.Count(spent?["confirmation"])}.",
            brief: true
        );
        if (point["details"] is not { } data)
            return;
        var seen = data["means"].AsNumbers().Zip(data["counts"].AsNumbers()).ToList();
        page.Figure("The landscape, as the search saw it.", () =>
            Charts.Lines(
                new Scale("Design, in order of its values"),
                new Scale(objective),
                [
                    Curve.Of(
                        "",
                        seen.Select((_, i) => i + 1.0),
                        seen.Select(design => design.Second > 0 ? design.First : double.NaN),
                        Stroke.LineAndMarks
                    ),
                ]
            )
        );
    }
}
