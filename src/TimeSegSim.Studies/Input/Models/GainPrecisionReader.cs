using System.Text.Json.Nodes;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Takes a precision out of <c>[run]</c>, for a kind in which it is of differences. The kind's variants read the rest.</summary>
internal sealed class GainPrecisionReader
{
    private const int UsualMostReplications = 10_000;

    private readonly Reading job;
    private readonly Precision? precision;
    private readonly double most;
    private readonly JsonObject resolved;

    public GainPrecisionReader(Reading job)
    {
        (this.job, Run) = (job, job.Top.Sub("run"));
        precision = RunPlanReader.ReadPrecision(Run);
        most = precision is null ? 0 : Run.Number("max_replications", Allowed.Count(2, RunPlan.MostReplications), UsualMostReplications);
        resolved = Run.Resolved ?? [];

        // The order of the resolved job's keys is part of its hash, and the variants record [run] after [line].
        job.Top.Resolved?.Remove("run");
        Run.SkipRest();
        job.Top.SkipRest();
    }

    public Fields Run { get; }

    public TableNode Rest => precision is null ? Run.Table : Run.Table.Without("precision", "half_width", "max_replications");

    /// <summary>Null if the job has none. Call it after the variant that stands for the job, which records a new <c>[run]</c>.</summary>
    /// <param name="designs">So many are observed in all.</param>
    public GainPrecision? Finish(AlternativeReader variants, long designs)
    {
        foreach (var (key, value) in resolved)
            job.Top.Resolved?["run"]?[key] = value?.DeepClone();
        if (precision is not { } asked)
            return null;
        return new GainPrecision(
            asked.IsRelative ? asked : asked with { Value = variants.InMeasure(Run, "half_width", asked.Value) ?? 0 },
            (long)Math.Min(most, Observations.Most / designs));
    }
}
