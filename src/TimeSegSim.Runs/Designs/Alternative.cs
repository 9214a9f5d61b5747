using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Designs;

/// <summary>One design among several that are compared: a variant of the job's plant or shop, and the measures wanted of it.</summary>
/// <param name="Measures">By their numbers in the scenario's list.</param>
internal sealed record Alternative(IScenario Scenario, int[] Measures)
{
    public const int UsualReplications = 30;

    /// <summary>What sets it apart, for a run that fails; empty for the job as written.</summary>
    public string Name { get; init; } = "";

    /// <summary>Of each measure, for one that is wanted in another unit.</summary>
    public double[] Scales { get; init; } = [.. Measures.Select(_ => 1.0)];

    /// <summary>Whether a study goes on without it if it locks up.</summary>
    public bool MayFail { get; init; }

    public bool NeedsEventList => Scenario is PlantScenario { Engine: EventListEngine };

    /// <summary>A sentence to follow a study's plan, or nothing where there is no choice of engine.</summary>
    public string EngineNote => Scenario is PlantScenario plant ? $" It runs {plant.EngineReason}" : "";

    /// <summary>Events or completions in all its replications.</summary>
    public double Size => Scenario.Steps * Replications;

    public long Replications => Scenario.Plan.Replications ?? 1;

    /// <summary>Random numbers are common only within one engine, so if any alternative needs the event list, all take it.</summary>
    public static List<Alternative> OnOneEngine(IReadOnlyList<Alternative> all)
    {
        bool needed = all.Any(one => one.NeedsEventList);
        return [.. all.Select(one => one.OnEventList(needed))];
    }

    public Alternative OnEventList(bool needed) =>
        needed && Scenario is PlantScenario { IsForced: false, Plan.IsStationary: false } plant
            ? this with
            {
                Scenario = plant with { Engine = EngineChoice.EventList },
            }
            : this;

    /// <summary>Alternatives with one seed have common random numbers.</summary>
    public Alternative WithSeed(ulong seed) => this with { Scenario = Scenario.WithSeed(seed) };

    /// <summary>Keeps an interval of the first measure to what that can be.</summary>
    public Estimate Bounded(Estimate value) => Scenario.MeasureList[Measures[0]].Measure.Bounded(value);

    /// <summary>On this thread: each replication's own value of the first measure.</summary>
    public IEnumerable<double> Observe(Batch batch, Session session, VectorWidth width)
    {
        using var replications = new Replications(Scenario, batch, width, withOwnPercentiles: true);
        return Pick(RunFailedException.In(() => Name, () => replications.Run(session)), replications.Measures).Take(batch.Count)
            .Select(ratio => ratio.Value * Scales[0]);
    }

    /// <summary>On this thread: the moments of the first measure.</summary>
    public RatioMoments Pooled(Batch batch, Session session, VectorWidth width)
    {
        using var replications = new Replications(Scenario, batch, width, withOwnPercentiles: true);
        var values = Pick(replications.Run(session), replications.Measures)[..batch.Count];
        return RatioMoments.Of([.. values.Select(ratio => ratio with { Top = ratio.Top * Scales[0] })]);
    }

    /// <summary>From all the measures of some replications: the first wanted one of each, then the second, and so on.</summary>
    public Ratio[] Pick(ReadOnlySpan<Ratio> values, int stride)
    {
        int count = values.Length / stride;
        var picked = new Ratio[Measures.Length * count];
        for (int i = 0; i < picked.Length; i++)
        {
            int measure = Measures[i / count];
            if (!double.IsFinite((picked[i] = values[i % count * stride + measure]).Value))
            {
                throw new RunFailedException(
                    $"a replication has no {Scenario.MeasureList.Keys().ElementAt(measure)}, "
                        + "because nothing finished in its measured time. Make the run longer."
                );
            }
        }

        return picked;
    }
}
