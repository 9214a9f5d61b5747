using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>What a row's shortest and longest times rule out.</summary>
internal sealed class RowLimits
{
    private readonly Plant plant;
    private readonly bool[] keepsUp,
        isNeverBlocked;

    public RowLimits(Plant plant)
    {
        (this.plant, keepsUp, isNeverBlocked) = (plant, new bool[plant.Length], new bool[plant.Length]);

        // A station keeps up if its longest job is done before the shortest gaps can bring one more than it has servers.
        double gap = plant.Arrivals?.Shortest ?? 0;
        foreach (var (i, station) in plant.Stations.Index())
        {
            double longest = Longest(station);
            keepsUp[i] = longest <= gap * Math.Min(station.Servers, station.Limits.Raw) * (1 + 1e-12);
            gap = Math.Max(station.Servers == 1 ? station.Service.Shortest : 0, keepsUp[i] ? gap - longest + station.Service.Shortest : 0);
        }

        for (int i = plant.Length - 1; i >= 0; i--)
        {
            isNeverBlocked[i] =
                i == plant.Length - 1 || IsNeverFull(i + 1, plant.Stations[i].Limits.Finished == 0 ? plant.Stations[i].Servers : 0);
        }
    }

    public bool IsNeverBlocked(int i) => isNeverBlocked[i];

    /// <param name="booked">Places that jobs take before they start upstream.</param>
    public bool IsNeverFull(int i, int booked = 0) =>
        plant.Stations[i].Limits.Raw == Limits.None
        || (keepsUp[i] && isNeverBlocked[i] && (booked == 0 || plant.Stations[i].Limits.Raw >= plant.Stations[i].Servers + booked));

    /// <summary>Everything before it is faster at its slowest than it is at its fastest. Parallel servers may all finish at once.</summary>
    public bool IsNeverStarved(int i)
    {
        double pace = plant.Stations[i].Servers == 1 ? plant.Stations[i].Service.Shortest : 0;
        bool isFed = plant.Arrivals is null || (plant.Arrivals.Longest <= pace && plant.Stations[0].Limits.Raw > plant.Stations[0].Servers);
        return isFed && plant.Stations.Take(i).All(before => Longest(before) <= pace);
    }

    public bool KeepsNoneWaiting(int i) =>
        plant.Stations[i] is { InitialDowntime: 0 } station
        && (isNeverBlocked[i] || station.Limits.Finished >= station.Limits.Total)
        && ((keepsUp[i] && isNeverBlocked[i]) || station.Limits.Raw <= station.Servers);

    public bool TakesOneTime(int i) =>
        plant.Stations[i] is { HasFixedCycle: true } station
        && isNeverBlocked[i]
        && (keepsUp[i] || station.Limits.Total == station.Servers);

    private static double Longest(Station station) => station.Failures.Count == 0 ? station.Service.Longest : double.PositiveInfinity;
}
