using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

internal sealed class PotentialEventReplicator(PotentialEventModel model, bool stationary, VectorWidth width) : IReplicator
{
    private const int StepBlocks = 128;
    private readonly PathRunner runner = new(model, width);
    private uint first;
    private long block;
    private List<long[]> states = [];
    private List<Ledger> ledgers = [];

    public int GroupSize => 64;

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

    public void Write(BinaryWriter writer)
    {
        writer.Write(block);
        writer.WriteList(states, state => writer.WriteArray<long>(state));
        writer.WriteList(ledgers, ledger => ledger.Write(writer));
    }

    public void Restore(BinaryReader reader) =>
        (block, states, ledgers) = (reader.ReadInt64(), reader.ReadList(Binary.ReadArray<long>), reader.ReadList(Ledger.Read));

    public void Dispose() => runner.Dispose();
}
