using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Cluster.Workers;

/// <summary>
/// What a computation sees of the machine: workers, and a place to keep its state. Code is written once, whether it runs
/// on the coordinator with every rank under it or as a work item on one thread. To resume, the same code runs again,
/// and <see cref="Keep"/> hands back what it held at the last <see cref="Pulse"/>.
/// </summary>
internal sealed class Session
{
    private readonly Dictionary<string, byte[]> stored = [];
    private readonly Dictionary<string, Func<byte[]>> live = [];
    private readonly Session root;
    private readonly byte[] route = [];
    private readonly double progressFrom,
        progressTo = 1;
    private Session? newest;
    private bool mayPause = true;

    /// <param name="workers">Null for a work item, which does its own items in turn.</param>
    public Session(Work work, IWorkers? workers, IHost host, byte[] snapshot)
    {
        (Work, Workers, Host, root) = (work, workers, host, this);
        for (var reader = snapshot.Length > 0 ? snapshot.Open("session") : null; reader is { IsAtEnd: false };)
            stored[reader.Text("name")] = reader.Nested("state");
    }

    private Session(Session parent, byte[] snapshot, byte[] route, double from, double to)
        : this(parent.Work, parent.Workers, parent.Host, snapshot) =>
        (root, this.route, progressFrom, progressTo, parent.newest) = (parent.root, route, parent.Scaled(from), parent.Scaled(to), this);

    public Work Work { get; }

    public IWorkers? Workers { get; }

    public IHost Host { get; }

    public IReadOnlyList<int> Threads => Workers?.Threads ?? [1];

    /// <summary>How many workers the rest of this part of the work could keep busy.</summary>
    public long Breadth { get; set; } = 1;

    /// <summary>The greatest breadth of the parts under way. It decides whether a paused item is given all the workers.</summary>
    public long Parallelism => Math.Max(Breadth, newest?.Parallelism ?? 1);

    /// <summary>Makes a record of this name part of every snapshot until disposed, after restoring it if this is a resumption.</summary>
    public IDisposable Keep(string name, Action<RecordWriter> write, Action<RecordReader> restore)
    {
        if (stored.Remove(name, out byte[]? packet))
            restore(packet.Open(name));
        return Hold(name, () => Packet.Of(name, write));
    }

    /// <summary>Computes a stage once: on resumption the packet that it gave comes from the snapshot.</summary>
    public byte[] Remember(string name, Func<Session, byte[]> compute, double from = 0, double to = 1) =>
        stored.TryGetValue("=" + name, out byte[]? known) ? known : stored["=" + name] = Nest(name, compute, from, to);

    /// <summary>Runs a part of the work with names of its own, and a stretch of the progress bar.</summary>
    /// <param name="route">Put before each of the part's requests, so that any rank can tell whose they are.</param>
    public T Nest<T>(string name, Func<Session, T> compute, double from = 0, double to = 1, byte[]? route = null)
    {
        var part = new Session(
            this,
            stored.Remove(name, out byte[]? snapshot) ? snapshot : [],
            route is null ? this.route : [.. this.route, .. route],
            from,
            to
        );
        using var kept = Hold(name, part.Snapshot);
        return compute(part);
    }

    /// <summary>Says that all kept state is consistent and that a step has been made. It may throw <see cref="PausedException"/>.</summary>
    public void Pulse(Pausing pausing = Pausing.Freely)
    {
        if (mayPause)
            Host.Pulse(root, pausing);
    }

    public void Progress(double share) => Host.Progress(Scaled(Math.Clamp(share, 0, 1)));

    /// <summary>
    /// Runs items <paramref name="first"/> to <paramref name="end"/> as workers come free, and consumes their results in
    /// order. The caller keeps its own count of those consumed, and passes it as the first on resumption.
    /// </summary>
    public void Map(string name, long first, long end, Func<long, byte[]> request, Action<long, byte[]> consume) =>
        new WorkMap(this, first, end, index => [.. route, .. request(index)], consume).Run(name);

    /// <summary>Runs short items that each use all threads of a rank, request i on rank i and so on round.</summary>
    public byte[][] OnRanks(IReadOnlyList<byte[]> requests)
    {
        if (Workers is null)
            return [.. requests.Select(request => Work([.. route, .. request], this))];
        for (int i = 0; i < requests.Count; i++)
            Workers.Post(i % Threads.Count, new Order(i, [.. route, .. requests[i]], [], true, double.PositiveInfinity));
        byte[][] results = new byte[requests.Count][];
        for (int open = requests.Count; open > 0;)
        {
            if (Listen(Workers) is not { } reply)
                continue;
            results[reply.Id] = reply.Payload;
            open--;
        }
        return results;
    }

    public Reply? Listen(IWorkers workers)
    {
        if (workers.Take() is not { } reply)
            return null;
        if (reply.Outcome == Outcome.Failed)
            throw new RunFailedException(System.Text.Encoding.UTF8.GetString(reply.Payload));
        if (reply.StopAsked)
            Host.Stop.Set();
        Host.Heard(reply);
        return reply;
    }

    /// <summary>A session in which a work item runs here, with this session's workers under it.</summary>
    public Session ForItem(byte[] snapshot, double from, double to) => new(this, snapshot, [], from, to);

    /// <summary>A session for a step in the middle of which the state around it is not fit to keep.</summary>
    public Session Unpausable() => new(this, [], route, 0, 0) { mayPause = false };

    public byte[] Snapshot() =>
        Packet.Of("session", writer =>
        {
            foreach (var (name, packet) in stored.Concat(live.Select(entry => KeyValuePair.Create(entry.Key, entry.Value()))))
            {
                writer.Put("name", name);
                writer.Put("state", packet);
            }
        });

    private Release Hold(string name, Func<byte[]> packet)
    {
        live.Add(name, packet);
        return new Release(() => live.Remove(name));
    }

    private double Scaled(double share) => progressFrom + share * (progressTo - progressFrom);

    private sealed class Release(Action release) : IDisposable
    {
        public void Dispose() => release();
    }
}
