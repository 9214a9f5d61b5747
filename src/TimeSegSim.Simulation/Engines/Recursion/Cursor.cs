using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A path on its way through a measured window. Every interval of time is clipped to From and To, which are relative to the state.
/// </summary>
internal sealed class Cursor(long[] state, uint replication, long block, Int128[] totals)
{
    public long[] State { get; set; } = state;

    public uint Replication => replication;

    public long Block { get; set; } = block;

    public double From { get; set; } = double.NegativeInfinity;

    public double To { get; set; } = double.PositiveInfinity;

    /// <summary>Set once a job has entered after the window's end, so that no later one can add to it.</summary>
    public bool Done { get; set; }

    public Int128[] Totals { get; private set; } = totals;

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Block, From, To, Done));
        writer.WriteArray<long>(State);
        writer.WriteArray<Int128>(Totals);
    }

    public void Restore(BinaryReader reader)
    {
        (Block, From, To, Done) = reader.ReadStruct<(long, double, double, bool)>();
        (State, Totals) = (reader.ReadArray<long>(), reader.ReadArray<Int128>());
    }
}
