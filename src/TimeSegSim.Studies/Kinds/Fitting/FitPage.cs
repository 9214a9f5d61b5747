using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Fitting;

internal static class FitPage
{
    private const int MostInAnswer = 4;

    /// <summary>Candidates within this of the best are about as likely, by Kass and Raftery's scale.</summary>
    private const double CloseBic = 2;

    public static void Show(FitResult result, Page page)
    {
        var groups = result.Groups;
        string Finding(GroupResult group) =>
            $"{group.Name} {(group.Dist == "empirical" ? "is best left empirical" : $"is {group.Dist}")}, "
                + $"with a mean of {page.Time(group.Mean)}";
        page.Answer = string.Join("; ", groups.Take(MostInAnswer).Select(Finding)) + (groups.Count > MostInAnswer
            ? "; and more below."
            : ".");
        page.Table(
            "Each group, without its outliers",
            ["group", "times", page.Label("mean", Unit.Time), "cv", "law", "p", "outliers", "correlation"],
            groups.Select(group => new[] { group.Name, Figures.Count(group.N), Figures.Number(group.Mean), Figures.Number(group.Cv, 3),
                group.Dist, Figures.Number(group.P, 2), $"{group.Outliers}", double.IsFinite(group.Correlation)
                    ? $"{group.Correlation:0.00}"
                    : "-" }),
            brief: true
        );
        page.Code(string.Join('\n', groups.Select(group => $"# {Spelling.Excerpt(group.Name)}\n{group.Paste}")), brief: true);
        page.Say("A small p, 0.01 or less, is evidence against the best law. The correlation is of each time's rank with the next one's.");
        foreach (var group in groups)
            Show(group, page, brief: groups.Count <= MostInAnswer);
    }

    private static void Show(GroupResult group, Page page, bool brief)
    {
        page.Heading(group.Name);
        page.Table(
            $"The candidates for {group.Name}, best first. A BIC within {CloseBic} is as good; "
                + $"the miss is in the share of times below some value",
            ["law", page.Label("mean", Unit.Time), "cv", "BIC", "largest miss"],
            group.Candidates.Select(one => new[] { one.Name, Figures.Number(one.Mean), Figures.Number(one.Cv, 3), $"+{one.Bic:N1}",
                Figures.Percent(one.Distance) }),
            brief
        );
        if (group.Details is { } chart)
        {
            double[] middles = [.. chart.Edges.Zip(chart.Edges.Skip(1), (from, to) => (from + to) / 2)];
            var steps = Curve.Of("measured", chart.Edges.SelectMany(edge => new[] { edge, edge }),
                [0, .. chart.Shares.SelectMany(share => new[] { 100 * share, 100 * share }), 0]);
            var laws = chart.Expected.Select((shares, i) => Curve.Of(group.Candidates[i].Name, middles, shares.Select(share => 100 * share),
                i == 0 ? Stroke.Line : Stroke.Dashed));
            page.Figure("The measured times against the leading laws.",
                () => Charts.Lines(new Scale(page.Label("Time", Unit.Time)), new Scale("Share of times in the bin (%)"), [steps, .. laws]));
        }

        page.Table(
            $"The outliers of {group.Name}{(group.Outliers > group.OutlierRows.Count ? $": the first {group.OutlierRows.Count}" : "")}",
            ["row", page.Label("time", Unit.Time)],
            group.OutlierRows.Select(one => new[] { $"{one.Row}", Figures.Number(one.Time) }),
            brief
        );
    }
}
