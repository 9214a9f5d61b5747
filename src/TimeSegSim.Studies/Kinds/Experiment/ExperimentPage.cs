using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Experiment;

internal static class ExperimentPage
{
    private const int MostEffectPlots = 8,
        MostInteractionPlots = 3;

    public static void Show(JsonNode point, Page page)
    {
        var levels = point["factors"]
            .Items()
            .ToDictionary(factor => factor["name"].AsText(), factor => factor["levels"].Items().Select(Json.AsText).ToList());
        foreach (var response in point["responses"].Items())
        {
            string measure = Figures.Words(response["name"].AsText());
            var tests = response["anova"].Items().DistinctBy(row => row["name"].AsText()).ToDictionary(row => row["name"].AsText());
            var effects = response["effects"]
                .Items()
                .OrderByDescending(effect => tests[effect["name"].AsText()]["sum_of_squares"].AsNumber())
                .ToList();
            var real = effects
                .Where(effect => !(tests[effect["name"].AsText()]["p"].AsNumber() > 1 - point["confidence"].AsNumber()))
                .ToList();
            string finding =
                real.Count == 0
                    ? $"No factor has a clear effect on the {measure}, whose mean is {Figures.Interval(response["grand_mean"])}."
                    : $"Of all terms, {real[0]["name"].AsText()} explains the most variation in the {measure}. "
                        + $"Its effect, from first level to last, is {Figures.Interval(real[0])} on a mean of "
                        + $"{Figures.Interval(response["grand_mean"])}.";
            if (page.Answer == "")
                page.Answer = finding;
            page.Heading($"The {measure}");
            if (page.Answer != finding)
                page.Say(finding, brief: true);
            bool hasAliases = effects.Any(effect => effect["aliases"].Items().Count > 0);
            page.Table(
                $"Effects on the {measure}, from each factor's first level to its last, "
                    + $"by variation explained ({Figures.Level(point["confidence"])} intervals)",
                ["term", "effect", "low", "high", "p", .. hasAliases ? ["aliased with"] : Array.Empty<string>()],
                effects.Select(effect =>
                    (string[])
                        [
                            effect["name"].AsText(),
                            .. Figures.Ends(effect),
                            Figures.Number(tests[effect["name"].AsText()]["p"], 2),
                            .. hasAliases
                                ?
                                [
                                    string.Join("; ", effect["aliases"].Items().Take(4).Select(Json.AsText))
                                        + (effect["aliases"].Items().Count > 4 ? "; ..." : ""),
                                ]
                                : Array.Empty<string>(),
                        ]
                ),
                brief: true
            );
            foreach (
                var effect in effects
                    .Where(e => e["factors"].Items().Count == 1)
                    .Take(MostEffectPlots)
                    .Concat(effects.Where(e => e["factors"].Items().Count == 2 && e["cells"] is not null).Take(MostInteractionPlots))
            )
            {
                Plot(effect, levels, measure, page);
            }

            page.Table(
                "Analysis of variance",
                ["source", "sum of squares", "df", "mean square", "F", "p"],
                response["anova"]
                    .Items()
                    .Select(row =>
                        new[]
                        {
                            row["name"].AsText(),
                            Figures.Number(row["sum_of_squares"], 4),
                            Figures.Count(row["degrees_of_freedom"]),
                            Figures.Number(row["mean_square"], 4),
                            Figures.Number(row["f"], 4),
                            Figures.Number(row["p"], 2),
                        }
                    )
            );
            ShowModels(response, measure, page);
        }
    }

    private static void Plot(JsonNode effect, Dictionary<string, List<string>> levels, string measure, Page page)
    {
        string[] factors = [.. effect["factors"].Items().Select(Json.AsText)];
        var cells = effect["cells"].Items();
        int lines = cells.Count / levels[factors[0]].Count;
        page.Figure(
            factors.Length == 1
                ? $"Main effect of {factors[0]}."
                : $"Interaction of {factors[0]} and {factors[1]}. Parallel lines mean that there is none.",
            () =>
                Charts.Lines(
                    new Scale(factors[0], Categories: levels[factors[0]]),
                    new Scale(measure),
                    [
                        .. Enumerable
                            .Range(0, Math.Min(7, lines))
                            .Select(line => new Curve(
                                factors.Length == 1 ? "" : $"{factors[1]} = {levels[factors[1]][line]}",
                                [.. levels[factors[0]].Select((_, i) => ((double)i, cells[i * lines + line].AsEstimate()))]
                            )),
                    ]
                )
        );
    }

    private static void ShowModels(JsonNode response, string measure, Page page)
    {
        var (mean, variance, points) = (response["mean_model"], response["log_variance_model"], response["design_points"].Items());
        var logCoefficients = variance?["coefficients"].Items();
        page.Table(
            $"Metamodels, with numeric factors coded from -1 to 1 (R² = {Figures.Number(mean?["r_squared"], 4)} for the mean, "
                + $"{Figures.Number(variance?["r_squared"], 3)} for the log variance)",
            ["term", "mean", "low", "high", "log variance"],
            (mean?["coefficients"])
                .Items()
                .Select((row, i) => (string[])[row["name"].AsText(), .. Figures.Ends(row), Figures.Number(logCoefficients?[i], 3)])
        );
        page.Figure("Residuals of the model of the mean. A pattern means that the model misses something.", () =>
            Charts.Lines(
                new Scale($"Fitted {measure}"),
                new Scale("Residual"),
                [
                    Curve.Of(
                        "",
                        points.Select(row => row["value"].AsNumber() - row["residual"].AsNumber()),
                        points.Select(row => Math.Round(row["residual"].AsNumber(), 12)),
                        Stroke.Marks
                    ),
                ]
            )
        );
        page.Table(
            "Predictions. The interval covers the simulation's noise, not the model's misfit",
            ["at", measure, "low", "high", "sd of a replication"],
            response["predictions"]
                .Items()
                .Select(row => (string[])[row["params"].AsText(), .. Figures.Ends(row["value"]), Figures.Number(row["sd"], 3)]),
            brief: true
        );
        page.Table(
            "Design points",
            ["at", measure, "sd", "residual"],
            points.Select(row =>
                new[]
                {
                    row["params"].AsText(),
                    Figures.Interval(row["value"]),
                    Figures.Number(row["sd"], 3),
                    Figures.Number(Math.Round(row["residual"].AsNumber(), 12), 3),
                }
            )
        );
    }
}
