using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Coupling;

/// <summary>
/// The coupling of the recursion's paths, in jobs. For a plain exponential line it is a part of <see cref="CouplingStudy"/>.
/// </summary>
/// <param name="first">Its work items are numbered from here, after any others of the study.</param>
internal sealed class JobCouplingStudy(Plant plant, long first, long replications, long mostJobs, Basics basics) : IStudy
{
    public const string MostJobsKey = "max_jobs";
    private const string Answer = "jobs";

    /// <summary>Every count is kept, for the quantiles.</summary>
    private const int MostReplications = 1_000_000,
        InBatch = 16 * JobCoupling.Group;

    /// <summary>By default a replication that never meets takes about so many completions, within these numbers of jobs.</summary>
    private const double UsualCompletions = 4e6,
        FewestUsualJobs = 1e4,
        MostUsualJobs = 1e6,
        MostCompletions = 1e10;

    /// <summary>A rough guess, for <c>check</c> alone.</summary>
    private const int TypicalJobs = 2000;

    private long? headStart;

    public string Plan =>
        $"{Figures.Count(replications, "replication")} of an empty and a running plant of {Figures.Count(plant.Length, "station")}, "
        + $"each until they meet or for {Figures.Count(mostJobs)} jobs.";

    public double Size => (double)replications * TypicalJobs * plant.Length;

    /// <summary>A default is left out of the resolved job, whose hash has never had one.</summary>
    public static long ReadMostJobs(Fields table, Plant plant) =>
        (long)(
            table.Number(MostJobsKey, Allowed.Count(1, (long)(MostCompletions / Math.Max(1, plant.Length))))
            ?? Math.Clamp(FewestUsualJobs * Math.Ceiling(UsualCompletions / FewestUsualJobs / plant.Length), FewestUsualJobs, MostUsualJobs)
        );

    public static IStudy Read(Reading job, Plant plant, Fields table, Fields run)
    {
        long replications = (long)run.Number("replications", Allowed.Count(2, MostReplications), 1000);
        foreach (string key in new[] { "starts", "audit", "max_time" }.Where(table.Has))
        {
            table.Error(
                key,
                "is only for a never-starved row of two or more exponential single servers with finite buffers. "
                    + $"This plant's paths are compared job by job; remove it, and limit them with coupling.{MostJobsKey}."
            );
        }

        if (ScenarioReader.Fits(EngineChoice.Recursion, plant, "have a coupling study", job))
            Resolution.Check(plant, job.Top);
        if (ScenarioReader.WhyNotSteady(plant) is { } reason)
            job.Top.Error("line", $"has no steady state for its paths to meet in: {reason}.");
        return new JobCouplingStudy(plant, 0, replications, ReadMostJobs(table, plant), job.Basics);
    }

    public PointResult Run(Session session, Context context) =>
        AddTo(new CouplingResult(replications, plant.Length, MeanBuffer()), session);

    public CouplingResult AddTo(CouplingResult result, Session session)
    {
        List<double> jobs = [];
        using var kept = session.Keep(Answer, writer => Write(writer, jobs), reader => jobs.AddRange(reader.Doubles(Answer)));
        new Batches(first, first + replications, InBatch).Map(
            session,
            first + jobs.Count,
            (_, answer) => jobs.AddRange(answer.Open(Answer).Doubles(Answer))
        );
        int capped = jobs.Count(double.IsInfinity);
        var mean = Moments.Of(jobs.Select(count => Math.Min(count, mostJobs))).Interval(basics.Confidence);
        double[] sorted = [.. jobs.Order()];
        string warning =
            $"{capped:N0} of {replications:N0} pairs of paths had not met after {mostJobs:N0} jobs, so coupling_jobs has only a lower "
                + "bound. "
            + $"Raise coupling.{MostJobsKey}. Fixed times, or parallel servers that seldom wait, may keep paths apart for ever.";
        return result with
        {
            CouplingJobs = capped == 0 ? mean : Estimate.Point(double.NaN),
            CouplingJobsAtLeast = capped == 0 ? null : mean,
            JobsQuantiles = [.. CouplingResult.Percents.Select(percent => Percentile.Of(percent, sorted, basics.Confidence))],
            JobsReplications = replications,
            Warnings = [.. result.Warnings ?? [], .. capped == 0 ? [] : new[] { warning }],
        };
    }

    public byte[] Work(RecordReader request, Session session, Context context) => Work(Batch.Read(request), session, context.Width);

    public byte[] Work(Batch batch, Session session, VectorWidth width)
    {
        List<double> jobs = [];
        using var kept = session.Keep(Answer, writer => Write(writer, jobs), reader => jobs.AddRange(reader.Doubles(Answer)));
        using var coupling = new JobCoupling(plant, basics.Seed, mostJobs, width);
        long earlier = headStart ??= coupling.HeadStart();
        while (jobs.Count < batch.Count)
        {
            jobs.AddRange(
                coupling.Run((uint)(batch.First - first + jobs.Count), Math.Min(JobCoupling.Group, batch.Count - jobs.Count), earlier)
            );
            if (jobs.Count < batch.Count)
                session.Pulse();
        }

        return Packet.Of(Answer, writer => Write(writer, jobs));
    }

    private static void Write(RecordWriter writer, List<double> jobs) => writer.Put(Answer, CollectionsMarshal.AsSpan(jobs));

    private double MeanBuffer() =>
        plant.Layout.Links.Where(link => link is { IsLimited: true, IsReturn: false })
            .Select(link => (double)link.Places - plant.Stations[link.To].Seats)
            .DefaultIfEmpty()
            .Average();
}
