using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[run]</c>.</summary>
internal static class RunPlanReader
{
    /// <summary>Years of work on a large cluster.</summary>
    private const double MostSteps = 1e16;

    private const long MostJobs = 1_000_000_000_000_000;
    private const int Pilot = 30;
    private static readonly Allowed Percents = new(0.001, 99.999, "a percentage between 0 and 100, such as 95");
    private static readonly Allowed Shares = new(1e-7, 0.5,
        "a share of the mean from 1e-7 to 0.5, such as 0.01 for 1%")
    { TakesPercent = true };

    /// <param name="replications">For kinds that always replicate, the number when the job gives none.</param>
    public static RunPlan Read(Fields run, long? replications = null)
    {
        double? horizon = run.Number("horizon", Allowed.PositiveTime),
            jobs = run.Number("jobs", Allowed.Count(1, MostJobs));
        var precision = replications is null ? ReadPrecision(run) : null;
        bool hasLength = run.Has("horizon") || run.Has("jobs"),
            hasPrecision = replications is null && (run.Has("precision") || run.Has("half_width"));
        if (run.Has("horizon") && run.Has("jobs"))
            run.Error("jobs", "and horizon are both given. Keep one: the length in finished jobs, or in time.");
        if (!hasLength && (!hasPrecision || run.Has("replications")))
        {
            string other = replications is null && !hasPrecision ? ", or precision = 0.01" : "";
            run.Error("horizon", $"is missing. Give the run a length under [run]: horizon = 1e6 (time) or jobs = 1e6{other}.");
        }

        replications = ReadReplications(run, replications ?? (hasLength && hasPrecision ? Pilot : null), hasPrecision);
        bool inJobs = !run.Has("horizon"),
            stationary = run.Choice("start", "empty", "stationary") == 1;
        double cap =
            !hasPrecision ? 0
            : replications is null ? run.Number("max_jobs", Allowed.Count(1000, MostJobs), 1e10)
            : run.Number("max_replications", Allowed.Count(2, RunPlan.MostReplications), 1e7);
        if (hasPrecision && replications > cap)
            replications = (long)cap;
        double? warmup = ReadWarmup(run, inJobs, replications is not null, stationary);
        if (warmup >= (horizon ?? jobs ?? (hasPrecision ? cap / 2 : null)))
            run.Error("warmup", "must be shorter than the run, whose length includes it.");
        double[] percentiles = [.. (run.Numbers("percentiles", Percents, 20) ?? []).Distinct()];
        return new RunPlan(inJobs, horizon ?? jobs, warmup, replications, precision, cap, percentiles, stationary);
    }

    /// <summary>Refuses a run that would never end, or whose half-width is not in the unit of what it is for.</summary>
    public static void Check(IScenario scenario, Fields run)
    {
        if (run.Table["half_width"] is NumberNode { Written.Kind: var kind } width && kind != scenario.Target.Unit)
        {
            run.Error("half_width",
                $"is {width.Shown}, but it is that of the {scenario.Target.Label}, which is a {(kind == Unit.Rate ? "time" : "rate")}.");
        }

        if (scenario.Steps * (scenario.Plan.Replications ?? 1) is not <= MostSteps and var steps)
        {
            run.Error(
                scenario.Plan.InJobs ? "jobs" : "horizon",
                $"would take about {steps:0.#e0} steps, and the limit is {MostSteps:0e0}. Shorten the run, or check the units."
            );
        }
    }

    public static Precision? ReadPrecision(Fields run)
    {
        var (relative, absolute) = (run.Number("precision", Shares),
            run.Number("half_width", Allowed.Positive with { TakesAnyUnit = true }));
        if (relative is not null && absolute is not null)
        {
            run.Error(
                "half_width",
                "and precision are both given. Keep one: precision is a share of the mean, and half_width is in the measure's unit."
            );
        }
        return (relative ?? absolute) is { } value ? new Precision(value, IsRelative: relative is not null) : null;
    }

    private static long? ReadReplications(Fields run, long? usual, bool hasPrecision)
    {
        long? replications = (long?)run.Number("replications", Allowed.Count(1, RunPlan.MostReplications)) ?? usual;
        if (replications is not null)
            run.Record("replications", replications);
        if (hasPrecision && replications < 2)
            run.Error("replications", "is the pilot's size when a precision is asked for, so it must be 2 or more.");
        return replications;
    }

    private static double? ReadWarmup(Fields run, bool inJobs, bool replicated, bool stationary)
    {
        if (run["warmup"] is TextNode { Value: "auto" } || (!run.Has("warmup") && !replicated && !stationary))
        {
            if (replicated)
            {
                run.Error(
                    "warmup",
                    "cannot be \"auto\" with replications, which must all drop the same. Give a number: "
                        + "one long run of the line shows what it needs."
                );
            }

            run.Record("warmup", "auto");
            return null;
        }
        var allowed = inJobs ? Allowed.Count(0, MostJobs) : Allowed.Time;
        return run.Number("warmup", allowed with { Words = $"{allowed.Words}, or \"auto\"" }, 0);
    }
}
