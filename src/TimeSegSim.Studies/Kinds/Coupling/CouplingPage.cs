using System.Text.Json.Nodes;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Coupling;

internal static class CouplingPage
{
    private const int Samples = 250,
        MostPaths = 7,
        Bins = 50;

    /// <summary>The first replication's paths, and a histogram of all the times.</summary>
    public static JsonObject Data(CouplingTrial trial, double[] sorted)
    {
        long events = trial.RunScalar(0).Events,
            seen = 0;
        int[] shown =
        [
            .. Enumerable
                .Range(0, Math.Min(MostPaths, trial.Starts.Count))
                .Select(i => trial.Starts.Count <= MostPaths ? i : i * (trial.Starts.Count - 1) / (MostPaths - 1)),
        ];
        List<(long Event, long[] Jobs)> samples = [(0, [.. shown.Select(path => trial.Starts[path].Sum())])];
        trial.RunScalar(0, paths =>
        {
            if (++seen % (1 + events / Samples) == 0 || seen == events)
                samples.Add((seen, [.. shown.Select(path => paths[path].Sum())]));
        });
        double[] finite = [.. sorted.Where(double.IsFinite)];
        double width = finite.Length == 0 ? 0 : finite[(int)(0.995 * (finite.Length - 1))] / Bins;
        var counts = finite.CountBy(time => width > 0 ? Math.Min(Bins, (int)(time / width)) : Bins).ToDictionary();
        return new JsonObject
        {
            ["events"] = Json.Numbers(samples.Select(sample => (double)sample.Event)),
            ["paths"] = Json.List(
                shown.Select(
                    (path, i) =>
                        new JsonObject { ["start"] = path + 1, ["jobs"] = Json.Numbers(samples.Select(sample => (double)sample.Jobs[i])) }
                )
            ),
            ["bin_width"] = Json.Number(width),
            ["histogram"] = Json.Numbers(Enumerable.Range(0, Bins).Select(bin => counts.GetValueOrDefault(bin) / (double)sorted.Length)),
        };
    }

    public static void Show(JsonNode point, Page page)
    {
        string starts = point["starts"].AsText(),
            safe = double.IsFinite(point["segment_length_99"].AsNumber())
                ? $" In a segment of length {Figures.Number(point["segment_length_99"], 4)}, 99% of them do."
                : "";
        page.Answer =
            point["capped"].AsNumber() == 0
                ? $"Paths from the {starts} starts meet after a mean time of {Figures.Interval(point["coupling_time"])}.{safe}"
                : $"Paths from the {starts} starts take a mean time of at least {Figures.Number(point["coupling_time_at_least"])} "
                    + $"to meet; {Figures.Count(point["capped"])} replications reached the cap first.{safe}";
        page.Table(
            $"Coupling times, from {Figures.Count(point["replications"])} replications",
            ["", "time", "low", "high"],
            new[] { ("mean, all paths", point["coupling_time"]), ("mean, the two upper paths", point["upper_coupling_time"]) }
                .Where(row => row.Item2 is not null)
                .Concat(point["quantiles"].Items().Select(quantile => ($"percentile {quantile["percent"].AsText()}", (JsonNode?)quantile)))
                .Select(row => (string[])[row.Item1, .. Figures.Ends(row.Item2)]),
            brief: true
        );
        page.Table(
            $"Shares of {Figures.Count(point["audited"])} audited replications",
            ["", "share", "low", "high"],
            new[]
            {
                ("crossed", "ordered paths crossed before all met"),
                ("middle_paths_late", "a middle path had not met them in time"),
                ("false_couplings", "the coupling was false: some other path had not met them"),
            }
                .Where(row => double.IsFinite(point[row.Item1].AsNumber()))
                .Select(row => (string[])[row.Item2, .. Figures.Ends(point[row.Item1])]),
            brief: true
        );
        if (point["details"] is not { } data)
            return;
        page.Figure("Bounding paths closing in on each other, in the first replication.", () =>
            Charts.Lines(
                new Scale("Potential events"),
                new Scale("Jobs past the first station"),
                [
                    .. data["paths"]
                        .Items()
                        .Select(path => Curve.Of($"start {path["start"].AsText()}", data["events"].AsNumbers(), path["jobs"].AsNumbers())),
                ]
            )
        );
        double width = data["bin_width"].AsNumber();
        if (width > 0)
        {
            page.Figure("The distribution of coupling times.", () =>
                Charts.Lines(
                    new Scale("Coupling time"),
                    new Scale("Share of replications in the bin (%)"),
                    [
                        Curve.Of(
                            "",
                            Enumerable.Range(0, 2 * Bins).Select(i => (i + 1) / 2 * width),
                            data["histogram"].AsNumbers().SelectMany(share => new[] { 100 * share, 100 * share })
                        ),
                    ]
                )
            );
        }
    }
}
