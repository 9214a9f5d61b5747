using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Engines;

/// <param name="Gap">Working time to the next failure. It is exponential, so each job may draw it afresh and no state is carried.</param>
internal sealed record FailureSamplers(TimeSampler Gap, double MeanGapTicks, TimeSampler Repair);

/// <summary>Every law of a line, in its ticks.</summary>
internal sealed class PlantSamplers
{
    public PlantSamplers(Plant plant)
    {
        Ticks = plant.Ticks;
        Arrivals = plant.Arrivals is null ? null : new TimeSampler(plant.Arrivals, Ticks);
        Services = [.. plant.Stations.Select(station => new TimeSampler(station.Service, Ticks))];
        Failures =
        [
            .. plant.Stations.Select(station =>
                station.Failure is not { } failure
                    ? null
                    : new FailureSamplers(
                        new TimeSampler(failure.Uptime, Ticks),
                        failure.Mtbf * Ticks.PerUnit,
                        new TimeSampler(failure.Repair, Ticks)
                    )
            ),
        ];
    }

    public TickScale Ticks { get; }

    public TimeSampler? Arrivals { get; }

    public TimeSampler[] Services { get; }

    public FailureSamplers?[] Failures { get; }
}
