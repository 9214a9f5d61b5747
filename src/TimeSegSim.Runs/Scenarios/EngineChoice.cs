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

        // The costs are those of long runs, so replications stay on the recursion where it fits.
        bool followsJobs = isCompared || (plan.Replications is not null && fitting.Contains(Recursion));
        return fitting.OrderBy(engine => followsJobs && !engine.FollowsJobs).ThenBy(engine => engine.Cost(plant)).FirstOrDefault();
    }

    /// <summary>What can take a job that some other method cannot, as a sentence.</summary>
    public static string WhoCan(IEnumerable<Need> needs) =>
        Fitting(needs).ConvertAll(engine => engine.Name) switch
        {
            [] => "No engine takes all that this job needs.",
            [var only] => $"The {only} engine can take it.",
            var names => $"The {string.Join(" and ", names)} engines can take it.",
        };
}
