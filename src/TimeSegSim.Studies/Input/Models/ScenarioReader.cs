using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads a model with its <c>[run]</c>, and refuses what no engine can take or what has no steady state.</summary>
internal static class ScenarioReader
{
    /// <summary>Behind a longer queue, a double's last digit would be more than a ten-thousandth of a service time.</summary>
    private const double MostBacklog = 1e12;

    private static readonly string[] EngineNames = ["auto", .. EngineChoice.All.Select(engine => engine.Name)];

    /// <param name="replications">For kinds that always replicate, the default number. They also keep random numbers common.</param>
    public static PlantScenario ReadPlant(Reading job, long? replications = null)
    {
        var plant = PlantReader.Read(job);
        var run = job.Top.Sub("run");

        // A run from a given situation asks what happens next, not what happens in the long run.
        bool isWhatIf = !plant.StartsEmpty && !run.Has("warmup") && !run.Has("precision") && !run.Has("half_width");
        var plan = RunPlanReader.Read(run, replications ?? (isWhatIf ? 1 : null));
        var asked = EngineChoice.All.ElementAtOrDefault(run.Choice("engine", EngineNames) - 1);
        if (job.Problems.Count > 0)
            return new PlantScenario(plant, plan, EngineChoice.EventList, false, job.Basics.Seed);

        var engine = asked ?? EngineChoice.Fastest(plant, plan, isCompared: replications is not null) ?? EngineChoice.EventList;
        CheckFit(engine, EngineChoice.Needs(plant, plan), run, job.Top);
        if (engine.FollowsJobs)
            Resolution.Check(plant, job.Top);
        if (plan.Replications is null && WhyNotSteady(plant) is { } reason)
        {
            job.Top.Error("line", $"has no steady state: {reason}; or study a fixed period, with run.replications.");
        }
        else if (Overload.Of(plant) is { } overload && plan.Jobs(plant.Capacity) * (1 - 1 / overload.Load) is > MostBacklog and var backlog)
        {
            run.Error(
                plan.InJobs ? "jobs" : "horizon",
                $"would let the queue before {overload.Queue.Name} grow to {backlog:0.#e0} jobs, "
                    + $"and the limit is {MostBacklog:0e0}. Shorten the run."
            );
        }

        var scenario = new PlantScenario(plant, plan, engine, asked is not null, job.Basics.Seed);
        RunPlanReader.Check(scenario, run);
        return scenario;
    }

    /// <param name="replications">For kinds that always replicate, the default number.</param>
    public static ShopScenario ReadShop(Reading job, long? replications = null)
    {
        var shop = new ShopReader(job).Read();
        var run = job.Top.Sub("run");
        var plan = RunPlanReader.Read(run, replications);
        run.Choice("engine", "auto", EngineChoice.EventList.Name);
        if (plan.IsStationary)
            run.Error("start", "is only for lines. Remove it.");
        job.Problems.StopIfAny();

        Resolution.Check(shop, job.Top);
        var forecasts = Decomposition.Predict(shop);
        ShopCheck.Run(shop, forecasts, plan.Jobs(shop.ArrivalRate) * (plan.Replications ?? 1) / shop.ArrivalRate, job.Top);
        if (job.Problems.Count == 0 && shop.Parts.Where(part => !ShopCheck.CanFinish(shop, part)).ToList() is [var doomed, ..] all)
        {
            string problem = $"discards every job of {doomed.Name}, "
                + $"since one of its steps is longer than any time between two disturbances. Shorten that step.";
            if (plan.InJobs && all.Count == shop.Parts.Count)
                job.Top.Error("network", problem);
            else
                job.Problems.Warnings.Add($"{job.Top.PlaceOf("network")}: the shop {problem}");
        }

        var scenario = new ShopScenario(shop, forecasts, plan, job.Basics.Seed);
        RunPlanReader.Check(scenario, run);
        return scenario;
    }

    /// <summary>Refuses a plant that a method other than simulation does not claim, and says whether it fits.</summary>
    /// <param name="cannot">What cannot then be done, such as "be scheduled".</param>
    public static bool Fits(ISupports method, Plant plant, string cannot, Reading job)
    {
        if (method.Obstacle(plant.Features) is not { } need)
            return true;
        job.Top.Error(
            "line",
            $"cannot {cannot} with {need}. {EngineChoice.WhoCan(plant.Features)} Use kind = \"simulate\", with a length under [run]."
        );
        return false;
    }

    /// <summary>With the cure; null if it may have one.</summary>
    public static string? WhyNotSteady(Plant plant)
    {
        if (Overload.Of(plant) is not { } overload)
        {
            return Overload.UntiedJoin(plant) is { } join
                ? $"nothing keeps the branches that meet at {join.Name} in step, so the queue from one of them grows for ever. "
                    + "Limit a buffer on the way there"
                : null;
        }

        string outcome = $"with a load of {overload.Load:G4}, so the queue before {overload.Queue.Name} grows for ever";
        if (overload.Shortage is not var (link, lacksCarriers))
            return $"{overload.Slowest.Name} is overloaded, {outcome}. Make it faster or limit that buffer";
        var (from, to) = (plant.Stations[link.From].Name, plant.Stations[link.To].Name);
        return lacksCarriers
            ? $"the loop from {to} to {from} has too few carriers, {outcome}. Give it more"
            : $"the way from {from} to {to} has too few places, {outcome}. Give it more buffer";
    }

    private static void CheckFit(IEngine engine, List<Need> needs, Fields run, Fields top)
    {
        switch (engine.Obstacle(needs))
        {
            case { } need when need.Feature == Feature.StationaryStart:
                string obstacle = EngineChoice.PotentialEvents.Obstacle(needs)?.ToString() ?? "another engine named";
                run.Error(
                    "start",
                    $"can be \"stationary\" only with potential events, which cannot have {obstacle}. Use a warm-up instead."
                );
                break;
            case { } need when run.Table["engine"] is not (null or TextNode { Value: "auto" }):
                string cure = $"{EngineChoice.WhoCan(needs)} Leave the engine out, and one that fits is chosen.";
                run.Error("engine", $"\"{engine.Name}\" cannot simulate {need}. {cure}");
                break;
            case { } need:
                top.Error("line", $"cannot be simulated with {need}. {EngineChoice.WhoCan(needs)}");
                break;
        }
    }
}
