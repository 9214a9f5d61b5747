using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation;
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

    /// <summary>Many designs have fewer histograms each, to keep them all to some hundred megabytes.</summary>
    private const int ManyDesigns = 256,
        GroupsOfMany = 8;

    private readonly Observed[] designs;
    private long done;

    private Observations(IReadOnlyList<Alternative> all, Batches batches) => designs = Empty(all, batches.End - batches.First);

    /// <summary>Room for so many replications of each.</summary>
    public static Observed[] Empty(IReadOnlyList<Alternative> all, long replications) =>
        [.. all.Select(one => new Observed(one, replications, all.Count > ManyDesigns ? GroupsOfMany : ReplicationTally.Groups))];

    /// <param name="describe">Writes into a request what another rank needs in order to build the design of a number.</param>
    public static Observed[] Collect(
        Session session,
        IReadOnlyList<Alternative> designs,
        Action<int, RecordWriter> describe,
        Batches batches
    )
    {
        var all = new Observations(designs, batches);
        using var kept = session.Keep("observations", all.Write, all.Restore);
        byte[] Request(long item) =>
            Requests.Of(writer =>
            {
                describe((int)(item % designs.Count), writer);
                batches[item / designs.Count].Write(writer);
            });
        session.Map("batches", all.done, designs.Count * batches.Count, Request, (item, answer) =>
        {
            all.designs[item % designs.Count].Add(item / designs.Count * batches.Size, answer.Open(Answer));
            all.done++;
        });
        return all.designs;
    }

    /// <summary>All replications of alternatives that every rank knows by number.</summary>
    public static Observed[] Collect(Session session, IReadOnlyList<Alternative> all) =>
        Collect(session, all, ByNumber, BatchesFor(all, 0, all[0].Replications));

    /// <summary>The replications from the first to before the end, in batches that suit the costliest design.</summary>
    public static Batches BatchesFor(IReadOnlyList<Alternative> all, long first, long end) =>
        new(first, end, all.Min(one => Batch.SizeFor(one.Scenario, end - first)));

    public static void ByNumber(int number, RecordWriter writer) => writer.Put("alternative", number);

    /// <summary>A work item of alternatives that go by number.</summary>
    public static byte[] Work(IReadOnlyList<Alternative> all, RecordReader request, Session session, VectorWidth width) =>
        Work(all[request.Int("alternative")], request, session, width);

    /// <summary>A work item, once its design has been read from the request.</summary>
    public static byte[] Work(Alternative design, RecordReader request, Session session, VectorWidth width)
    {
        using var replications = new Replications(design.Scenario, Batch.Read(request), width, withOwnPercentiles: true);
        Ratio[] wanted;
        try
        {
            var values = RunFailedException.In(() => design.MayFail ? "" : design.Name, () => replications.Run(session));
            replications.Tally.Add(values, replications.Measures);
            wanted = design.Pick(values, replications.Measures);
        }
        catch (RunFailedException failure) when (design.MayFail)
        {
            return Packet.Of(Answer, writer => writer.Put("failure", failure.Message));
        }

        return Packet.Of(Answer, writer =>
        {
            if (design.MayFail)
                writer.Put("failure", "");
            RatioRecords.Write(writer, wanted);
            replications.Tally.Write(writer);
        });
    }

    private void Write(RecordWriter writer)
    {
        writer.Put("done", done);
        Array.ForEach(designs, design => design.Write(writer));
    }

    private void Restore(RecordReader reader)
    {
        done = reader.Long("done");
        Array.ForEach(designs, design => design.Restore(reader, 0));
    }
}
