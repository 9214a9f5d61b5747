using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Lines;

namespace TimeSegSim.Studies.Running;

internal delegate void Evaluator(Int128[] sums, Span<double> values);

/// <summary>
/// Something that can be replicated: a line or a network. A replication's values depend on the seed and its number alone.
/// </summary>
internal interface IReplicated
{
    /// <summary>A rough time for one replication, from the job alone. It sizes work items.</summary>
    double Seconds { get; }

    RunPlan Plan { get; }

    /// <summary>Events or completions in one replication, roughly.</summary>
    double Steps { get; }

    int GroupSize { get; }

    int MeasureCount { get; }

    (IReplicator Replicator, Evaluator Evaluate) Replicate(VectorWidth width);

    IReplicated WithSeed(ulong seed);

    IEnumerable<string> MeasureNames();

    int? FindMeasure(string name);
}
