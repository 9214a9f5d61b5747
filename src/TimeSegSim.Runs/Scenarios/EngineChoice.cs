using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Runs.Scenarios;

/// <summary>Which engines fit a job, and which is fastest. The job alone decides, never the machine.</summary>
internal static class EngineChoice
{
    public static IEngine PotentialEvents { get; } = new PotentialEventEngine();

    public static IEngine Recursion { get; } = new RecursionEngine();

    public static IEngine EventList { get; } = new EventListEngine();

    public static IReadOnlyList<IEngine> All { get; } = [PotentialEvents, Recursion, EventList];

    /// <summary>The features of the plant, and then those of its run.</summary>
    public static List<Need> Needs(Plant plant, RunPlan plan)
    {
        List<Need> needs = [.. plant.Features];
        if (plan.Percentiles.Count > 0)
            needs.Add(new Need(Feature.Percentiles));
        if (plan.Percentiles.Count > 0 && plant.Overtaking is { } station)
            needs.Add(new Need(Feature.OvertakingPercentiles, station.Name));
        if (plan.IsStationary)
            needs.Add(new Need(Feature.StationaryStart));
        return needs;
    }

    public static List<IEngine> Fitting(IEnumerable<Need> needs) => [.. All.Where(engine => engine.Obstacle(needs) is null)];

    /// <summary>Null if no engine takes all that the job needs.</summary>
    /// <param name="isCompared">Whether random numbers must stay common with other plants.</param>
    public static IEngine? Fastest(Plant plant, RunPlan plan, bool isCompared)
    {
        var fitting = Fitting(Needs(plant, plan));

        // A run resumes on the engine that began it, and the first edition's recursion took no parallel servers.
        if (plant.Edition == Edition.First && Feature.ParallelServers.FindIn(plant) is not null)
            fitting.Remove(Recursion);

        // The costs are those of long runs, so replications stay on the recursion where it fits.
        bool followsJobs = isCompared || (plan.Replications is not null && fitting.Contains(Recursion));
        return fitting.OrderBy(engine => followsJobs && !engine.FollowsJobs).ThenBy(engine => engine.Cost(plant)).FirstOrDefault();
    }

    /// <summary>Why a job that names no engine has this one, as a sentence.</summary>
    public static string Why(IEngine chosen, Plant plant, RunPlan plan)
    {
        var faster = All.TakeWhile(engine => engine != chosen).LastOrDefault();
        return faster is null ? "It is the fastest for this plain exponential line."
            : faster.Obstacle(Needs(plant, plan)) is { } need ? $"It is the fastest that fits: the {faster.Name} engine cannot take {need}."
            : chosen == Recursion ? plan.Replications is null ? "For this line it is the fastest." : "It is the fastest for replications."
            : chosen.Cost(plant) < faster.Cost(plant) ? $"With so many parallel servers it is faster than the {faster.Name} engine."
            : "Another design needs it, and random numbers are common only within one engine.";
    }

    /// <summary>What can take a job that some other method cannot, as a sentence.</summary>
    public static string WhoCan(IEnumerable<Need> needs) =>
        Fitting(needs).ConvertAll(engine => engine.Name) switch
        {
            [] => "No engine takes all that this job needs.",
            [var only] => $"The {only} engine can take it.",
            var names => $"The {string.Join(", ", names[..^1])} and {names[^1]} engines can take it.",
        };
}
