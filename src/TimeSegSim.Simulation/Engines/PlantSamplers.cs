using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Engines;

/// <summary>A station's modes together. Each has no memory, so they are one stream of failures, each of a mode drawn by its rate.</summary>
/// <param name="Gap">Working time to the next failure. It is exponential, so each job may draw it afresh and no state is carried.</param>
internal sealed record FailureSamplers(TimeSampler Gap, double MeanGapTicks, TimeSampler[] Repairs, Chance[] Modes)
{
    public static FailureSamplers Of(IReadOnlyList<Failure> modes, TickScale ticks)
    {
        var gap = modes is [var only] ? only.Uptime : Distribution.Exponential(1 / modes.Sum(mode => 1 / mode.Mtbf));
        return new FailureSamplers(
            new TimeSampler(gap, ticks),
            gap.Mean * ticks.PerUnit,
            [.. modes.Select(mode => new TimeSampler(mode.Repair, ticks))],
            Chance.Running([.. modes.Select(mode => 1 / mode.Mtbf)])
        );
    }
}

/// <summary>Every law of a line, in its ticks.</summary>
internal sealed class PlantSamplers
{
    public PlantSamplers(Plant plant)
    {
        Ticks = plant.Ticks;
        Arrivals = plant.Arrivals is null ? null : new TimeSampler(plant.Arrivals, Ticks);
        Services = [.. plant.Stations.Select(station => new TimeSampler(station.Service, Ticks))];
        Failures = [.. plant.Stations.Select(station => station.Failures.Count == 0 ? null : FailureSamplers.Of(station.Failures, Ticks))];
    }

    public TickScale Ticks { get; }

    public TimeSampler? Arrivals { get; }

    public TimeSampler[] Services { get; }

    public FailureSamplers?[] Failures { get; }
}
