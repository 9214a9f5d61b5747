using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;

namespace TimeSegSim.Studies.Running;

/// <summary>Replications of several alternatives, spread over the workers and kept one by one.</summary>
internal static class Observations
{
    public const int Most = 5_000_000;

    /// <summary>Reads each variant, with its problems marked as its own.</summary>
    public static List<Alternative> Read(
        Reading job,
        string ownTable,
        IReadOnlyList<(string Name, Setting[] Settings)> variants,
        IReadOnlyList<string> measures,
        Place place
    )
    {
        job.Top.SkipRest();
        List<Alternative> read = [];
        foreach (var (name, settings) in variants)
        {
            var alternative = job.Problems.Try(
                () =>
                    Alternative.Read(job.Variant(ownTable, settings, isRecorded: read.Count == 0), measures, place, job.Problems.Warnings),
                name == "" ? "" : $" (In {name}.)"
            );
            if (alternative is not null)
                read.Add(alternative);
            else if (read.Count == 0 || job.Problems.Count > 10)
                break;
        }
        job.Problems.StopIfAny();
        long replications = read[0].Model.Plan.Replications ?? 1;
        if (read.Any(other => other.Model.Plan.Replications != replications))
            job.Problems.Add(place, "run.replications must be the same for all alternatives, whose replications go in pairs.");
        if (replications * read.Count * measures.Count > Most)
        {
            job.Problems.Add(
                place,
                $"this would keep {replications * read.Count * measures.Count:N0} observations, and the limit is {Most:N0}. "
                    + "Take fewer, longer replications."
            );
        }

        bool needsEventList = read.Any(alternative => alternative.NeedsEventList);
        return [.. read.Select(alternative => alternative.OnEventList(needsEventList))];
    }

    /// <summary>By alternative, then measure, then replication.</summary>
    /// <param name="describe">Writes into a request which alternative it is for.</param>
    public static double[][][] Collect(
        Session session,
        int alternatives,
        int measures,
        Batch range,
        int batchSize,
        Action<BinaryWriter, int> describe
    )
    {
        double[][][] values =
        [
            .. Enumerable.Range(0, alternatives).Select(_ => Enumerable.Range(0, measures).Select(_ => new double[range.Count]).ToArray()),
        ];
        long done = 0;
        using var kept = session.Keep(
            "observations",
            writer =>
            {
                writer.Write(done);
                foreach (double[] series in values.SelectMany(all => all))
                    writer.WriteArray<double>(series);
            },
            reader =>
            {
                done = reader.ReadInt64();
                foreach (double[] series in values.SelectMany(all => all))
                    reader.ReadArray<double>().CopyTo(series, 0);
            }
        );
        int Offset(long item) => (int)(item / alternatives) * batchSize;
        session.Map(
            "batches",
            done,
            (long)alternatives * ((range.Count + batchSize - 1) / batchSize),
            item =>
                Binary.Pack(writer =>
                {
                    describe(writer, (int)(item % alternatives));
                    writer.WriteStruct(new Batch(range.First + Offset(item), Math.Min(batchSize, range.Count - Offset(item))));
                }),
            (item, answer) =>
            {
                double[] batch = Replications.Values(answer);
                for (int measure = 0, count = batch.Length / measures; measure < measures; measure++)
                    Array.Copy(batch, measure * count, values[item % alternatives][measure], Offset(item), count);
                done++;
            }
        );
        return values;
    }

    /// <summary>All replications of alternatives that every rank knows by number.</summary>
    public static double[][][] Collect(Session session, IReadOnlyList<Alternative> all)
    {
        long replications = all[0].Model.Plan.Replications ?? 1;
        return Collect(
            session,
            all.Count,
            all[0].Measures.Length,
            new Batch(0, (int)replications),
            all.Min(one => Replications.BatchSize(one.Model, replications)),
            (writer, index) => writer.Write(index)
        );
    }

    /// <summary>The work item, once the alternative has been read from the request.</summary>
    public static byte[] Work(Alternative alternative, BinaryReader request, Session session, VectorWidth width) =>
        Replications.Bytes(Replications.Observe(alternative.Model, alternative.Measures, request.ReadStruct<Batch>(), session, width));
}
