using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Coupling;

/// <summary>How long bounding paths take to meet (Hoseyni-Nasab and Andradóttir, 1998, sections 3 and 4).</summary>
/// <param name="audited">The first so many replications also run the middle and extreme paths and watch for crossings, which costs several
/// times more.</param>
internal sealed class CouplingStudy(
    MarkovLine line,
    string startsName,
    IReadOnlyList<long[]> starts,
    long replications,
    long audited,
    double cap,
    Basics basics
) : IStudy
{
    private const int MostStarts = 200,
        MostEvents = 2_000_000_000,
        MostExtremes = 200;
    private static readonly double[] Percents = [5, 25, 50, 75, 95, 99];

    public string Plan =>
        $"{Figures.Count(replications, "replication")} of {starts.Count} {startsName} paths on a line of "
        + $"{Figures.Count(line.Stations, "station")}, each until they meet or until time {Figures.Count(cap)}.";

    public double Size => replications * TypicalEvents * starts.Count;

    private bool IsPublished => startsName == "published";

    /// <summary>A rough fit to the paper's Table 3. It only sizes work items and the default cap.</summary>
    private double TypicalEvents => Typical(line);

    private int BatchSize =>
        64 * (int)Math.Clamp(Math.Min(replications / 1024.0, 3e9 / (TypicalEvents * starts.Count * line.Stations * 64)), 1, 128);

    public static IStudy Read(Reading job)
    {
        var model = PlantReader.Read(job);
        Fields table = job.Top.Sub("coupling"),
            run = job.Top.Sub("run");
        long replications = (long)run.Number("replications", Allowed.Count(2, RunPlan.MostReplications), 1000);
        long audited = (long)table.Number("audit", Allowed.Count(0, RunPlan.MostReplications), Math.Min(replications, 1000));
        double? cap = table.Number("max_time", Allowed.Positive);
        bool isListed = table["starts"] is ListNode;
        string name =
            isListed ? "given"
            : table.Choice("starts", "extremes", "published") == 0 ? "extremes"
            : "published";
        if (
            job.Problems.Count == 0
            && (model.Length < 2 ? "a single station" : Engine.PotentialEvents.Obstacle(model, false)) is { } feature
        )
        {
            job.Top.Error(
                "line",
                "must be a never-starved line of two or more exponential single servers with finite buffers for a coupling "
                    + $"study, and has {feature}."
            );
        }

        job.Problems.StopIfAny();

        var line = new MarkovLine(model);
        if (cap * line.TotalRate > MostEvents)
        {
            table.Error(
                "max_time",
                $"allows more than the limit of {MostEvents:N0} potential events. It may be up to {MostEvents / line.TotalRate:G3}."
            );
        }

        if (name == "extremes" && line.Stations > MostExtremes)
            table.Error("starts", $"\"extremes\" runs a path for each station, and is limited to {MostExtremes}. Use \"published\".");
        double limit = cap ?? Math.Min(MostEvents, Math.Max(1e8, 1000 * Typical(line))) / line.TotalRate;
        table.Record("max_time", Json.Number(limit));
        var starts =
            isListed ? ReadStarts(table, line)
            : name == "extremes" ? line.ExtremeStarts()
            : line.PublishedStarts();
        return new CouplingStudy(
            line,
            name,
            starts,
            replications,
            line.Stations > MostExtremes ? 0 : Math.Min(audited, replications),
            limit,
            job.Basics
        );
    }

    public JsonObject Run(Session session, Context context)
    {
        var tally = new CouplingTally();
        using var kept = session.Keep("tally", tally.Write, tally.Add);
        Replications.Map(
            session,
            BatchSize,
            0,
            tally.Replications,
            replications,
            batch => Binary.Pack(writer => writer.WriteStruct(batch)),
            (_, answer) => tally.Add(answer)
        );
        context.Cutting += new Cutting { Steps = tally.Events, CountsEvents = true };

        double confidence = basics.Confidence;
        double[] sorted = [.. tally.Times];
        Array.Sort(sorted);
        JsonObject Share(long hits) =>
            Json.Of(tally.Audited == 0 ? Estimate.Point(double.NaN) : Estimate.OfShare(hits, tally.Audited, confidence));

        // A mean of the replications that did couple would be too low, so with any capped there is only a bound.
        JsonObject Mean(Moments times, long capped) => Json.Of(capped == 0 ? times.Interval(confidence) : Estimate.Point(double.NaN));
        JsonObject point = new() { ["coupling_time"] = Mean(tally.All, tally.Capped) };
        if (IsPublished)
            point["upper_coupling_time"] = Mean(tally.FirstPair, tally.FirstPairCapped);
        if (tally.Capped > 0)
            point["coupling_time_at_least"] = Json.Of(tally.All.Interval(confidence));
        point["quantiles"] = Json.List(
            Percents.Select(percent => Json.Percentile(percent, Estimate.OfQuantile(sorted, percent / 100, confidence)))
        );
        point["segment_length_99"] = Json.Of(Estimate.OfQuantile(sorted, 0.99, confidence));
        (point["starts"], point["replications"], point["capped"], point["max_time"], point["audited"]) = (
            startsName,
            replications,
            tally.Capped,
            Json.Number(cap),
            tally.Audited
        );
        point["crossed"] = Share(tally.Crossed);
        if (IsPublished)
            point["middle_paths_late"] = Share(tally.MiddleLate);
        if (startsName != "extremes")
            point["false_couplings"] = Share(tally.ExtremeLate);
        (point["line_stations"], point["mean_buffer"]) = (line.Stations, Json.Number(line.Buffers.Average()));
        if (basics.WithDetails)
            point["details"] = CouplingPage.Data(Trial(false, 200_000), sorted);
        point["warnings"] = Json.Texts(
            tally.Capped == 0
                ? []
                :
                [
                    $"{tally.Capped:N0} of {replications:N0} replications had not coupled by time {Figures.Count(cap)}. "
                        + "There is no mean, only a lower bound, and no quantile past the cap. Raise coupling.max_time.",
                ]
        );
        return point;
    }

    public byte[] Work(BinaryReader request, Session session, Context context)
    {
        var batch = request.ReadStruct<Batch>();
        var tally = new CouplingTally();
        using var kept = session.Keep("tally", tally.Write, tally.Add);
        for (long next = batch.First + tally.Replications, end = batch.First + batch.Count; next < end;)
        {
            // Past so many events the cap has passed too, but for a chance below 1e-20.
            bool audits = next < audited;
            var trial = Trial(audits, (int)(cap * line.TotalRate + 10 * Math.Sqrt(cap * line.TotalRate) + 50));

            // A group cannot be paused, so the dearer its replications, the fewer it has.
            int group =
                !line.Marks.FitsBytes ? 1
                : trial.LevelsFitBytes
                    ? audits ? 256
                        : int.MaxValue
                : audits ? 16
                : 64;
            int count = (int)Math.Min((audits ? Math.Min(end, audited) : end) - next, group);
            foreach (var meeting in trial.Run((uint)next, count, context.Width))
                tally.Add(meeting, trial.Times((uint)next, meeting), cap, audits, keepTime: next++ < CouplingTally.MostKept);
            if (next < end)
                session.Pulse();
        }
        return Binary.Pack(tally.Write);
    }

    private static double Typical(MarkovLine line) => 0.1 * Math.Pow(line.Stations, 2.5) * Math.Pow(line.Buffers.Average() + 3, 2);

    private static List<long[]> ReadStarts(Fields table, MarkovLine line)
    {
        List<long[]> starts = [];
        string shape =
            $"a list of {line.Stations - 1} numbers: for each station but the last, the jobs that it has served and the next has not";
        table.Raw("starts");
        foreach (var node in table.List("starts", MostStarts, $"each {shape}") ?? [])
        {
            long[] state = node is ListNode list
                ? [.. list.Items.Select(item => (long)(table.Check(item, "starts", Allowed.Count(0, int.MaxValue)) ?? 0))]
                : [];
            if (state.Length != line.Stations - 1)
            {
                table.Problems.Add(node.Place, $"each of coupling.starts must be {shape}.");
            }
            else if (line.IsFeasible(state))
            {
                starts.Add(state);
            }
            else
            {
                table.Problems.Add(
                    node.Place,
                    $"the start [{Spelling.Excerpt(string.Join(", ", state))}] is not feasible. "
                        + "An entry may be up to the next buffer plus "
                        + $"{(line.BlocksAfterService ? "2, or plus 1 if the next station is blocked" : "1")}."
                );
            }
        }
        if (table.Problems.Count == 0 && starts.Count < 2)
            table.Error("starts", "needs at least two states, for paths to meet.");
        return starts;
    }

    private CouplingTrial Trial(bool audits, int mostEvents)
    {
        IReadOnlyList<long[]> middle = audits && IsPublished ? line.MiddleStarts() : [],
            extremes = audits && startsName != "extremes" ? line.ExtremeStarts() : [];
        return new CouplingTrial(line, basics.Seed, [.. starts, .. middle, .. extremes], starts.Count, middle.Count, audits, mostEvents);
    }
}
