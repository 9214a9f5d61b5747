using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines;

/// <summary>Runs a group of independent replications in short steps, so that it can be stopped and carried on elsewhere.</summary>
internal interface IReplicator : IDisposable
{
    /// <summary>The most replications in a group. It does not depend on the machine.</summary>
    int GroupSize { get; }

    /// <summary>The sums of one replication of the group, over its measured window.</summary>
    Int128[] Totals(int member);

    void Begin(uint first, int count);

    /// <summary>Does some hundredths of a second of work, and says whether the group has finished.</summary>
    bool Advance();

    void Write(RecordWriter writer);

    /// <summary>Carries on a group that has been begun from where <see cref="Write"/> left it.</summary>
    void Restore(RecordReader reader);
}
