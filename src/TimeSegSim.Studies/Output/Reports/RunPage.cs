using System.Text.Json.Nodes;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>How the run went, from run.json.</summary>
internal static class RunPage
{
    private const int MostRanks = 16;

    public static void Show(JsonNode run, Page page)
    {
        string workers =
            $"{Figures.Count(run["ranks"], "rank")} × {Figures.Count(run["threads"], "thread")}, "
            + $"{Figures.Count(run["vector_bits"])}-bit vectors";
        string speed =
            $"{Figures.Duration(run["timings"]?["total"].AsNumber() ?? 0)} on "
            + $"{workers}{(run["resumed"].IsTrue() ? ", resumed from a checkpoint" : "")}";
        string steps = run["steps"].AsNumber() > 0 ? $"{Figures.Roughly(run["steps"].AsNumber())} {run["step"].AsText()} in " : "Ran in ";
        page.Heading("How it was run");
        page.Say($"{steps}{speed}.", brief: true);
        if (run["segments"].AsNumber() > 1)
        {
            page.Say(
                $"Cut into {Figures.Count(run["segments"], "segment")} at a time over {Figures.Count(run["rounds"], "round")}, "
                    + $"from {run["starts"].AsText()} starts: {Figures.Count(run["uncoupled_segments"])} uncoupled, "
                    + $"{Figures.Count(run["false_couplings"], "false coupling")}, "
                    + $"{Figures.Percent(run["wasted_work"].AsNumber())} of the work wasted on lead-ins and re-runs.",
                brief: true
            );
        }
        if (run["advice"] is { } advice)
            page.Warnings.Add(advice.AsText());
        var shifts = run["timeline"].Items().Where(shift => shift["rank"].AsNumber() < MostRanks).ToList();
        if (shifts.Count == 0 || run["segments"].AsNumber() <= 1)
            return;
        string[] phases = ["lead_in", "coupled", "rerun"];
        page.Figure(
            "What each rank did in each round, as a mean over its threads. Gaps are set-up, stitching and waits for other ranks.",
            () =>
                Charts.Bars(
                    "Seconds",
                    "Rank",
                    [.. Enumerable.Range(0, 1 + shifts.Max(shift => (int)shift["rank"].AsNumber())).Select(rank => $"{rank}")],
                    ["coupled", "re-run", "lead-in"],
                    shifts.SelectMany(shift =>
                        phases.Select(
                            (phase, i) =>
                            {
                                double from = shift["began"].AsNumber() + phases.Take(i).Sum(before => shift[before].AsNumber());
                                return new Bar((int)shift["rank"].AsNumber(), from, from + shift[phase].AsNumber(), (i + 2) % 3);
                            }
                        )
                    )
                )
        );
    }
}
