using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Lines;

/// <summary>The half-width to reach, as a share of the mean or in the measure's own unit.</summary>
internal readonly record struct Precision(double Value, bool IsRelative)
{
    public double HalfWidthAt(double mean) => IsRelative ? Value * Math.Abs(mean) : Value;
}

/// <summary>What <c>[run]</c> asks for. Lengths include the warm-up.</summary>
/// <param name="Length">Null when a precision decides it, and then it is in jobs.</param>
/// <param name="Warmup">Null for the automatic rule.</param>
/// <param name="Replications">Null for one long run. With a precision, it is the pilot's size.</param>
/// <param name="Cap">The most jobs, or replications, that a precision may take.</param>
internal sealed record RunPlan(
    bool InJobs,
    double? Length,
    double? Warmup,
    long? Replications,
    Precision? Precision,
    double Cap,
    IReadOnlyList<double> Percentiles,
    bool IsStationary
)
{
    public const long MostReplications = 1_000_000_000;
    private const double MostSteps = 1e16;
    private const int Pilot = 30;
    private static readonly Allowed Percents = new(0.001, 99.999, "a percentage between 0 and 100, such as 95");
    private static readonly Allowed Shares = new(1e-7, 0.5, "a share of the mean from 1e-7 to 0.5, such as 0.01 for 1%");

    public Window Window => new(InJobs, Warmup ?? 0, Length ?? 0);

    /// <summary>A run to a precision is first looked at after so many jobs.</summary>
    public double FirstLook =>
        Math.Ceiling(
            (Warmup ?? 0) + Math.Min(Cap / 2, Math.Clamp(Precision is { IsRelative: true } p ? 0.5 / (p.Value * p.Value) : 0, 20_000, 1e7))
        );

    public string Unit => InJobs ? "jobs" : "time units";

    /// <summary>About how many jobs one replication, or the first look at a long run, has at a given throughput.</summary>
    public double Jobs(double throughput) =>
        Length is not { } length ? FirstLook
        : InJobs ? length
        : length * throughput;

    public int BlockJobs(double throughput) => RecursionModel.BlockJobsFor(Jobs(throughput) * (1 - Window.Warmup / (Length ?? FirstLook)));

    /// <summary>Refuses a run that would never end.</summary>
    public void CheckSize(double stepsInEach, Fields run)
    {
        if (stepsInEach * (Replications ?? 1) is not <= MostSteps and var steps)
        {
            run.Error(
                InJobs ? "jobs" : "horizon",
                $"would take about {steps:0.#e0} steps, and the limit is {MostSteps:0e0}. Shorten the run, or check the units."
            );
        }
    }

    public string Describe() =>
        (Replications is { } count ? $"{(Precision is null ? "" : "At least ")}{Figures.Count(count, "replication")}" : "One long run")
        + (Length is { } length ? $" of {Figures.Count(length)} {Unit}" : $" of at least {FirstLook:N0} jobs, until it is precise enough,");

    /// <param name="replications">For kinds that always replicate, the number when the job gives none.</param>
    public static RunPlan Read(Fields run, long? replications = null)
    {
        double? horizon = run.Number("horizon", Allowed.Positive),
            jobs = run.Number("jobs", Allowed.Count(1, (long)1e15));
        double? relative = replications is null ? run.Number("precision", Shares) : null,
            absolute = replications is null ? run.Number("half_width", Allowed.Positive) : null;
        bool hasLength = run.Has("horizon") || run.Has("jobs"),
            hasPrecision = replications is null && (run.Has("precision") || run.Has("half_width"));
        if (run.Has("horizon") && run.Has("jobs"))
            run.Error("jobs", "and horizon are both given. Keep one: the length in finished jobs, or in time.");
        if (relative is not null && absolute is not null)
        {
            run.Error(
                "half_width",
                "and precision are both given. Keep one: precision is a share of the mean, and half_width is in the measure's unit."
            );
        }

        if (!hasLength && (!hasPrecision || run.Has("replications")))
        {
            run.Error(
                "horizon",
                "is missing. Give the run a length under [run]: "
                    + $"horizon = 1e6 (time) or jobs = 1e6{(replications is null && !hasPrecision ? ", or precision = 0.01" : "")}."
            );
        }

        replications = (long?)run.Number("replications", Allowed.Count(1, MostReplications))
            ?? replications
            ?? (hasLength && hasPrecision ? Pilot : null);
        if (replications is not null)
            run.Record("replications", replications);
        if (hasPrecision && replications < 2)
            run.Error("replications", "is the pilot's size when a precision is asked for, so it must be 2 or more.");
        bool inJobs = !run.Has("horizon"),
            stationary = run.Choice("start", "empty", "stationary") == 1;
        double cap =
            !hasPrecision ? 0
            : replications is null ? run.Number("max_jobs", Allowed.Count(1000, (long)1e15), 1e10)
            : run.Number("max_replications", Allowed.Count(2, MostReplications), 1e7);
        if (hasPrecision && replications > cap)
            replications = (long)cap;
        double? warmup = ReadWarmup(run, inJobs, replications is not null, stationary);
        if (warmup >= (horizon ?? jobs ?? (hasPrecision ? cap / 2 : null)))
            run.Error("warmup", "must be shorter than the run, whose length includes it.");
        Precision? precision =
            relative is { } share ? new(share, true)
            : absolute is { } width ? new(width, false)
            : null;
        return new RunPlan(
            inJobs,
            horizon ?? jobs,
            warmup,
            replications,
            precision,
            cap,
            [.. (run.Numbers("percentiles", Percents, 20) ?? []).Distinct()],
            stationary
        );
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
        var allowed = inJobs ? Allowed.Count(0, (long)1e15) : Allowed.NotNegative;
        return run.Number("warmup", allowed with { Words = $"{allowed.Words}, or \"auto\"" }, 0);
    }
}
