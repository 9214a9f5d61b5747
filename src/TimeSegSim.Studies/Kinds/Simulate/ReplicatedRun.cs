using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>Independent replications. Under a precision: a pilot, and then only the replications that are missing.</summary>
/// <param name="target">The measure that a precision applies to.</param>
internal sealed class ReplicatedRun(IReplicated model, RunPlan plan, int target, double confidence)
{
    /// <summary>The first measures, whose single values are kept for percentiles, and of how many replications.</summary>
    public const int KeptMeasures = 3,
        MostKept = 100_000;

    private Moments[] moments = new Moments[model.MeasureCount];
    private List<double> kept = [];
    private long stageStart,
        done,
        end = plan.Replications ?? 1;

    public static byte[] Work(IReplicated model, BinaryReader request, Session session, VectorWidth width)
    {
        var batch = request.ReadStruct<Batch>();
        return Replications.Run(model, batch, session, width, values =>
            Binary.Pack(writer => Summarise(values, model.MeasureCount, batch.First, writer))
        );
    }

    public (Estimate[] Estimates, JsonObject Account, List<string> Warnings) Run(Session session)
    {
        using var state = session.Keep(
            "run",
            writer =>
            {
                writer.WriteStruct((stageStart, done, end));
                writer.WriteArray<Moments>(moments);
                writer.WriteArray<double>([.. kept]);
            },
            reader =>
            {
                (stageStart, done, end) = reader.ReadStruct<(long, long, long)>();
                moments = reader.ReadArray<Moments>();
                kept = [.. reader.ReadArray<double>()];
            }
        );

        for (; ; (stageStart, end) = (end, (long)Math.Min(plan.Cap, Math.Max(end + 1, Needed()))))
        {
            Replications.Map(
                session,
                Replications.BatchSize(model, end - stageStart),
                stageStart,
                done,
                end,
                batch => Binary.Pack(writer => writer.WriteStruct(batch)),
                (batch, answer) =>
                {
                    var part = answer.ReadArray<Moments>();
                    for (int measure = 0; measure < part.Length; measure++)
                        moments[measure].Add(part[measure]);
                    kept.AddRange(answer.ReadArray<double>());
                    done += batch.Count;
                }
            );
            if (!(Needed() > done) || done >= plan.Cap)
                break;
        }

        JsonObject account = new()
        {
            ["unit"] = plan.Unit,
            ["length"] = Json.Number(plan.Window.End),
            ["warmup"] = Json.Number(plan.Window.Warmup),
            ["replications"] = done,
        };
        if (plan.Precision is { } precision)
        {
            account["pilot_replications"] = plan.Replications;
            account["replications_needed"] = Json.Number(Needed());
            account["replications_needed_if_variance_known"] = Json.Number(
                moments[target].NeededIfVarianceKnown(precision.HalfWidthAt(moments[target].Mean), confidence)
            );
        }
        else if (done > 1)
        {
            account["replications_for_one_percent"] = Json.Number(moments[target].Needed(0.01 * moments[target].Mean, confidence));
        }
        List<string> warnings = [];
        if (done == 1)
        {
            warnings.Add(
                "One replication is a single observation, so it has no interval: nothing shows how far another would differ. "
                    + "Set run.replications to 10 or more for one."
            );
        }

        if (Needed() > done)
        {
            warnings.Add(
                $"The precision was not reached within the cap of {Figures.Count(plan.Cap)} replications; "
                    + $"it needs about {Figures.Count(Needed())}. Raise run.max_replications."
            );
        }

        return ([.. moments.Select(measure => measure.Interval(confidence))], account, warnings);
    }

    public long Missing(int measure) => done - moments[measure].Count;

    /// <summary>Percentiles of one replication's result: what a single shift may bring, as against the mean of many.</summary>
    public JsonArray Percentiles(int measure, IEnumerable<double> percents)
    {
        double[] sorted = [.. kept.Where((value, i) => i % KeptMeasures == measure && double.IsFinite(value))];
        Array.Sort(sorted);
        return Json.List(
            sorted.Length < 2
                ? []
                : percents.Select(percent => Json.Percentile(percent, Estimate.OfQuantile(sorted, percent / 100, confidence)))
        );
    }

    [MethodImpl(Jit.Hot)]
    private static void Summarise(ReadOnlySpan<double> values, int measures, long first, BinaryWriter writer)
    {
        var moments = new Moments[measures];
        List<double> kept = [];
        for (long replication = first; !values.IsEmpty; values = values[measures..], replication++)
        {
            for (int measure = 0; measure < moments.Length; measure++)
                moments[measure].Add(values[measure]);
            if (replication < MostKept)
                kept.AddRange(values[..KeptMeasures]);
        }

        writer.WriteArray<Moments>(moments);
        writer.WriteArray<double>([.. kept]);
    }

    private double Needed() =>
        plan.Precision is { } precision ? moments[target].Needed(precision.HalfWidthAt(moments[target].Mean), confidence) : double.NaN;
}
