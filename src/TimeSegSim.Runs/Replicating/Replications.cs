using System.Buffers;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Models;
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
    private readonly bool isFirstEdition;

    /// <summary>The histogram's first column, or null if flow times are not pooled.</summary>
    private readonly int? histogram;

    /// <summary>Rented, since fresh memory for each batch would cost more than short replications do.</summary>
    private readonly Ratio[] values;
    private int done;

    /// <param name="withOwnPercentiles">Whether each replication's own percentiles are wanted among its measures.</param>
    public Replications(IScenario scenario, Batch batch, VectorWidth width, bool withOwnPercentiles)
    {
        var list = scenario.MeasureList;
        (this.batch, evaluate, isFirstEdition) = (batch, list.NewEvaluator(), scenario.Edition == Edition.First);
        Measures = withOwnPercentiles || isFirstEdition ? list.Count : list.Ratios;
        histogram = list.Percents.Count > 0 && !isFirstEdition ? list.HistogramColumn : null;
        replicator = scenario.Replicator(width);
        values = ArrayPool<Ratio>.Shared.Rent(batch.Count * Measures);
    }

    /// <summary>How many each replication has.</summary>
    public int Measures { get; }

    /// <summary>It has the flow times. The measures are the caller's to add.</summary>
    public ReplicationTally Tally { get; } = new();

    private int GroupCount => Math.Min(replicator.GroupSize, batch.Count - done);

    /// <summary>Every measure of the first replication, then of the second, and so on. They are valid until this is disposed.</summary>
    public ReadOnlySpan<Ratio> Run(Session session)
    {
        BeginGroup();
        using var kept = session.Keep("batch", Write, Restore);
        for (int groups = 1; ; groups++)
        {
            while (!replicator.Advance())
                session.Pulse();
            for (int member = 0, count = GroupCount; member < count; member++)
                Take(replicator.Totals(member));
            if (done == batch.Count)
                return values.AsSpan(0, done * Measures);
            BeginGroup();
            if (groups % GroupsInPulse == 0)
                session.Pulse();
        }
    }

    public void Dispose()
    {
        replicator.Dispose();
        ArrayPool<Ratio>.Shared.Return(values);
    }

    private void Take(Int128[] sums)
    {
        var own = values.AsSpan(done * Measures, Measures);
        evaluate(sums, own);
        for (int i = 0; isFirstEdition && i < own.Length; i++)
            own[i] = new Ratio(own[i].Value, 1);
        if (histogram is { } column)
            Tally.AddFlowTimes(batch.First + done, sums.AsSpan(column));
        done++;
    }

    private void BeginGroup() => replicator.Begin((uint)(batch.First + done), GroupCount);

    private void Write(RecordWriter writer)
    {
        writer.Put("done", done);
        RatioRecords.Write(writer, values.AsSpan(0, done * Measures));
        Tally.Write(writer);
        replicator.Write(writer);
    }

    private void Restore(RecordReader reader)
    {
        done = reader.Int("done");
        RatioRecords.Read(reader).CopyTo(values, 0);
        if (reader.Format > 1)
            Tally.Add(reader);
        BeginGroup();
        replicator.Restore(reader);
    }
}
