using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Replicating;

/// <summary>Independent replications. Under a precision: a pilot, and then only the replications that are missing.</summary>
internal sealed class ReplicatedRun
{
    private const string Answer = "tally";

    /// <summary>A stage that waits for rare events multiplies the replications by at most this, since the next may need no more.</summary>
    private const double MostGrowth = 8;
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
        (tally, end) = (new ReplicationTally(), plan.Replications ?? 1);
    }

    private Moments Target => tally[measures.IndexOf(scenario.Target)];

    public static byte[] Work(IScenario scenario, Batch batch, Session session, VectorWidth width)
    {
        using var replications = new Replications(scenario, batch, width, withOwnPercentiles: false);
        var values = replications.Run(session);
        replications.Tally.Add(values, replications.Measures);
        replications.Tally.Keep(values, replications.Measures, batch.First);
        return Packet.Of(Answer, replications.Tally.Write);
    }

    public RunResult Run(Session session)
    {
        using var state = session.Keep("run", Write, Restore);
        while (true)
        {
            new Batches(stageStart, end, Batch.SizeFor(scenario, end - stageStart)).Map(session, done, (batch, answer) =>
            {
                tally.Add(answer.Open(Answer));
                done += batch.Count;
            });
            var appraisal = tally.Appraise(scenario, done, confidence);
            double needed = Needed(appraisal);
            if (!(needed > done) || done >= plan.Cap)
                return Conclude(appraisal, needed);
            (stageStart, end) = (end, (long)Math.Min(plan.Cap, needed));
        }
    }

    /// <summary>NaN without a precision.</summary>
    private double Needed(Appraisal appraisal)
    {
        if (plan.Precision?.HalfWidthAt(Target.Mean) is not { } wanted)
            return double.NaN;
        double plain = Target.Needed(wanted, confidence),
            widened = done * PortableMath.Pow(appraisal.Values[scenario.Target].HalfWidth / wanted, 2),
            patient = Math.Ceiling(Math.Max(widened, done * appraisal.Rarity?.Longer ?? 0));
        return patient > done ? Math.Max(plain, Math.Min(patient, MostGrowth * done)) : plain;
    }

    private RunResult Conclude(Appraisal appraisal, double needed) =>
        new(appraisal.Values, Account(needed), [.. Warnings(needed), .. appraisal.Warnings()])
        {
            Unfinished = done - tally[measures.IndexOf(Measures.FlowTime)].Count,
            Spread =
                plan.Replications > 1
                    ? [.. measures.All.Take(ReplicationTally.KeptMeasures).Select((one, i) => (one.Measure, Spread(i)))]
                    : [],
        };

    private Percentile[] Spread(int measure) =>
        tally.Sorted(measure) is { Length: > 1 } sorted
            ? [.. plan.Percentiles.Union(UsualPercents).Order().Select(percent => Percentile.Of(percent, sorted, confidence))]
            : [];

    private ReplicationAccount Account(double needed)
    {
        var account = new ReplicationAccount(scenario.EngineName, confidence, plan.Unit, plan.Window.End, plan.Window.Warmup, done);
        return plan.Precision is { } precision
            ? account with
            {
                PilotReplications = plan.Replications,
                ReplicationsNeeded = needed,
                ReplicationsNeededIfVarianceKnown = Target.NeededIfVarianceKnown(precision.HalfWidthAt(Target.Mean), confidence),
            }
            : account with
            {
                ReplicationsForOnePercent = done > 1 ? Target.Needed(0.01 * Target.Mean, confidence) : null,
            };
    }

    private IEnumerable<string> Warnings(double needed)
    {
        if (scenario.Edition == Edition.First && done > 1)
            yield return ReplicationTally.EarlierEdition;
        if (done == 1)
        {
            yield return "One replication is a single observation, so it has no interval: nothing shows how far another would differ. "
                + "Set run.replications to 10 or more for one.";
        }
        if (needed > done)
        {
            yield return $"The precision was not reached within the cap of {Figures.Count(plan.Cap)} replications; "
                + $"it needs about {Figures.Count(needed)}. Raise run.max_replications.";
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
