using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Refuses a model whose clock or failures hang on a time that ticks would round away, since its run would never end.</summary>
internal static class Resolution
{
    private const double FewestTicks = 10;

    public static void Check(Plant plant, Fields job)
    {
        var source = plant.Entrance.MaxBy(station => station.Service.Mean);
        List<(string, double)> times = plant.Arrivals is { } gaps
            ? [("the gap between arrivals", gaps.Mean)]
            : [($"the service at {source?.Name}", source?.Service.Mean ?? 0)];
        foreach (var station in plant.Stations)
        {
            if (station.Failure is { } failure && station.Service.Mean > 0)
                times.AddRange([($"the service at {station.Name}", station.Service.Mean), ($"the mtbf at {station.Name}", failure.Mtbf)]);
        }

        Check(times, plant.Ticks, job, "line");
    }

    public static void Check(Shop shop, Fields job)
    {
        var arrivals = shop.Parts.Select(part => ($"the gap between arrivals of {part.Name}", part.Arrivals.Mean));
        var disturbances = shop.Resources.SelectMany(resource =>
            resource.Disturbances.Select(kind => ($"the gap between disturbances at {resource.Name}", kind.Uptime.Mean))
        );
        Check(arrivals.Concat(disturbances), shop.Ticks, job, "network");
    }

    private static void Check(IEnumerable<(string What, double Mean)> times, TickScale ticks, Fields job, string key)
    {
        var (what, mean) = times.MinBy(time => time.Mean);
        if (mean * ticks.PerUnit >= FewestTicks)
            return;
        job.Error(
            key,
            $"has times too far apart to simulate: the longest makes a tick {1 / ticks.PerUnit:G3}, and {what} is {mean:G3}. "
                + "Check that all times are in one unit."
        );
    }
}
