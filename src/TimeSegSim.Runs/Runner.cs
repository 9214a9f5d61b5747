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

    /// <summary>Does a work item that <see cref="Run"/> handed out.</summary>
    public static byte[] Work(IScenario scenario, RecordReader request, Session session, VectorWidth width) =>
        scenario.Plan.Replications is null && scenario.Track(width) is { } track
            ? Round.Work(request, track.Model, width)
            : ReplicatedRun.Work(scenario, Batch.Read(request), session, width);
}
