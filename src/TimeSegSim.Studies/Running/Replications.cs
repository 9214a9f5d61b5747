using System.Buffers;
using System.Runtime.InteropServices;
using TimeSegSim.Cluster;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Studies.Running;

/// <summary>Replications <see cref="First"/> onwards, as one work item.</summary>
internal readonly record struct Batch(long First, int Count);

internal static class Replications
{
    /// <summary>Replications in a work item. It comes from the job alone, so sums are grouped alike on any machine.</summary>
    public static int BatchSize(IReplicated model, long replications) =>
        model.GroupSize
        * (int)
            Math.Max(
                1,
                Math.Min(
                    Math.Min(0.02 / model.Seconds, Math.Max(replications / 16.0, 0.002 / model.Seconds)),
                    200_000.0 / model.MeasureCount
                ) / model.GroupSize
            );

    /// <summary>Hands out replications in batches, and consumes their answers in order.</summary>
    /// <param name="done">How many the caller has consumed, counted from replication 0. Batches start afresh at
    /// <paramref name="first"/>.</param>
    public static void Map(
        Session session,
        int size,
        long first,
        long done,
        long end,
        Func<Batch, byte[]> request,
        Action<Batch, BinaryReader> consume
    )
    {
        Batch At(long index) => new(first + index * size, (int)Math.Min(size, end - first - index * size));
        session.Map(
            "replications",
            (done - first + size - 1) / size,
            (end - first + size - 1) / size,
            index => request(At(index)),
            (index, answer) => consume(At(index), answer.Unpack())
        );
    }

    /// <summary>
    /// Runs a batch on this thread, and reads its values: every measure of the first replication, then of the second, and so on.
    /// </summary>
    public static T Run<T>(IReplicated model, Batch batch, Session session, VectorWidth width, Func<ArraySegment<double>, T> read)
    {
        // Fresh memory for each batch would cost more than short replications do.
        double[] values = ArrayPool<double>.Shared.Rent(batch.Count * model.MeasureCount);
        try
        {
            Fill(values, model, batch, session, width);
            return read(new ArraySegment<double>(values, 0, batch.Count * model.MeasureCount));
        }
        finally
        {
            ArrayPool<double>.Shared.Return(values);
        }
    }

    private static void Fill(double[] values, IReplicated model, Batch batch, Session session, VectorWidth width)
    {
        var (replicator, evaluate) = model.Replicate(width);
        using (replicator)
        {
            int measures = model.MeasureCount,
                done = 0;
            int GroupCount() => Math.Min(replicator.GroupSize, batch.Count - done);
            replicator.Begin((uint)batch.First, GroupCount());
            using var kept = session.Keep(
                "batch",
                writer =>
                {
                    writer.Write(done);
                    writer.WriteArray<double>(values.AsSpan(0, done * measures));
                    replicator.Write(writer);
                },
                reader =>
                {
                    done = reader.ReadInt32();
                    reader.ReadArray<double>().CopyTo(values, 0);
                    replicator.Begin((uint)(batch.First + done), GroupCount());
                    replicator.Restore(reader);
                }
            );
            for (int groups = 1; ; groups++)
            {
                while (!Guard(replicator.Advance))
                    session.Pulse();
                for (int member = 0, count = GroupCount(); member < count; member++)
                    evaluate(replicator.Totals(member), values.AsSpan(done++ * measures, measures));
                if (done == batch.Count)
                    return;
                replicator.Begin((uint)(batch.First + done), GroupCount());
                if (groups % 64 == 0)
                    session.Pulse();
            }
        }
    }

    /// <summary>Some measures of a batch: the first measure of each replication, then the second, and so on.</summary>
    public static double[] Observe(IReplicated model, IReadOnlyList<int> measures, Batch batch, Session session, VectorWidth width)
    {
        double Checked(double value, int measure) =>
            double.IsFinite(value)
                ? value
                : throw new RunFailedException(
                    $"a replication has no {model.MeasureNames().ElementAt(measure)}, "
                        + "because nothing finished in its measured time. Make the run longer."
                );
        int stride = model.MeasureCount;
        return Run(model, batch, session, width, values =>
            measures
                .SelectMany(measure => Enumerable.Range(0, batch.Count).Select(i => Checked(values[i * stride + measure], measure)))
                .ToArray()
        );
    }

    public static byte[] Bytes(double[] values) => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    public static double[] Values(byte[] bytes) => MemoryMarshal.Cast<byte, double>(bytes).ToArray();

    /// <summary>A queue without end is the job's doing, not a fault in the program.</summary>
    public static bool Guard(Func<bool> step)
    {
        try
        {
            return step();
        }
        catch (QueueOverflowException overflow)
        {
            throw new RunFailedException(overflow.Message);
        }
    }
}
