using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines;

/// <summary>What an engine must know of a plant's run.</summary>
/// <param name="Jobs">About how many a replication has, or a long run at its first look.</param>
/// <param name="BlockJobs">The jobs in a block of a long run.</param>
internal sealed record RunSpec(Plant Plant, ulong Seed, Window Window, double Jobs, int BlockJobs)
{
    public bool IsReplicated { get; init; }

    public bool IsStationary { get; init; }

    public bool HasHistogram { get; init; }

    /// <summary>The beginnings and ends of stops and of failures by the calendar, which come whether or not jobs do.</summary>
    public double ClockEvents =>
        Plant.IsPlain ? 0
        : 2 * Jobs / Plant.Capacity * Plant.Stations.Sum(station => station.Stops.Sum(stop => 1 / stop.Every)
            + station.Servers * station.Failures.Where(mode => mode.Clock == FailureClock.Calendar)
                .Sum(mode => 1 / (mode.Mtbf + mode.Repair.Mean)));

    /// <summary>Completions at all stations. A queue that grows costs its feeders' work too.</summary>
    public double Completions =>
        Math.Max(
            Jobs * Plant.Loads.Sum(load => load.Visits),
            Jobs / Plant.Capacity * (Plant.Arrivals is { } gaps ? 1 / gaps.Mean : Overload.Of(Plant)?.Load * Plant.Capacity ?? 0)
        );
}

/// <summary>A way to simulate a plant. All engines fill a <see cref="SumLayout"/>, and agree in distribution.</summary>
internal interface IEngine : ISupports
{
    /// <summary>As <c>run.engine</c> spells it.</summary>
    string Name { get; }

    /// <summary>Whether a draw belongs to a job. Only then are flow times summed, and random numbers common between plants.</summary>
    bool FollowsJobs { get; }

    /// <summary>The replications that it runs side by side.</summary>
    int GroupSize { get; }

    /// <summary>A rough time for one of its <see cref="Steps"/>. It sizes work items, and so is fixed like a part of the job.</summary>
    double StepSeconds { get; }

    /// <summary>Nanoseconds for each job, as measured once. It only ranks the engines.</summary>
    double Cost(Plant plant);

    /// <summary>Events or completions in one replication.</summary>
    double Steps(RunSpec run) => run.Completions + run.ClockEvents;

    /// <summary>The length of one unit of the sums' time.</summary>
    double Tick(RunSpec run) => 1 / run.Plant.Ticks.PerUnit;

    IReplicator Replicator(RunSpec run, VectorWidth width);

    /// <summary>Null if its long run cannot be cut in time.</summary>
    Track? Track(RunSpec run, VectorWidth width);
}
