using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Replicating;

/// <summary>What some replications have shown: each measure's moments, and the single values of the first few measures.</summary>
internal sealed class ReplicationTally(int measures)
{
    /// <summary>The measures whose single values are kept for percentiles, and of how many replications.</summary>
    public const int KeptMeasures = 3,
        MostKept = 100_000;

    private readonly List<double> kept = [];

    public Moments[] ByMeasure { get; } = new Moments[measures];

    /// <param name="values">Of the replications from <paramref name="first"/> on.</param>
    [MethodImpl(Jit.Hot)]
    public void Add(ReadOnlySpan<double> values, long first)
    {
        var moments = ByMeasure;
        for (long replication = first; !values.IsEmpty; values = values[moments.Length..], replication++)
        {
            for (int measure = 0; measure < moments.Length; measure++)
                moments[measure].Add(values[measure]);
            if (replication < MostKept)
                kept.AddRange(values[..KeptMeasures]);
        }
    }

    /// <summary>Adds a tally that was written. Added to an empty one, it restores it exactly.</summary>
    public void Add(RecordReader reader)
    {
        reader.Each("moments", measure => ByMeasure[measure].Add(Moments.Read(reader)));
        kept.AddRange(reader.Doubles("kept"));
    }

    public void Write(RecordWriter writer)
    {
        writer.List("moments", ByMeasure, moments => moments.Write(writer));
        writer.Put("kept", CollectionsMarshal.AsSpan(kept));
    }

    public double[] Sorted(int measure)
    {
        double[] sorted = [.. kept.Where((value, i) => i % KeptMeasures == measure && double.IsFinite(value))];
        Array.Sort(sorted);
        return sorted;
    }
}
