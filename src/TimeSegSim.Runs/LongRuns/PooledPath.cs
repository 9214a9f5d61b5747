using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.LongRuns;

/// <summary>
/// Independent long runs of one length, on the event list, as one path. Its bins are the sums of theirs, so the start that they
/// share stands out in it, and it is cut and batched as one run is.
/// </summary>
/// <param name="warmup">Each run's own, in jobs.</param>
internal sealed class PooledPath(IScenario scenario, double warmup, VectorWidth width) : ILongPath
{
    private const string State = "long_run";

    /// <summary>Each run's own state and sums, as a packet. The first may be under way in <see cref="alone"/> instead.</summary>
    private readonly List<byte[]> packets = [];

    private EventPath? alone = scenario.EventPath(width, 0);

    /// <summary>The length that the first <see cref="done"/> runs have.</summary>
    private double goal;

    private int done;

    public int Runs { get; set; } = 1;

    public Ledger Ledger => alone?.Ledger ?? Pool();

    /// <summary>Lengthens one run.</summary>
    public static byte[] Work(IScenario scenario, RecordReader request, Session session, VectorWidth width)
    {
        var path = scenario.EventPath(width, (uint)request.Int("run"));
        var (warmup, length, state) = (request.Double("warmup"), request.Double("length"), request.Bytes("state"));
        if (state.Length > 0)
            path.Restore(state.Open(State));
        using var kept = session.Keep(State, path.Write, path.Restore);
        Lengthen(path, warmup, length, session, _ => { });
        return Packet.Of(State, path.Write);
    }

    public void Advance(double length, Session session, Action<double> reached)
    {
        if (alone is not null && Runs == 1)
        {
            Lengthen(alone, warmup, length, session, reached);
            return;
        }

        if (alone is not null)
            packets.Add(Packet.Of(State, alone.Write));
        (alone, done, goal) = (null, goal == length ? done : 0, length);
        byte[] Request(long run) =>
            Requests.Of(writer =>
            {
                writer.Put("run", (int)run);
                writer.Put("warmup", warmup);
                writer.Put("length", length);
                writer.Put("state", packets.ElementAtOrDefault((int)run) ?? []);
            });
        session.Map("long_runs", done, Runs, Request, (run, packet) =>
        {
            if (run == packets.Count)
                packets.Add(packet);
            packets[done++] = packet;
        });
    }

    public Int128[] Rest(double length) => [];

    /// <summary>Each run forgets its own warm-up.</summary>
    public void ForgetSums() { }

    public Int128[] Overhang(int bin, Session session) => [];

    public void Write(RecordWriter writer)
    {
        writer.Begin("pooled_path");
        writer.Put("runs", Runs);
        writer.Put("goal", goal);
        writer.Put("done", done);
        writer.List("states", packets, packet => writer.Put("state", packet));
        alone?.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("pooled_path");
        (Runs, goal, done) = (reader.Int("runs"), reader.Double("goal"), reader.Int("done"));
        packets.AddRange(reader.List("states", state => state.Bytes("state")));
        alone = packets.Count == 0 ? alone : null;
        alone?.Restore(reader);
    }

    private static void Lengthen(EventPath path, double warmup, double length, Session session, Action<double> progress)
    {
        if (path.FirstDeparture < warmup)
        {
            path.Advance(warmup, session, progress);
            path.ForgetSums();
        }

        path.Advance(length, session, progress);
    }

    private Ledger Pool()
    {
        var ledgers = packets.Select(packet => EventPath.LedgerIn(packet.Open(State)));
        return ledgers.Aggregate((all, one) =>
        {
            all.Absorb(one);
            return all;
        });
    }
}
