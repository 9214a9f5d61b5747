using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Studies.Lines;

internal enum Engine
{
    Auto,
    PotentialEvents,
    Recursion,
    EventList,
}

/// <summary>Which engine fits a job, and which is fastest. The job alone decides, never the machine.</summary>
internal static class Engines
{
    public static readonly string[] Names = ["auto", "potential-events", "recursion", "event-list"];

    public static string Name(this Engine engine) => Names[(int)engine];

    /// <summary>The feature in an engine's way, or null if it fits.</summary>
    public static string? Obstacle(this Engine engine, Plant plant, bool wantsPercentiles)
    {
        string? At(Func<Station, bool> has, string feature) =>
            plant.Stations.FirstOrDefault(has) is { } station ? $"{feature} at {station.Name}" : null;
        if (engine == Engine.EventList)
            return null;
        string? shared = At(s => s.Servers > 1, "parallel servers")
            ?? At(s => s.InitialJobs > 0 || s.InitialDowntime > 0, "the initial situation");
        if (engine == Engine.Recursion)
        {
            return shared
                ?? (
                    plant.LosesArrivals ? "lost arrivals (a buffer at the first station)"
                    : RecursionModel.StateLength(plant) > RecursionModel.MostStateLength
                        ? $"buffers of more than {RecursionModel.MostStateLength:N0} places in all"
                    : null
                );
        }
        return shared
            ?? At(s => s.Service.Phases != 1, "service that is not exponential")
            ?? At(s => s.Failure is not null, "failures")
            ?? (
                plant.Arrivals is not null ? "arrivals"
                : plant.Blocking is Blocking.Kanban or Blocking.General ? $"{plant.Blocking.ToString().ToLowerInvariant()} blocking"
                : null
            )
            ?? At(s => s.Buffer == Limits.None, "the unlimited buffer")
            ?? (wantsPercentiles ? "percentiles of flow time" : null);
    }

    /// <summary>The fastest that keeps common random numbers aligned.</summary>
    public static Engine ForComparing(Plant plant) => Engine.Recursion.Obstacle(plant, false) is null ? Engine.Recursion : Engine.EventList;

    public static Engine Fastest(Plant plant, RunPlan plan)
    {
        var other = ForComparing(plant);
        if (Engine.PotentialEvents.Obstacle(plant, plan.Percentiles.Count > 0) is not null)
            return other;
        if (plan.IsStationary)
            return Engine.PotentialEvents;

        // Measured nanoseconds for each job. A potential event costs a step of every station, and fast stations waste most of theirs.
        double events = plant.Stations.Sum(station => station.Capacity) / plant.Capacity;
        double potential = events * Math.Min(0.08 + (0.013 + 0.0001 * plant.Length) * plant.Length, 9),
            rival = plant.Length * (other == Engine.Recursion ? 0.35 : 16);
        bool suits = plan.Replications is null || other == Engine.EventList;
        return suits && plant.Length > 1 && potential < rival ? Engine.PotentialEvents : other;
    }

    /// <summary>A station whose unlimited queue is fed at least as fast as the stations from there on can possibly take jobs.</summary>
    public static (Station Queue, Station Slowest, double Load)? Overload(Plant plant)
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
            if (isFed && inflow / slowest.Capacity is { } load && load >= (isSteady ? 1 + 1e-9 : 1 - 1e-9))
                return (section[0], slowest, load);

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
