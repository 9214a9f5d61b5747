using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Experiment;

internal static class ExperimentPage
{
    private const int MostEffectPlots = 8,
        MostInteractionPlots = 3,
        MostAliases = 4,
        MostCurves = 7;

    /// <summary>Rounding leaves an exact fit with residuals below this many decimals.</summary>
    private const int ResidualDecimals = 12;

    public static void Show(ExperimentResult result, Page page)
    {
        var levels = result.Factors.ToDictionary(factor => factor.Name, factor => factor.Levels.Select(Json.AsText).ToList());
        foreach (var response in result.Responses)
        {
            // The tables hold variances and models too, and so stay in the job's own unit.
            var unit = Measures.UnitOf(response.Name);
            string measure = Measures.Words(response.Name);
            var tests = response.Anova.DistinctBy(row => row.Name).ToDictionary(row => row.Name);
            var effects = response.Effects.OrderByDescending(effect => tests[effect.Name].SumOfSquares).ToList();
            string finding = effects.Find(effect => !(tests[effect.Name].P > 1 - result.Confidence)) is not { } chief
                ? $"No factor has a clear effect on the {measure}, whose mean is {page.Amount(response.GrandMean, unit)}."
                : $"Of all terms, {chief.Name} explains the most variation in the {measure}. "
                    + $"Its effect, from first level to last, is {page.Amount(chief.Estimate, unit)} on a mean of "
                    + $"{page.Amount(response.GrandMean, unit)}.";
            measure = unit == Unit.Rate && page.Unit is { } own ? $"{measure} (per {own.Word})" : page.Label(measure, unit);
            if (page.Answer == "")
                page.Answer = finding;
            page.Heading($"The {measure}");
            if (page.Answer != finding)
                page.Say(finding, brief: true);
            string caption =
                $"Effects on the {measure}, from each factor's first level to its last, "
                + $"by variation explained ({Figures.Level(result.Confidence)} intervals)";
            ShowEffects(caption, effects, tests, page);
            IEnumerable<EffectResult> Of(int factors) =>
                effects.Where(effect => effect.Factors.Length == factors && effect.Cells is not null);
            foreach (var effect in Of(1).Take(MostEffectPlots).Concat(Of(2).Take(MostInteractionPlots)))
                Plot(effect, levels, measure, page);
            page.Table("Analysis of variance", ["source", "sum of squares", "df", "mean square", "F", "p"], response.Anova.Select(Row));
            ShowModels(response, measure, page);
        }
    }

    private static string[] Row(AnovaRow row) =>
        [
            row.Name,
            Figures.Number(row.SumOfSquares, 4),
            Figures.Count(row.DegreesOfFreedom),
            Figures.Number(row.MeanSquare, 4),
            Figures.Number(row.F, 4),
            Figures.Number(row.P, 2),
        ];

    private static void ShowEffects(string caption, List<EffectResult> effects, Dictionary<string, AnovaRow> tests, Page page)
    {
        string[] IfAliased(string cell) => effects.Exists(effect => effect.Aliases.Length > 0) ? [cell] : [];
        static string Aliases(string[] all) => string.Join("; ", all.Take(MostAliases)) + (all.Length > MostAliases ? "; ..." : "");
        page.Table(
            caption,
            ["term", "effect", "low", "high", "p", .. IfAliased("aliased with")],
            effects.Select(one =>
                (string[])
                    [one.Name, .. Figures.Ends(one.Estimate), Figures.Number(tests[one.Name].P, 2), .. IfAliased(Aliases(one.Aliases))]
            ),
            brief: true
        );
    }

    private static void Plot(EffectResult effect, Dictionary<string, List<string>> levels, string measure, Page page)
    {
        var (factors, cells) = (effect.Factors, effect.Cells ?? []);
        int lines = cells.Count / levels[factors[0]].Count;
        Curve Line(int line) =>
            new(
                factors.Length == 1 ? "" : $"{factors[1]} = {levels[factors[1]][line]}",
                [.. levels[factors[0]].Select((_, i) => ((double)i, cells[i * lines + line].Estimate))]
            );
        page.Figure(
            factors.Length == 1
                ? $"Main effect of {factors[0]}."
                : $"Interaction of {factors[0]} and {factors[1]}. Parallel lines mean that there is none.",
            () =>
                Charts.Lines(
                    new Scale(factors[0], Categories: levels[factors[0]]),
                    new Scale(measure),
                    [.. Enumerable.Range(0, Math.Min(MostCurves, lines)).Select(Line)]
                )
        );
    }

    private static void ShowModels(ResponseResult response, string measure, Page page)
    {
        var (mean, variance, points) = (response.MeanModel, response.LogVarianceModel, response.DesignPoints);
        static double Residual(DesignPoint point) => Math.Round(point.Residual, ResidualDecimals);
        page.Table(
            $"Metamodels, with numeric factors coded from -1 to 1 (R² = {Figures.Number(mean.RSquared, 4)} for the mean, "
                + $"{Figures.Number(variance?.RSquared ?? double.NaN, 3)} for the log variance)",
            ["term", "mean", "low", "high", "log variance"],
            mean.Coefficients.Select(
                (row, i) =>
                    (string[])[row.Name, .. Figures.Ends(row.Estimate), Figures.Number(variance?.Coefficients[i].Mean ?? double.NaN, 3)]
            )
        );
        page.Figure("Residuals of the model of the mean. A pattern means that the model misses something.", () =>
            Charts.Lines(
                new Scale($"Fitted {measure}"),
                new Scale("Residual"),
                [Curve.Of("", points.Select(row => row.Value.Mean - row.Residual), points.Select(Residual), Stroke.Marks)]
            )
        );
        page.Table(
            "Predictions. The interval covers the simulation's noise, not the model's misfit",
            ["at", measure, "low", "high", "sd of a replication"],
            response.Predictions.Select(row => (string[])[row.Params.AsText(), .. Figures.Ends(row.Value), Figures.Number(row.Sd, 3)]),
            brief: true
        );
        page.Table(
            "Design points",
            ["at", measure, "sd", "residual"],
            points.Select(row =>
                new[] { row.Params.AsText(), Figures.Interval(row.Value), Figures.Number(row.Sd, 3), Figures.Number(Residual(row), 3) }
            )
        );
    }
}
