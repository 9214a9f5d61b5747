using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

internal sealed class PotentialEventReplicator(PotentialEventModel model, bool stationary, VectorWidth width) : IReplicator
{
    /// <summary>The lanes of the widest vector.</summary>
    public const int Group = 64;

    private const int StepBlocks = 128;
    private readonly PathRunner runner = new(model, width);
    private uint first;
    private long block;
    private List<long[]> states = [];
    private List<Ledger> ledgers = [];

    public int GroupSize => Group;

    public Int128[] Totals(int member) => ledgers[member].BinOf(0);

    public void Begin(uint first, int count)
    {
        (this.first, block) = (first, 0);
        states = [.. Enumerable.Repeat(model.Empty, count)];
        ledgers = [.. states.Select(_ => new Ledger(model.Columns, 0, Ledger.OneBin))];
    }

    public bool Advance()
    {
        if (stationary && block == 0)
            states = [.. StationaryStart.Draw(model, runner, first, states.Count)];
        bool warming = block < model.WarmupBlocks;
        long last = model.WarmupBlocks + model.MeasuredBlocks,
            end = Math.Min(block + StepBlocks, warming ? model.WarmupBlocks : last);
        var walks = states.Select((state, i) => new Walk(state, first + (uint)i, block, end, warming ? null : ledgers[i])).ToList();
        runner.Run(walks);
        states = [.. walks.Select(walk => walk.State)];
        return (block = end) == last;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("potential_event_replications");
        writer.Put("block", block);
        writer.List("states", states, state => writer.Put("state", state));
        writer.List("ledgers", ledgers, ledger => ledger.Write(writer));
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("potential_event_replications");
        (block, states, ledgers) = (
            reader.Long("block"),
            reader.List("states", r => r.Longs("state")),
            reader.List("ledgers", Ledger.Read)
        );
    }

    public void Dispose() => runner.Dispose();
}
