using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.RareEvents;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Scenarios;

/// <summary>A plant, how to run it, and the engine that will.</summary>
/// <param name="IsForced">Whether the job named the engine.</param>
internal sealed record PlantScenario(Plant Plant, RunPlan Plan, IEngine Engine, bool IsForced, ulong Seed) : IScenario
{
    /// <summary>What a replication costs besides its steps. Like the engines' own figures, these size work items.</summary>
    private const double StartSeconds = 1e-6,
        HistogramSeconds = 2e-5,
        StartStepsAtStation = 30;

    public bool HasNeutralMeasures { get; init; }

    public MeasureList MeasureList
    {
        get
        {
            var tick = new Lazy<double>(() => Engine.Tick(Spec));
            return MeasureList.Of(Plant, () => new LineTotals(Plant, tick.Value, Engine.FollowsJobs), Plan.Percentiles, HasNeutralMeasures);
        }
    }

    public IOdds Odds => new PlantOdds(Plant);

    public Edition Edition => Plant.Edition;

    public Measure Target => Plant.Arrivals is null ? Measures.Throughput : Measures.FlowTime;

    public string EngineName => Engine.Name;

    /// <summary>The end of a sentence on what would run, and one on why.</summary>
    public string EngineReason =>
        $"on the {Engine.Name} engine"
        + (IsForced ? ", which the job names." : $". {EngineChoice.Why(Engine, Plant, Plan)}");

    public double Steps => Engine.Steps(Spec);

    public double Seconds =>
        StartSeconds
        + (Steps + StartStepsAtStation * Plant.Length) * Engine.StepSeconds
        + (Plan.Percentiles.Count > 0 ? HistogramSeconds : 0);

    public int GroupSize => Engine.GroupSize;

    public bool IsCutInTime => Engine is not EventListEngine;

    public double RoundTripJobs => Plant.RoundTripJobs;

    public double CycleJobs => Plant.LongestCycleJobs;

    public bool StartsEmpty => Plant.StartsEmpty;

    public IEnumerable<(int Number, string Name)> OpenQueues => Plant.OpenQueues.Select(queue => (queue.Number, queue.Station.Name));

    private RunSpec Spec =>
        new(Plant, Seed, Plan.Window, Plan.Jobs(Plant.Capacity), Plan.BlockJobs(Plant.Capacity))
        {
            IsReplicated = Plan.Replications is not null,
            IsStationary = Plan.IsStationary,
            HasHistogram = Plan.Percentiles.Count > 0,
        };

    public IReplicator Replicator(VectorWidth width) => Engine.Replicator(Spec, width);

    public Track? Track(VectorWidth width) => Engine.Track(Spec, width);

    public EventPath EventPath(VectorWidth width, uint run) =>
        new(EventListEngine.Simulation(Spec, width), Plan.InJobs, Spec.BlockJobs, run);

    public IScenario WithNeutralMeasures() => this with { HasNeutralMeasures = true };

    public IScenario WithSeed(ulong seed) => this with { Seed = seed };

    public bool IsSameAs(IScenario other) =>
        other is PlantScenario that
        && (Seed, Engine, Plan.Window) == (that.Seed, that.Engine, that.Plan.Window)
        && Plant.IsSameAs(that.Plant);
}
