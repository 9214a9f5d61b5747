using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.LongRuns;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs;

/// <summary>A model and a run length in, estimates out.</summary>
internal static class Runner
{
    public static RunResult Run(IScenario scenario, Basics basics, Session session, Context context) =>
        scenario.Plan.Replications is not null
            ? new ReplicatedRun(scenario, basics.Confidence).Run(session)
            : new LongRun(scenario, basics, context).Run(session);

    public static bool UsesOneCore(IScenario scenario) => scenario is { IsCutInTime: false, Plan.Replications: null, MaySpread: false };

    /// <summary>Null unless it is the run's fixed length that keeps it on one core.</summary>
    public static string? AllCoresCure(IScenario scenario) =>
        UsesOneCore(scenario) && scenario.Plan.Length is not null && !scenario.Odds.IsDeterministic
            ? $"A run of a fixed length on the event list cannot be cut in time. To use all the cores, "
            + $"give run.precision in place of run.{(scenario.Plan.InJobs ? "jobs" : "horizon")}, or use run.replications."
            : null;

    /// <summary>Does a work item that <see cref="Run"/> handed out.</summary>
    public static byte[] Work(IScenario scenario, RecordReader request, Session session, VectorWidth width) =>
        scenario.Plan.Replications is not null ? ReplicatedRun.Work(scenario, Batch.Read(request), session, width)
        : scenario.Track(width) is { } track ? Round.Work(request, track.Model, width)
        : PooledPath.Work(scenario, request, session, width);
}
