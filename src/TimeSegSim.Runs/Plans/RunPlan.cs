using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.Recursion;

namespace TimeSegSim.Runs.Plans;

/// <summary>The half-width to reach, as a share of the mean or in the measure's own unit.</summary>
internal readonly record struct Precision(double Value, bool IsRelative)
{
    public double HalfWidthAt(double mean) => IsRelative ? Value * Math.Abs(mean) : Value;

    /// <summary>An eighth of the jobs that it would take if each job's time were independent and exponential.</summary>
    public double LeastJobs => IsRelative ? 0.5 / (Value * Value) : 0;
}

/// <summary>How long to run. Lengths include the warm-up.</summary>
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
    public const string JobsUnit = "jobs";

    /// <summary>A first look has enough jobs to batch, and is over in seconds.</summary>
    private const double FewestAtFirstLook = 20_000,
        MostAtFirstLook = 1e7;

    public Window Window => new(InJobs, Warmup ?? 0, Length ?? 0);

    /// <summary>A run to a precision is first looked at after so many jobs.</summary>
    public double FirstLook =>
        Math.Ceiling((Warmup ?? 0) + Math.Min(Cap / 2, Math.Clamp(Precision?.LeastJobs ?? 0, FewestAtFirstLook, MostAtFirstLook)));

    public string Unit => InJobs ? JobsUnit : "time units";

    /// <summary>About how many jobs one replication, or the first look at a long run, has at a given throughput.</summary>
    public double Jobs(double throughput) =>
        Length is not { } length ? FirstLook
        : InJobs ? length
        : length * throughput;

    public int BlockJobs(double throughput) => RecursionModel.BlockJobsFor(Jobs(throughput) * (1 - Window.Warmup / (Length ?? FirstLook)));

    public string Describe() =>
        (Replications is { } count ? $"{(Precision is null ? "" : "At least ")}{Figures.Count(count, "replication")}" : "One long run")
        + (Length is { } length ? $" of {Figures.Count(length)} {Unit}" : $" of at least {FirstLook:N0} jobs, until it is precise enough,");
}
