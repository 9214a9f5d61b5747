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

    public MeasureList MeasureList { get; private init; } = ListOf(Shop, Forecasts, Plan, withNeutral: false);

    public IOdds Odds => new ShopOdds(Shop, Forecasts);

    public Edition Edition => Shop.Edition;

    public Measure Target => Measures.FlowTime;

    public string? EngineName => null;

    public double Steps { get; } =
        Plan.Jobs(Shop.ArrivalRate)
        / Shop.ArrivalRate
        * (
            Shop.Parts.Sum(part => (1 + part.Passes.Sum()) / part.Arrivals.Mean)
            + Shop.Resources.Sum(resource => resource.Outages.Sum(kind => 2 * resource.Servers / kind.Uptime.Mean)
            + resource.Stops.Sum(stop => 2 / stop.Every))
        );

    public double CycleJobs =>
        Shop.ArrivalRate * Shop.Resources.SelectMany(resource => resource.Stops.Select(stop => Math.Max(stop.Start, stop.Every))
            .Concat(resource.Failures.Where(mode => mode.Uptime.Phases != 1).Select(mode => mode.Mtbf))).DefaultIfEmpty().Max();

    public double Seconds => StartSeconds + EventSeconds * Steps;

    public int GroupSize => 1;

    public bool StartsEmpty => true;

    /// <summary>An exact load below 1 makes a queue stable, unless resources starve each other in turn.</summary>
    public IEnumerable<(int Number, string Name)> OpenQueues
    {
        get
        {
            bool hasFeedback = Shop.HasFeedback;
            return Shop.Resources.Select((resource, i) => (i, resource.Name)).Where(one => hasFeedback || Forecasts[one.i].IsApproximate);
        }
    }

    public IReplicator Replicator(VectorWidth width) => new EventListReplicator(Simulation(width), Plan.Window);

    public Track? Track(VectorWidth width) => null;

    public EventPath EventPath(VectorWidth width, uint run) => new(Simulation(width), Plan.InJobs, Plan.BlockJobs(Shop.ArrivalRate), run);

    public IScenario WithNeutralMeasures() => this with { MeasureList = ListOf(Shop, Forecasts, Plan, withNeutral: true) };

    public IScenario WithSeed(ulong seed) => this with { Seed = seed };

    public bool IsSameAs(IScenario other) =>
        other is ShopScenario that && (Seed, Plan.Window) == (that.Seed, that.Plan.Window) && Shop.IsSameAs(that.Shop);

    private static MeasureList ListOf(Shop shop, IReadOnlyList<Forecast> forecasts, RunPlan plan, bool withNeutral) =>
        MeasureList.Of(shop, [.. forecasts.Select(forecast => forecast.Utilization)], plan.Percentiles, withNeutral);

    private ShopFlow Simulation(VectorWidth width) => new(Shop, Plan.Percentiles.Count > 0, TimeStream.Seeded(Seed, Shop.Ticks, width));
}
