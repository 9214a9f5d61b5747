using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Designs;

/// <summary>
/// The same replications of several designs, spread over the workers and kept one by one. Comparisons, experiments and searches
/// all get their common random numbers here.
/// </summary>
internal sealed class Observations
{
    public const int Most = 5_000_000;
    private const string Answer = "observed";
    private readonly double[][][] values;
    private long done;

    private Observations(int designs, int measures, long replications) =>
        values = [
            .. Enumerable.Range(0, designs).Select(_ => Enumerable.Range(0, measures).Select(_ => new double[replications]).ToArray()),
        ];

    /// <summary>By design, then measure, then replication.</summary>
    /// <param name="designs">Each writes into a request what another rank needs in order to build it.</param>
    public static double[][][] Collect(Session session, IReadOnlyList<Action<RecordWriter>> designs, int measures, Batches batches)
    {
        var all = new Observations(designs.Count, measures, batches.End - batches.First);
        using var kept = session.Keep("observations", all.Write, all.Restore);
        byte[] Request(long item) =>
            Requests.Of(writer =>
            {
                designs[(int)(item % designs.Count)](writer);
                batches[item / designs.Count].Write(writer);
            });
        session.Map("batches", all.done, designs.Count * batches.Count, Request, (item, answer) =>
            all.Add((int)(item % designs.Count), item / designs.Count * batches.Size, answer.Open(Answer))
        );
        return all.values;
    }

    /// <summary>All replications of alternatives that every rank knows by number.</summary>
    public static double[][][] Collect(Session session, IReadOnlyList<Alternative> all) =>
        Collect(
            session,
            [.. all.Select<Alternative, Action<RecordWriter>>((_, i) => writer => writer.Put("alternative", i))],
            all[0].Measures.Length,
            new Batches(0, all[0].Replications, all.Min(one => Batch.SizeFor(one.Scenario, all[0].Replications)))
        );

    /// <summary>A work item of alternatives that go by number.</summary>
    public static byte[] Work(IReadOnlyList<Alternative> all, RecordReader request, Session session, VectorWidth width) =>
        Work(all[request.Int("alternative")], request, session, width);

    /// <summary>A work item, once its design has been read from the request.</summary>
    public static byte[] Work(Alternative design, RecordReader request, Session session, VectorWidth width)
    {
        double[] observed = design.Observe(Batch.Read(request), session, width);
        return Packet.Of(Answer, writer => writer.Put("values", observed));
    }

    private void Add(int design, long first, RecordReader answer)
    {
        double[] batch = answer.Format == 1 ? answer.RestAsDoubles() : answer.Doubles("values");
        for (int measure = 0, count = batch.Length / values[design].Length; measure < values[design].Length; measure++)
            Array.Copy(batch, measure * count, values[design][measure], first, count);
        done++;
    }

    private void Write(RecordWriter writer)
    {
        writer.Put("done", done);
        foreach (double[] series in values.SelectMany(design => design))
            writer.Put("values", series);
    }

    private void Restore(RecordReader reader)
    {
        done = reader.Long("done");
        foreach (double[] series in values.SelectMany(design => design))
            reader.Doubles("values").CopyTo(series, 0);
    }
}
