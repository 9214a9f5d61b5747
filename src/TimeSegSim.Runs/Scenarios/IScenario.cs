using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.RareEvents;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Scenarios;

/// <summary>A model, a run length and a seed: a plant or a shop. A replication's values depend on the seed and its number alone.</summary>
internal interface IScenario
{
    RunPlan Plan { get; }

    MeasureList MeasureList { get; }

    IOdds Odds { get; }

    Edition Edition { get; }

    /// <summary>The measure that a precision applies to.</summary>
    Measure Target { get; }

    /// <summary>Null where there is no choice of engine.</summary>
    string? EngineName { get; }

    /// <summary>Events or completions in one replication, roughly.</summary>
    double Steps { get; }

    /// <summary>A rough time for one replication, from the job alone. It sizes work items.</summary>
    double Seconds { get; }

    int GroupSize { get; }

    /// <summary>Whether the start can bias a long run only downwards.</summary>
    bool StartsEmpty { get; }

    /// <summary>Jobs over which the model is correlated, whether or not a run is long enough to show it.</summary>
    double RoundTripJobs => 0;

    /// <summary>Jobs in one round of the slowest thing that comes round by a clock.</summary>
    double CycleJobs => 0;

    /// <summary>Whether it has a <see cref="Track"/>.</summary>
    bool IsCutInTime => false;

    /// <summary>Whether a long run of it may be several independent ones.</summary>
    bool MaySpread => Plan is { Replications: null, Length: null } && !IsCutInTime && Edition != Edition.First && !Odds.IsDeterministic;

    /// <summary>The stations with unlimited queues, by number and name. Only the run can show that one grows for ever.</summary>
    IEnumerable<(int Number, string Name)> OpenQueues { get; }

    IReplicator Replicator(VectorWidth width);

    /// <summary>Null if a long run cannot be cut in time.</summary>
    Track? Track(VectorWidth width);

    /// <summary>A long run where it cannot, on the random numbers of that replication.</summary>
    EventPath EventPath(VectorWidth width, uint run);

    IScenario WithSeed(ulong seed);

    /// <summary>One that also measures what it does not have, such as scrap, for a comparison with one that does.</summary>
    IScenario WithNeutralMeasures();

    /// <summary>Whether the two must give the same values, replication by replication.</summary>
    bool IsSameAs(IScenario other);
}
