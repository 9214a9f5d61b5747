using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.Replicating;

/// <summary>Replications <see cref="First"/> onwards, as one work item.</summary>
internal readonly record struct Batch(long First, int Count)
{
    /// <summary>
    /// A work item takes about the usual time. It is shorter, down to the least, if that gives enough items to share out.
    /// </summary>
    private const double UsualSeconds = 0.02,
        LeastSeconds = 0.002,
        EnoughItems = 16,
        MostValues = 200_000;

    /// <summary>Replications in a work item. It comes from the job alone, so sums are grouped alike on any machine.</summary>
    public static int SizeFor(IScenario scenario, long replications)
    {
        double seconds = scenario.Seconds,
            size = Math.Min(UsualSeconds / seconds, Math.Max(replications / EnoughItems, LeastSeconds / seconds));
        return scenario.GroupSize * (int)Math.Max(1, Math.Min(size, MostValues / scenario.MeasureList.Count) / scenario.GroupSize);
    }

    public static Batch Read(RecordReader reader) => new(reader.Long("first"), reader.Int("count"));

    public void Write(RecordWriter writer)
    {
        writer.Put("first", First);
        writer.Put("count", Count);
    }
}

/// <summary>Replications First to End, in batches of one size.</summary>
internal readonly record struct Batches(long First, long End, int Size)
{
    public long Count => Before(End);

    public Batch this[long index] => new(First + index * Size, (int)Math.Min(Size, End - First - index * Size));

    /// <summary>Hands the batches out, and consumes their answers in order.</summary>
    /// <param name="done">How many replications the caller has consumed, counted from replication 0.</param>
    public void Map(Session session, long done, Action<Batch, byte[]> consume)
    {
        var batches = this;
        session.Map("replications", Before(done), Count, i => Requests.Of(batches[i].Write), (i, answer) => consume(batches[i], answer));
    }

    private long Before(long replication) => (replication - First + Size - 1) / Size;
}
