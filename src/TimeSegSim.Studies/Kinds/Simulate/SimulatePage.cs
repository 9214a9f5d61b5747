using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Simulate;

internal static class SimulatePage
{
    public static void Show(JsonNode point, Page page)
    {
        var run = point["run"] ?? new JsonObject();
        string basis = run["replications"] is { } count ? Figures.Count(count, "replication") : $"{Figures.Count(run["batches"])} batches";
        LinePage.Show(
            point,
            point["throughput"].AsEstimate().HasInterval
                ? $"{Figures.Level(run["confidence"])} intervals from {basis}"
                : "single values, with no intervals",
            page
        );
        string each = run["replications"].AsNumber() > 1 ? " in each replication" : "";
        double warmup = run["warmup"].AsNumber(),
            measured = run["length"].AsNumber() - warmup;
        string dropped = warmup == 0 ? "with no warm-up" : $"of which {Figures.Count(warmup)} were warm-up";
        page.Say(
            $"The {run["engine"].AsText()} engine ran {Figures.Count(run["length"])} {run["unit"].AsText()}{each}, {dropped}.",
            brief: true
        );
        if (run["replications"] is not null && run["unit"].AsText() != "jobs")
        {
            page.Say(
                $"In the measured {Figures.Count(measured)} {run["unit"].AsText()}, the line puts out "
                    + $"{Figures.Interval(point["throughput"].AsEstimate().Times(measured))} jobs.",
                brief: true
            );
        }

        if (point["work_check"] is { } check)
        {
            page.Say(
                "Check: each busy share is within "
                    + $"{Figures.Percent(Math.Abs(check["largest_relative_difference"].AsNumber()), 3)} of the throughput times the "
                    + "mean service time."
            );
        }

        if (run["replications"] is null)
        {
            SeriesCharts.Show(run, "work in process", page);
            return;
        }
        if (point["replication_percentiles"] is not JsonObject percentiles)
            return;
        page.Heading("From one replication to the next");
        page.Table(
            "Percentiles of a single replication's result",
            ["measure", "percentile", "value", "low", "high"],
            percentiles.SelectMany(measure =>
                measure
                    .Value.Items()
                    .Select(entry => (string[])[Figures.Words(measure.Key), entry["percent"].AsText(), .. Figures.Ends(entry)])
            )
        );
        if (run["pilot_replications"] is { } pilot)
        {
            page.Say(
                $"A pilot of {Figures.Count(pilot)} replications was extended to {Figures.Count(run["replications"])}; "
                    + $"the precision needs {Figures.Count(run["replications_needed"])}.",
                brief: true
            );
        }
        else if (run["replications_for_one_percent"] is { } needed)
        {
            page.Say($"A half-width of 1% of the mean takes about {Figures.Count(needed)} replications.");
        }
    }
}
