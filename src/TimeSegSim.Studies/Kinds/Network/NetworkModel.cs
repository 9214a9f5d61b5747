using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Kinds.Network;

/// <summary>A shop, what its nets predict, and how to run it.</summary>
internal sealed record NetworkModel(Shop Shop, IReadOnlyList<Forecast> Forecasts, RunPlan Plan, ulong Seed) : IReplicated
{
    public ShopMeasures Measures { get; } = new(Shop, Forecasts);

    public double ArrivalRate => Shop.Parts.Sum(part => 1 / part.Arrivals.Mean);

    public double Steps =>
        Plan.Jobs(ArrivalRate)
        / ArrivalRate
        * (
            Shop.Parts.Sum(part => (1 + part.Route.Count) / part.Arrivals.Mean)
            + Shop.Resources.Sum(resource => resource.Disturbances.Sum(disturbance => 2 * resource.Servers / disturbance.Gap.Mean))
        );

    public double Seconds => 1e-5 + 6e-8 * Steps;

    public int GroupSize => 1;

    public int MeasureCount => Measures.Count;

    /// <param name="replications">For kinds that always replicate, the default number.</param>
    public static NetworkModel Read(Reading job, long? replications = null)
    {
        var shop = new ShopReader(job).Read();
        var run = job.Top.Sub("run");
        var plan = RunPlan.Read(run, replications);
        run.Choice("engine", "auto", "event-list");
        if (plan.IsStationary || plan.Percentiles.Count > 0)
            run.Error(plan.IsStationary ? "start" : "percentiles", "is only for lines. Remove it.");
        job.Problems.StopIfAny();

        Resolution.Check(shop, job.Top);
        var forecasts = Decomposition.Predict(shop);
        foreach (var (resource, forecast) in shop.Resources.Zip(forecasts).Where(pair => !(pair.Second.Utilization < 1 - 1e-9)))
        {
            string repeats =
                forecast.Share(Use.LostWork) > forecast.Share(Use.Work)
                    ? " Most of it is interrupted work; if a repeat takes a fresh time, set redraw = true."
                    : "";
            job.Top.Error(
                "network",
                $"has no steady state: {resource.Name} has a predicted load of {forecast.Utilization:G4}, and it must be below 1. "
                    + $"Lower the arrival rates or its times.{repeats}"
            );
        }
        var model = new NetworkModel(shop, forecasts, plan, job.Basics.Seed);
        plan.CheckSize(model.Steps, run);
        return model;
    }

    public (IReplicator Replicator, Evaluator Evaluate) Replicate(VectorWidth width) =>
        (new EventListReplicator(new ShopSimulation(Shop, Seed, width), Plan.Window, Shop.Ticks), Measures.Evaluate);

    public IReplicated WithSeed(ulong seed) => this with { Seed = seed };

    public IEnumerable<string> MeasureNames() => Measures.Names();

    public int? FindMeasure(string name) => MeasureNames().ToList().IndexOf(name) is >= 0 and var index ? index : null;
}
