using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Sensitivity;

internal static class SensitivityPage
{
    private const int MostCharted = 25;

    /// <summary>By their colours.</summary>
    private static readonly string[] Kinds = ["helps", "harms", "", "cannot be told from nothing"];

    public static void Show(SensitivityResult result, Page page)
    {
        var unit = Measures.UnitOf(result.Measure);
        string label = page.Label(Measures.Words(result.Measure), unit);
        string Share(Estimate gain) => Figures.Relative(gain.Mean, result.Base.Mean).Trim(' ', '(', ')');
        string Cell(Estimate value) => Figures.Interval(page.Shown(value, unit));
        void Chart(string caption, string axis, IEnumerable<RankedChange> rows, Func<RankedChange, Estimate> value) =>
            page.Figure(caption,
                () => Charts.Estimates(axis, Kinds,
                [.. rows.Take(MostCharted).Select(row => (row.Name, page.Shown(value(row), unit), row.Verdict == Verdicts.Better ? 0
                : row.Verdict == Verdicts.Worse ? 1 : 3))]));

        page.Answer = Answer(result, unit, page);
        Chart($"The gain from each change "
            + $"alone{(result.Ranking.Count > MostCharted ? $": the first {MostCharted} of {result.Ranking.Count}" : "")}. "
            + $"Lines are intervals.", $"Change in {label}", result.Ranking, row => row.Gain);
        page.Table(
            $"Each change alone, against a {label} of {Cell(result.Base)}. Those with one rank, marked =, cannot be told apart. "
                + $"The intervals hold together with {Figures.Level(result.Confidence)} confidence",
            ["change", "rank", "gain", "share", "verdict"],
            result.Ranking.Select(row => new[] { row.Name, Rank(result.Ranking, row), Cell(row.Gain), Share(row.Gain), row.Verdict }),
            brief: true
        );
        if (result.RankingForCost is [_, ..] costed)
        {
            // A gain for each unit of money is too small to read.
            double lot = Math.Pow(10, Math.Floor(Math.Log10(costed.Min(row => row.Cost) ?? 1)));
            Estimate ForLot(RankedChange row) => (row.GainForCost ?? default).Times(lot);
            page.Heading("For the cost");
            Chart("The gain for the cost.", $"Change in {label} for a cost of {Figures.Count(lot)}", costed, ForLot);
            page.Table(
                "The changes that have a cost, by their gain for it",
                ["change", "rank", "gain", "cost", $"gain for {Figures.Count(lot)}"],
                costed.Select(row => new[] { row.Name, Rank(costed, row), Cell(row.Gain), Figures.Count(row.Cost ?? 0),
                    Cell(ForLot(row)) }),
                brief: true
            );
        }

        if (result.Sequence.Count > 1)
        {
            page.Heading("One change after another");
            page.Table(
                "Each is the best of those that clearly help, once those before it are made. These gains are from fresh random numbers",
                ["change", "gain", "running gain", "share", label],
                result.Sequence.Select((row, i) => new[] { $"{i + 1}. {row.Name}", Cell(row.Gain), Cell(row.RunningGain),
                    Share(row.RunningGain), Cell(row.Value) }),
                brief: true
            );
            foreach (var (i, row) in result.Sequence.Index().Skip(1).Where(one => one.Item.Rivals.Count > 0))
                page.Say($"Change {i + 1} cannot be told from {string.Join(", or ", row.Rivals)}.", brief: true);
        }

        if (result.Sequence.Count > 0)
        {
            page.Say("To make the chosen changes in any job of this line:");
            page.Code(string.Join('\n', result.Sequence.SelectMany(row => row.Set)
                .Select(setting => BatchScript.CommandLine(["--set", $"{setting.Key}={setting.Value.AsText()}"]))));
        }

        page.Say($"Each change had {Figures.Count(result.Replications, "replication")}, on the same random numbers as the line itself.",
            brief: true);
    }

    private static string Rank(IReadOnlyList<RankedChange> all, RankedChange row) =>
        $"{(all.Count(other => other.Rank == row.Rank) > 1 ? "=" : "")}{row.Rank}";

    private static string Answer(SensitivityResult result, Unit? unit, Page page)
    {
        string measure = Measures.Words(result.Measure),
            own = page.Amount(result.Base, unit);
        if (result.Sequence is not [var first, ..])
        {
            return $"No single change clearly improves the {measure} of {own}. Several stations may limit the line together, "
                + $"or the run may be too short to tell.";
        }

        string By(Estimate gain) =>
            page.Amount(gain.Mean < 0 ? new(-gain.Mean, -gain.High, -gain.Low) : gain, unit)
                + Figures.Relative(gain.Mean, result.Base.Mean);
        string rivals = first.Rivals.Count == 0 ? "" : $" It cannot be told from {string.Join(", or ", first.Rivals.Take(2))}.",
            other = first.Change == "server" && first.Cost is null
                && result.Ranking.FirstOrDefault(row => row.Change != "server" && row.Verdict == Verdicts.Better) is { } next
                ? $" Without a new machine, the best is {next.Name}, with {By(next.Gain)}."
                : "";
        return $"The best first change{(first.Cost is null ? "" : " for its cost")} is {first.Name}: "
            + $"it {(first.Gain.Mean < 0 ? "lowers" : "raises")} the {measure} by {By(first.Gain)}, from {own}.{rivals}{other}";
    }
}
