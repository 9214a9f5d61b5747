using System.Buffers;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Replicating;

/// <summary>Runs one batch on this thread, group by group, and can be paused in the middle of a replication.</summary>
internal sealed class Replications : IDisposable
{
    /// <summary>Short replications never pulse of themselves.</summary>
    private const int GroupsInPulse = 64;

    private readonly IReplicator replicator;
    private readonly Evaluator evaluate;
    private readonly Batch batch;
    private readonly int measures;

    /// <summary>Rented, since fresh memory for each batch would cost more than short replications do.</summary>
    private readonly double[] values;

    private int done;

    public Replications(IScenario scenario, Batch batch, VectorWidth width)
    {
        var list = scenario.MeasureList;
        (this.batch, measures, evaluate) = (batch, list.Count, list.NewEvaluator());
        replicator = scenario.Replicator(width);
        values = ArrayPool<double>.Shared.Rent(batch.Count * measures);
    }

    private int GroupCount => Math.Min(replicator.GroupSize, batch.Count - done);

    /// <summary>Every measure of the first replication, then of the second, and so on. They are valid until this is disposed.</summary>
    public ReadOnlySpan<double> Run(Session session)
    {
        BeginGroup();
        using var kept = session.Keep("batch", Write, Restore);
        for (int groups = 1; ; groups++)
        {
            while (!replicator.Advance())
                session.Pulse();
            for (int member = 0, count = GroupCount; member < count; member++)
                evaluate(replicator.Totals(member), values.AsSpan(done++ * measures, measures));
            if (done == batch.Count)
                return values.AsSpan(0, done * measures);
            BeginGroup();
            if (groups % GroupsInPulse == 0)
                session.Pulse();
        }
    }

    public void Dispose()
    {
        replicator.Dispose();
        ArrayPool<double>.Shared.Return(values);
    }

    private void BeginGroup() => replicator.Begin((uint)(batch.First + done), GroupCount);

    private void Write(RecordWriter writer)
    {
        writer.Put("done", done);
        writer.Put("values", values.AsSpan(0, done * measures));
        replicator.Write(writer);
    }

    private void Restore(RecordReader reader)
    {
        done = reader.Int("done");
        reader.Doubles("values").CopyTo(values, 0);
        BeginGroup();
        replicator.Restore(reader);
    }
}
