using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Replicating;

/// <summary>Independent replications. Under a precision: a pilot, and then only the replications that are missing.</summary>
internal sealed class ReplicatedRun
{
    private const string Answer = "tally";
    private static readonly double[] UsualPercents = [5, 50, 95];
    private readonly IScenario scenario;
    private readonly RunPlan plan;
    private readonly MeasureList measures;
    private readonly ReplicationTally tally;
    private readonly double confidence;
    private long stageStart,
        done,
        end;

    public ReplicatedRun(IScenario scenario, double confidence)
    {
        (this.scenario, plan, measures, this.confidence) = (scenario, scenario.Plan, scenario.MeasureList, confidence);
        (tally, end) = (new ReplicationTally(measures.Count), plan.Replications ?? 1);
    }

    private Moments Target => tally.ByMeasure[measures.IndexOf(scenario.Target)];

    /// <summary>NaN without a precision.</summary>
    private double Needed => plan.Precision is { } precision ? Target.Needed(precision.HalfWidthAt(Target.Mean), confidence) : double.NaN;

    public static byte[] Work(IScenario scenario, Batch batch, Session session, VectorWidth width)
    {
        using var replications = new Replications(scenario, batch, width);
        var tally = new ReplicationTally(scenario.MeasureList.Count);
        tally.Add(replications.Run(session), batch.First);
        return Packet.Of(Answer, tally.Write);
    }

    public RunResult Run(Session session)
    {
        using var state = session.Keep("run", Write, Restore);
        for (; ; (stageStart, end) = (end, (long)Math.Min(plan.Cap, Math.Max(end + 1, Needed))))
        {
            new Batches(stageStart, end, Batch.SizeFor(scenario, end - stageStart)).Map(session, done, (batch, answer) =>
            {
                tally.Add(answer.Open(Answer));
                done += batch.Count;
            });
            if (!(Needed > done) || done >= plan.Cap)
                break;
        }
        return new RunResult(measures.Bounded(tally.ByMeasure.Select(moments => moments.Interval(confidence))), Account(), [.. Warnings()])
        {
            Unfinished = done - tally.ByMeasure[measures.IndexOf(Measures.FlowTime)].Count,
            Spread =
                plan.Replications > 1
                    ? [.. measures.All.Take(ReplicationTally.KeptMeasures).Select((one, i) => (one.Measure, Spread(i)))]
                    : [],
        };
    }

    private Percentile[] Spread(int measure) =>
        tally.Sorted(measure) is { Length: > 1 } sorted
            ? [.. plan.Percentiles.Union(UsualPercents).Order().Select(percent => Percentile.Of(percent, sorted, confidence))]
            : [];

    private ReplicationAccount Account()
    {
        var account = new ReplicationAccount(scenario.EngineName, confidence, plan.Unit, plan.Window.End, plan.Window.Warmup, done);
        return plan.Precision is { } precision
            ? account with
            {
                PilotReplications = plan.Replications,
                ReplicationsNeeded = Needed,
                ReplicationsNeededIfVarianceKnown = Target.NeededIfVarianceKnown(precision.HalfWidthAt(Target.Mean), confidence),
            }
            : account with
            {
                ReplicationsForOnePercent = done > 1 ? Target.Needed(0.01 * Target.Mean, confidence) : null,
            };
    }

    private IEnumerable<string> Warnings()
    {
        if (done == 1)
        {
            yield return "One replication is a single observation, so it has no interval: nothing shows how far another would differ. "
                + "Set run.replications to 10 or more for one.";
        }
        if (Needed > done)
        {
            yield return $"The precision was not reached within the cap of {Figures.Count(plan.Cap)} replications; "
                + $"it needs about {Figures.Count(Needed)}. Raise run.max_replications.";
        }
    }

    private void Write(RecordWriter writer)
    {
        writer.Put("stage_start", stageStart);
        writer.Put("done", done);
        writer.Put("end", end);
        tally.Write(writer);
    }

    private void Restore(RecordReader reader)
    {
        (stageStart, done, end) = (reader.Long("stage_start"), reader.Long("done"), reader.Long("end"));
        tally.Add(reader);
    }
}
