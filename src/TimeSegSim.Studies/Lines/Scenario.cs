using System.Text.RegularExpressions;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Lines;

/// <summary>A line, how to run it, and the engine that will.</summary>
/// <param name="IsForced">Whether the job named the engine.</param>
internal sealed partial record Scenario(Plant Plant, RunPlan Plan, Engine Engine, bool IsForced, ulong Seed) : IReplicated
{
    private double Jobs => Plan.Jobs(Plant.Capacity);

    /// <summary>Potential events or completions in one replication. A queue that grows costs its feeders' work too.</summary>
    public double Steps =>
        Engine == Engine.PotentialEvents
            ? Jobs / Plant.Capacity * Plant.Stations.Sum(station => station.Capacity)
            : Math.Max(
                Jobs * Plant.Length,
                Jobs / Plant.Capacity * (Plant.Arrivals is { } gaps ? 1 / gaps.Mean : Engines.Overload(Plant)?.Load * Plant.Capacity ?? 0)
            );

    public double Seconds => 1e-6 + (Steps + 30 * Plant.Length) * (Engine == Engine.EventList ? 25e-9 : 0.5e-9) + (HasHistogram ? 2e-5 : 0);

    public int GroupSize =>
        Engine == Engine.EventList ? 1
        : Engine == Engine.Recursion ? 16
        : 64;

    public int MeasureCount => LineMeasures.Of(Plant.Length, 0) + Plan.Percentiles.Count;

    /// <summary>The measure that a precision applies to.</summary>
    public int Target => Plant.Arrivals is null ? LineMeasures.Throughput : LineMeasures.FlowTime;

    private bool HasHistogram => Plan.Percentiles.Count > 0;

    /// <param name="replications">For kinds that always replicate, the default number. They also keep random numbers common.</param>
    public static Scenario Read(Reading job, long? replications = null)
    {
        var line = PlantReader.Read(job);
        var run = job.Top.Sub("run");

        // A run from a given situation asks what happens next, not what happens in the long run.
        bool isWhatIf = !line.StartsEmpty && !run.Has("warmup") && !run.Has("precision") && !run.Has("half_width");
        var plan = RunPlan.Read(run, replications ?? (isWhatIf ? 1 : null));
        var asked = (Engine)run.Choice("engine", Engines.Names);
        if (job.Problems.Count > 0)
            return new Scenario(line, plan, Engine.EventList, false, job.Basics.Seed);

        var engine =
            asked != Engine.Auto ? asked
            : replications is null || plan.IsStationary ? Engines.Fastest(line, plan)
            : Engines.ForComparing(line);
        if (engine.Obstacle(line, plan.Percentiles.Count > 0) is { } feature)
            run.Error("engine", $"\"{engine.Name()}\" cannot simulate {feature}. Leave the engine out, and one that fits is chosen.");
        if (engine != Engine.PotentialEvents)
            Resolution.Check(line, job.Top);
        if (plan.IsStationary && engine != Engine.PotentialEvents)
        {
            run.Error(
                "start",
                "can be \"stationary\" only with potential events, "
                    + "which cannot have "
                    + $"{Engine.PotentialEvents.Obstacle(line, plan.Percentiles.Count > 0) ?? "another engine named"}. "
                    + "Use a warm-up instead."
            );
        }

        if (plan.Replications is null && Engines.Overload(line) is var (queue, slowest, load))
        {
            job.Top.Error(
                "line",
                $"has no steady state: {slowest.Name} is overloaded, with a load of {load:G4}, "
                    + $"so the queue before {queue.Name} grows for ever. "
                    + "Make it faster or limit that buffer; or study a fixed period, with run.replications."
            );
        }
        var scenario = new Scenario(line, plan, engine, asked != Engine.Auto, job.Basics.Seed);
        plan.CheckSize(scenario.Steps, run);
        return scenario;
    }

    /// <summary>Under a precision, the first look gives only the length of a block.</summary>
    public PotentialEventModel PotentialEvents() =>
        Plan.InJobs
            ? new(Plant, Seed, 0, Jobs / Plant.Capacity, Plan.Replications is not null)
            : new(Plant, Seed, Plan.Window.Warmup, Plan.Window.End - Plan.Window.Warmup, Plan.Replications is not null);

    /// <summary>Replications all use one length of block, so that their random numbers are common to all alternatives.</summary>
    public RecursionModel Recursion() =>
        new(Plant, Seed, Plan.Replications is null ? BlockJobs : RecursionModel.MostBlockJobs, HasHistogram);

    public LineSimulation EventList(VectorWidth width) => LineSimulation.Of(Plant, Seed, HasHistogram, width);

    public int BlockJobs => Plan.BlockJobs(Plant.Capacity);

    public LineMeasures Measures() =>
        Engine == Engine.PotentialEvents
            ? new(Plant, PotentialEvents().BlockDuration / PotentialEventModel.BlockTicks, false, [])
            : new(Plant, 1 / Plant.Ticks.PerUnit, true, Plan.Percentiles);

    public (IReplicator Replicator, Evaluator Evaluate) Replicate(VectorWidth width) =>
        (
            Engine switch
            {
                Engine.PotentialEvents when Plan.InJobs => new DepartureReplicator(
                    PotentialEvents(),
                    Plan.Window,
                    Plan.IsStationary,
                    width
                ),
                Engine.PotentialEvents => new PotentialEventReplicator(PotentialEvents(), Plan.IsStationary, width),
                Engine.Recursion => new RecursionReplicator(Recursion(), Plan.Window, width),
                _ => new EventListReplicator(EventList(width), Plan.Window, Plant.Ticks),
            },
            Measures().Evaluate
        );

    public IReplicated WithSeed(ulong seed) => this with { Seed = seed };

    public IEnumerable<string> MeasureNames() =>
        LineMeasures
            .LineNames.Concat(
                Plant.Stations.SelectMany(station => LineMeasures.StationNames.Select(part => $"stations.{station.Name}.{part}"))
            )
            .Concat(Plan.Percentiles.Select(percent => $"flow_time_p{percent}"));

    public int? FindMeasure(string name)
    {
        if (name == "lost" && !Plant.LosesArrivals)
            return null;
        if (MeasureNames().ToList().IndexOf(name) is >= 0 and var named)
            return named;
        var match = StationMeasure().Match(name);
        int part = Array.IndexOf(LineMeasures.StationNames, match.Groups["part"].Value);
        int station =
            match.Groups["index"].Success ? int.Parse(match.Groups["index"].Value)
            : match.Success ? int.Parse(match.Groups["number"].Value) - 1
            : -1;
        return part >= 0 && station >= 0 && station < Plant.Length ? LineMeasures.Of(station, part) : null;
    }

    /// <summary>A station by number from 1, as in dotted keys, or by index from 0, as in results.</summary>
    [GeneratedRegex(@"^stations(\.(?<number>[0-9]{1,6})|\[(?<index>[0-9]{1,6})\])\.(?<part>\w+)$")]
    private static partial Regex StationMeasure();
}
