using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Runs.Paths;

/// <summary>One long sample path, advanced a block at a time. Lengths are in the run's unit, from the start.</summary>
internal interface ILongPath
{
    /// <summary>The sums of the whole blocks since <see cref="ForgetSums"/>.</summary>
    Ledger Ledger { get; }

    /// <summary>Goes as far towards a length as it can without passing it.</summary>
    void Advance(double length, Session session, Action<double> reached);

    /// <summary>The sums from where the path stands to exactly that length. The path does not move.</summary>
    Int128[] Rest(double length);

    void ForgetSums();

    /// <summary>What the bins before bin <paramref name="bin"/> leave of the time up to its start.</summary>
    Int128[] Overhang(int bin, Session session);

    void Write(RecordWriter writer);

    void Restore(RecordReader reader);
}
