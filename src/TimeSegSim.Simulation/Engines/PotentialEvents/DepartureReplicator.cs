using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>Potential-event replications whose length is in jobs. Each ends inside a block of its own, so they go one at a time.</summary>
internal sealed class DepartureReplicator(PotentialEventModel model, Window window, bool stationary, VectorWidth width) : IReplicator
{
    private const int StepBlocks = 128;
    private readonly ScalarEventKernel kernel = new(model);
    private BlockKey key;
    private long departed;
    private long[] state = [];
    private Ledger ledger = new(0);

    public int GroupSize => 1;

    public Int128[] Totals(int member) => ledger.BinOf(0);

    public void Begin(uint first, int count)
    {
        using var runner = new PathRunner(model, width);
        (key, departed, ledger) = (new BlockKey(first, 0), 0, new Ledger(model.Columns, 0, Ledger.OneBin));
        state = stationary ? StationaryStart.Draw(model, runner, first, 1)[0] : model.Empty;
    }

    public bool Advance()
    {
        for (int step = 0; step < StepBlocks && departed < window.End; step++, key = key with { Block = key.Block + 1 })
        {
            kernel.Load(0, state);
            kernel.Advance(key, (long)window.End - departed);
            long after = departed + kernel.Sums[SumLayout.Departures];
            if (after >= window.Warmup)
                kernel.AddSums(0, ledger.BinOf(0));
            if (departed < window.Warmup && after >= window.Warmup)
                ledger.Add(0, model.SumsUntil(state, key, (long)window.Warmup - departed), -1);
            (departed, state) = (after, kernel.Save(0));
        }
        return departed >= window.End;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("departure_replication");
        key.Write(writer);
        writer.Put("departed", departed);
        writer.Put("state", state);
        ledger.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("departure_replication");
        reader.InFormat1(size: 24, 8, 16, 0);
        (key, departed) = (BlockKey.Read(reader), reader.Long("departed"));
        (state, ledger) = (reader.Longs("state"), Ledger.Read(reader));
    }

    public void Dispose() => kernel.Dispose();
}
