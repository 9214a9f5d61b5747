using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A path on its way through a measured window. Every interval of time is clipped to From and To, which are relative to the state.
/// </summary>
/// <param name="firstJob">The steps of its first block that are behind it.</param>
internal sealed class Cursor(long[] state, uint replication, long block, Int128[] totals, int firstJob = 0)
{
    private readonly long firstBlock = block;

    public long[] State { get; set; } = state;

    public uint Replication => replication;

    public long Block { get; set; } = block;

    /// <summary>Where it stands in its block.</summary>
    public int Job => Block == firstBlock ? firstJob : 0;

    /// <summary>Cursors share a vector only if this is equal.</summary>
    public (long Block, long? ScoutBlock) Stage => (Block, Scout is { Done: false } ? Scout.Block : null);

    public double From { get; set; } = double.NegativeInfinity;

    public double To { get; set; } = double.PositiveInfinity;

    /// <summary>Set once a job has entered after the window's end, so that no later one can add to it.</summary>
    public bool Done { get; set; }

    public Int128[] Totals { get; private set; } = totals;

    /// <summary>The number of the last job that left, where that is not the number of the last step.</summary>
    public long Departed { get; set; }

    /// <summary>Goes ahead to find From and To, where a window in jobs needs that.</summary>
    public Cursor? Scout { get; init; }

    /// <summary>A scout notes that the job of this number leaves at this time of its block.</summary>
    public void Pass(long job, double time, Window window)
    {
        if (job == (long)window.Warmup)
            From = (double)Totals[0] + time;
        if (job == (long)window.End)
            To = (double)Totals[0] + time;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("cursor");
        writer.Put("block", Block);
        writer.Put("from", From);
        writer.Put("to", To);
        writer.Put("done", Done);
        writer.Put("state", State);
        writer.Put("totals", Totals);
        writer.Put("departed", Departed);
        Scout?.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("cursor");
        reader.InFormat1(size: 32, 0, 8, 16, 24);
        (Block, From, To, Done) = (reader.Long("block"), reader.Double("from"), reader.Double("to"), reader.Flag("done"));
        (State, Totals) = (reader.Longs("state"), reader.Sums("totals"));
        Departed = reader.Format > 1 ? reader.Long("departed") : 0;
        Scout?.Restore(reader);
    }
}
