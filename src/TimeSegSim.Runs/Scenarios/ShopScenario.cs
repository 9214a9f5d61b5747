using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Analysis.RareEvents;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Scenarios;

/// <summary>A shop, what its nets predict, and how to run it.</summary>
internal sealed record ShopScenario(Shop Shop, IReadOnlyList<Forecast> Forecasts, RunPlan Plan, ulong Seed) : IScenario
{
    /// <summary>These size work items.</summary>
    private const double StartSeconds = 1e-5,
        EventSeconds = 6e-8;

    public MeasureList MeasureList { get; } = MeasureList.Of(Shop, [.. Forecasts.Select(forecast => forecast.Utilization)]);

    public IOdds Odds => new ShopOdds(Shop, Forecasts);

    public Edition Edition => Shop.Edition;

    public Measure Target => Measures.FlowTime;

    public string? EngineName => null;

    public double Steps =>
        Plan.Jobs(Shop.ArrivalRate)
        / Shop.ArrivalRate
        * (
            Shop.Parts.Sum(part => (1 + part.Route.Count) / part.Arrivals.Mean)
            + Shop.Resources.Sum(resource => resource.Disturbances.Sum(disturbance => 2 * resource.Servers / disturbance.Uptime.Mean))
        );

    public double Seconds => StartSeconds + EventSeconds * Steps;

    public int GroupSize => 1;

    public bool StartsEmpty => true;

    public IEnumerable<(int Number, string Name)> OpenQueues => [];

    public IReplicator Replicator(VectorWidth width) => new EventListReplicator(Simulation(width), Plan.Window);

    public Track? Track(VectorWidth width) => null;

    public EventPath EventPath(VectorWidth width, uint run) => new(Simulation(width), Plan.InJobs, Plan.BlockJobs(Shop.ArrivalRate), run);

    public IScenario WithSeed(ulong seed) => this with { Seed = seed };

    public bool IsSameAs(IScenario other) =>
        other is ShopScenario that && (Seed, Plan.Window) == (that.Seed, that.Plan.Window) && Shop.IsSameAs(that.Shop);

    private ShopFlow Simulation(VectorWidth width) => new(Shop, TimeStream.Seeded(Seed, Shop.Ticks, width));
}
