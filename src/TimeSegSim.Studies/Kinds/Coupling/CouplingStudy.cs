using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Coupling;

/// <summary>Where a coupling study's paths start, and what those starts are called.</summary>
internal sealed record CouplingStarts(string Name, IReadOnlyList<long[]> States)
{
    public const string Extremes = "extremes",
        Published = "published",
        Given = "given";
}

/// <summary>How long bounding paths take to meet (Hoseyni-Nasab and Andradóttir, 1998, sections 3 and 4).</summary>
/// <param name="audited">The first so many replications also run the middle and extreme paths and watch for crossings, which costs several
/// times more.</param>
internal sealed class CouplingStudy(MarkovLine line, CouplingStarts starts, long replications, long audited, double cap, Basics basics)
    : IStudy
{
    private const int MostStarts = 200,
        MostEvents = 2_000_000_000,
        MostExtremes = 200,
        MostEventsDrawn = 200_000;

    /// <summary>
    /// A batch is whole vectors of replications: one for so many in the study, unless it would pass so many station steps.
    /// </summary>
    private const int Lanes = 64,
        MostVectorsInBatch = 128;
    private const double ReplicationsForVector = 1024,
        MostStepsInBatch = 3e9;

    private const string Answer = "tally";

    /// <summary>Counting in jobs is far dearer than in events, so it is done for as many replications as the paper had.</summary>
    private const int MostInJobs = 100;

    /// <summary>Null if the recursion does not take the line.</summary>
    public JobCouplingStudy? InJobs { get; private init; }

    public string Plan =>
        $"{Figures.Count(replications, "replication")} of {starts.States.Count} {starts.Name} paths on a line of "
        + $"{Figures.Count(line.Stations, "station")}, each until they meet or until time {Figures.Count(cap)}.";

    public double Size => replications * TypicalEvents * starts.States.Count;

    private bool IsPublished => starts.Name == CouplingStarts.Published;

    /// <summary>A rough fit to the paper's Table 3. It only sizes work items and the default cap.</summary>
    private double TypicalEvents => Typical(line);

    private int BatchSize
    {
        get
        {
            double affordable = MostStepsInBatch / (TypicalEvents * starts.States.Count * line.Stations * Lanes);
            return Lanes * (int)Math.Clamp(Math.Min(replications / ReplicationsForVector, affordable), 1, MostVectorsInBatch);
        }
    }

    public static IStudy Read(Reading job)
    {
        var plant = PlantReader.Read(job);
        Fields table = job.Top.Sub("coupling"),
            run = job.Top.Sub("run");
        if (job.Problems.Count > 0)
        {
            table.SkipRest();
            run.SkipRest();
            job.Problems.StopIfAny();
        }

        if (plant.Length < 2 || EngineChoice.PotentialEvents.Obstacle(plant.Features) is not null)
            return JobCouplingStudy.Read(job, plant, table, run);
        long replications = (long)run.Number("replications", Allowed.Count(2, RunPlan.MostReplications), 1000);
        long audited = (long)table.Number("audit", Allowed.Count(0, RunPlan.MostReplications), Math.Min(replications, 1000));
        double? cap = table.Number("max_time", Allowed.PositiveTime);
        string[] names = [CouplingStarts.Extremes, CouplingStarts.Published];
        string name = table["starts"] is ListNode ? CouplingStarts.Given : names[table.Choice("starts", names)];
        var inJobs = new JobCouplingStudy(
            plant,
            replications,
            Math.Min(replications, MostInJobs),
            JobCouplingStudy.ReadMostJobs(table, plant),
            job.Basics
        );
        job.Problems.StopIfAny();

        var line = new MarkovLine(plant);
        if (cap * line.TotalRate > MostEvents)
        {
            table.Error(
                "max_time",
                $"allows more than the limit of {MostEvents:N0} potential events. It may be up to {MostEvents / line.TotalRate:G3}."
            );
        }

        if (name == CouplingStarts.Extremes && line.Stations > MostExtremes)
            table.Error("starts", $"\"extremes\" runs a path for each station, and is limited to {MostExtremes}. Use \"published\".");
        double limit = cap ?? Math.Min(MostEvents, Math.Max(1e8, 1000 * Typical(line))) / line.TotalRate;
        table.Record("max_time", Json.Number(limit));
        var states =
            name == CouplingStarts.Given ? ReadStarts(table, line)
            : name == CouplingStarts.Extremes ? line.ExtremeStarts()
            : line.PublishedStarts();
        audited = line.Stations > MostExtremes ? 0 : Math.Min(audited, replications);
        return new CouplingStudy(line, new CouplingStarts(name, states), replications, audited, limit, job.Basics)
        {
            InJobs = plant.Edition != Edition.First && EngineChoice.Recursion.Obstacle(plant.Features) is null ? inJobs : null,
        };
    }

    public PointResult Run(Session session, Context context)
    {
        var tally = new CouplingTally();
        using var kept = session.Keep("tally", tally.Write, tally.Add);

        // A run that resumes while counting jobs must leave their unfinished items to that count.
        if (tally.Replications < replications)
            new Batches(0, replications, BatchSize).Map(session, tally.Replications, (_, answer) => tally.Add(answer.Open(Answer)));
        context.Cutting += new Cutting { Steps = tally.Events, CountsEvents = true };

        double confidence = basics.Confidence;
        double[] sorted = [.. tally.Times];
        Array.Sort(sorted);
        var unknown = Estimate.Point(double.NaN);
        Estimate Share(long hits) => tally.Audited == 0 ? unknown : Estimate.OfShare(hits, tally.Audited, confidence);

        // A mean of the replications that did couple would be too low, so with any capped there is only a bound.
        Estimate Mean(Moments times, long capped) => capped == 0 ? times.Interval(confidence) : unknown;
        string warning =
            $"{tally.Capped:N0} of {replications:N0} replications had not coupled by time {Figures.Count(cap)}. "
            + "There is no mean, only a lower bound, and no quantile past the cap. Raise coupling.max_time.";
        var result = new CouplingResult(replications, line.Stations, line.Buffers.Average())
        {
            CouplingTime = Mean(tally.All, tally.Capped),
            UpperCouplingTime = IsPublished ? Mean(tally.FirstPair, tally.FirstPairCapped) : null,
            CouplingTimeAtLeast = tally.Capped > 0 ? tally.All.Interval(confidence) : null,
            Quantiles = [.. CouplingResult.Percents.Select(percent => Percentile.Of(percent, sorted, confidence))],
            SegmentLength99 = Estimate.OfQuantile(sorted, 0.99, confidence),
            Starts = starts.Name,
            Capped = tally.Capped,
            MaxTime = cap,
            Audited = tally.Audited,
            Crossed = Share(tally.Crossed),
            MiddlePathsLate = IsPublished ? Share(tally.MiddleLate) : null,
            FalseCouplings = starts.Name != CouplingStarts.Extremes ? Share(tally.ExtremeLate) : null,
            Details = basics.WithDetails ? CouplingPage.Data(Trial(false, MostEventsDrawn), sorted) : null,
            Warnings = tally.Capped == 0 ? [] : [warning],
        };
        return InJobs?.AddTo(result, session) ?? result;
    }

    public byte[] Work(RecordReader request, Session session, Context context)
    {
        var batch = Batch.Read(request);
        if (batch.First >= replications && InJobs is not null)
            return InJobs.Work(batch, session, context.Width);
        var tally = new CouplingTally();
        using var kept = session.Keep("tally", tally.Write, tally.Add);
        for (long next = batch.First + tally.Replications, end = batch.First + batch.Count; next < end;)
        {
            // Past so many events the cap has passed too, but for a chance below 1e-20.
            bool audits = next < audited;
            var trial = Trial(audits, (int)(cap * line.TotalRate + 10 * Math.Sqrt(cap * line.TotalRate) + 50));

            // A group cannot be paused, so the dearer its replications, the fewer it has.
            int group = (line.Marks.FitsBytes, trial.LevelsFitBytes, audits) switch
            {
                (false, _, _) => 1,
                (_, true, true) => 4 * Lanes,
                (_, true, false) => int.MaxValue,
                (_, false, true) => Lanes / 4,
                (_, false, false) => Lanes,
            };
            int count = (int)Math.Min((audits ? Math.Min(end, audited) : end) - next, group);
            foreach (var meeting in trial.Run((uint)next, count, context.Width))
                tally.Add(meeting, trial.Times((uint)next, meeting), cap, audits, keepTime: next++ < CouplingTally.MostKept);
            if (next < end)
                session.Pulse();
        }
        return Packet.Of(Answer, tally.Write);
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
            extremes = audits && starts.Name != CouplingStarts.Extremes ? line.ExtremeStarts() : [];
        return new CouplingTrial(line, basics.Seed, new CouplingPaths(starts.States, middle, extremes), watchOrder: audits, mostEvents);
    }
}
