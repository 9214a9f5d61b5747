using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>A station whose unlimited queue is fed at least as fast as the stations from there on can possibly take jobs.</summary>
internal sealed record Overload(Station Queue, Station Slowest, double Load)
{
    /// <summary>A load within this of 1 is 1, but for rounding.</summary>
    private const double Rounding = 1e-9;

    public static Overload? Of(Plant plant)
    {
        double? inflow = plant.Arrivals is null ? null : 1 / plant.Arrivals.Mean;
        bool isSteady = plant.Arrivals?.Family is null or Family.Fixed;
        for (int first = 0, end; first < plant.Length; first = end)
        {
            for (end = first + 1; end < plant.Length && plant.Stations[end].Limits.Total != Limits.None;)
                end++;
            List<Station> section = [.. plant.Stations.Take(first..end)];
            var slowest = section.MinBy(station => station.Capacity) ?? section[0];
            isSteady &= section.All(station => station is { Service.Family: Family.Fixed, Failure: null });
            bool isFed = section[0].Limits.Total == Limits.None;
            if (isFed && inflow / slowest.Capacity is { } load && load >= (isSteady ? 1 + Rounding : 1 - Rounding))
                return new Overload(section[0], slowest, load);

            // What a section with blocking or losses lets through is known only by running it, unless its times are fixed.
            if (!isFed)
            {
                inflow =
                    plant.Arrivals is null && (section.Count == 1 || (isSteady && plant.Blocking == Blocking.Manufacturing))
                        ? slowest.Capacity
                        : null;
            }
        }
        return null;
    }
}
