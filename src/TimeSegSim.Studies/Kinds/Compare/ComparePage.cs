using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Compare;

internal static class ComparePage
{
    private const int MostInAnswer = 4;

    public static void Show(CompareResult result, Page page)
    {
        var unit = Measures.UnitOf(result.Measure);
        var differences = result.Differences;
        string measure = page.Label(Measures.Words(result.Measure), unit);
        page.Answer =
            $"Against a {Measures.Words(result.Measure)} of {page.Amount(result.Base, unit)}: "
            + string.Join("; ", differences.Take(MostInAnswer).Select(row => Finding(row, result.Base, page.Amount(row.Estimate, unit))))
            + (differences.Count > MostInAnswer ? "; and more below." : ".")
            + Leader(differences);
        page.Table(
            $"Each alternative less the job as written ({result.Method} intervals that hold together with "
                + $"{Figures.Level(result.Confidence)} confidence)",
            ["alternative", measure, "difference", "low", "high", "verdict", "variance saved"],
            differences.Select(row =>
                (string[])
                    [
                        row.Name,
                        Figures.Interval(page.Shown(row.Value, unit)),
                        .. Figures.Ends(page.Shown(row.Estimate, unit)),
                        row.Verdict,
                        Figures.Percent(row.VarianceSaved, 0),
                    ]
            ),
            brief: true
        );
        page.Figure("The differences. One whose interval does not cross zero is real.", () =>
            Charts.Lines(
                new Scale("Alternative", Categories: [.. differences.Select(row => row.Name)]),
                new Scale($"Difference in {measure}"),
                [
                    new Curve("difference", [.. differences.Select((row, i) => ((double)i, page.Shown(row.Estimate, unit)))], Stroke.Marks),
                    Curve.Of("no difference", [-0.5, differences.Count - 0.5], [0, 0], Stroke.Dashed),
                ]
            )
        );
        page.Say(
            $"There were {Figures.Count(result.Replications)} replications of each. "
                + $"By Bonferroni's correction, each interval has {Figures.Level(result.ConfidenceOfEach)} confidence. "
                + "Variance saved is the share of a difference's variance that common random numbers removed."
        );
    }

    private static string Finding(DifferenceResult row, Estimate own, string difference)
    {
        string more = double.IsFinite(row.MoreReplications)
            ? $" (about {Figures.Count(row.MoreReplications)} more replications would tell)"
            : "";
        return $"{row.Name} is {row.Verdict}{more}, with a difference of "
            + $"{difference}{Figures.Relative(row.Mean, own.Mean)}";
    }

    /// <summary>The intervals hold together, so one that lies wholly beyond the others shows the best alternative.</summary>
    private static string Leader(IReadOnlyList<DifferenceResult> differences)
    {
        var leader = differences.Where(row => row.Verdict == Verdicts.Better).MaxBy(row => Math.Abs(row.Mean));
        if (leader is null || differences.Count == 1)
            return "";
        bool isClear = differences.All(row => row == leader || (leader.Mean > 0 ? row.High < leader.Low : row.Low > leader.High));
        return isClear ? $" The best is {leader.Name}." : $" {leader.Name} leads, but not clearly.";
    }
}
