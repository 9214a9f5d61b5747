using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Refuses a model that hangs on a time that ticks would round away, and warns of one that they round too much.</summary>
internal static class Resolution
{
    /// <summary>A time of fewer ticks is rounded by more than 5%, and by more than half a percent.</summary>
    private const double FewestTicks = 10,
        CoarseTicks = 100;

    public static void Check(Plant plant, Fields job)
    {
        int source = !plant.IsRow ? 0 : Enumerable.Range(0, plant.Entrance.Count()).MaxBy(i => plant.Loads[i].Service);
        List<(string, double)> times = plant.Arrivals is { } gaps
            ? [("the gap between arrivals", gaps.Mean)]
            : plant.IsRow ? [($"the service at {plant.Stations[source].Name}", plant.Loads[source] is { Service: 0 } idle
                ? idle.Cycle
                : plant.Loads[source].Service)]
            : [];
        foreach (
            var section in plant.IsRow
                ? []
                : plant.Sections.Where(section => !section.IsFed && !(section.Stations[0] == 0 && plant.LosesArrivals))
        )
        {
            times.Add(($"the cycle of {plant.Stations[section.Stations[0]].Name}", plant.Pace.CycleTime(section.Stations)));
        }

        foreach (var (station, load) in plant.Stations.Zip(plant.Loads))
        {
            if (station.Failures.Count > 0 && load.Service > 0)
                times.Add(($"the service at {station.Name}", load.Service));
            times.AddRange(station.Failures.Where(mode => load.Cycle > 0 || !mode.IsMemoryless)
                .Select(mode => ($"the mtbf at {station.Name}", mode.Mtbf)));
            times.AddRange(station.Stops.Select(stop => ($"the length of a stop at {station.Name}", stop.Length)));
        }

        static IEnumerable<(string, double)> Times(Station station) =>
            [
                .. station.Services.Select(law => ($"the service at {station.Name}", law.Mean)),
                .. station.Failures.Select(mode => ($"the mttr at {station.Name}", mode.Repair.Mean)),
                ($"the setup at {station.Name}", station.Setup?.Mean ?? 0),
            ];
        var ticks = plant.Ticks;
        Refuse(times, ticks, job, "line");
        WarnIfCoarse(
            plant.Stations.SelectMany(Times).Concat(plant.Transports.Select(time => ($"a transport of {time}", time))),
            ticks,
            job,
            "line"
        );
        if (plant is { LosesArrivals: true, Arrivals.FixedTimes.Count: > 0 })
            WarnOfTies(plant.FixedTimes, ticks, job, "line");
    }

    public static void Check(Shop shop, Fields job)
    {
        var arrivals = shop.Parts.Select(part => ($"the gap between arrivals of {part.Name}", part.Arrivals.Mean));
        var visits = shop.Parts.SelectMany(part =>
            part.Route.Select(visit => ($"the time of {part.Name} at {shop.Resources[visit.Resource].Name}", visit.Time.Mean))
        );
        var disturbances = shop.Resources.SelectMany(resource =>
            resource.Outages.SelectMany(kind => new[]
            {
                ($"the gap between disturbances at {resource.Name}", kind.Uptime.Mean),
                ($"the duration of {(kind.Name == "" ? "a repair" : kind.Name)} at {resource.Name}", kind.Repair.Mean),
            }).Concat(resource.Stops.Select(stop => ($"the length of a stop at {resource.Name}", stop.Length)))
                .Append(($"the setup at {resource.Name}", resource.Setup?.Mean ?? 0))
        );
        List<(string What, double Mean)> times = [.. arrivals.Concat(visits).Concat<(string What, double Mean)>(disturbances)
            .Where(time => time.Mean > 0)];
        Refuse(times, shop.Ticks, job, "network");
        WarnIfCoarse(times, shop.Ticks, job, "network");
        if (shop.Parts.Any(part => part.Arrivals.FixedTimes.Count > 0))
            WarnOfTies(shop.FixedTimes, shop.Ticks, job, "network");
    }

    private static void WarnIfCoarse(IEnumerable<(string What, double Mean)> times, TickScale ticks, Fields job, string key)
    {
        if (times.FirstOrDefault(time => time.Mean > 0 && time.Mean * ticks.PerUnit < CoarseTicks).What is { } what)
        {
            Warn(
                job,
                key,
                $"simulated times are rounded to {1 / ticks.PerUnit:G3}, which is coarse for {what}. Check that all times are in one unit."
            );
        }
    }

    private static void Refuse(IEnumerable<(string What, double Mean)> times, TickScale ticks, Fields job, string key)
    {
        var (what, mean) = times.MinBy(time => time.Mean);
        if (mean * ticks.PerUnit >= FewestTicks)
            return;
        job.Error(
            key,
            $"has times too far apart to simulate: the longest makes a tick {1 / ticks.PerUnit:G3}, and {what} is {mean:G3}. "
                + "Check that all times are in one unit, and give 0 for one that is too short to matter."
        );
    }

    /// <summary>Where arrivals come by the clock, a tie decides who is lost, or who goes first.</summary>
    private static void WarnOfTies(IEnumerable<double> fixedTimes, TickScale ticks, Fields job, string key)
    {
        if (fixedTimes.FirstOrDefault(time => !ticks.IsWhole(time)) is > 0 and var rounded && fixedTimes.Count(time => time > 0) > 1)
        {
            Warn(
                job,
                key,
                $"no tick makes all the fixed times whole, so {rounded} is rounded to a multiple of {1 / ticks.PerUnit:G3}, and events "
                    + "that should come at the same instant may not. Choose a unit of time in which the fixed times are short decimals."
            );
        }
    }

    private static void Warn(Fields job, string key, string text) => job.Problems.Warnings.Add($"{job.PlaceOf(key)}: {text}");
}
