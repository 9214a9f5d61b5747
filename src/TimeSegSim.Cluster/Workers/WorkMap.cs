using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Cluster.Workers;

/// <summary>
/// Hands numbered items to whichever worker is free. An item that outlasts its time slice comes back paused and goes out
/// again, so a checkpoint never waits long. When fewer items remain than workers and each could use more, they run one
/// at a time with all the workers under them. No estimate of cost is needed.
/// </summary>
internal sealed class WorkMap(Session session, long next, long end, Func<long, byte[]> request, Action<long, byte[]> consume)
{
    /// <summary>Results are held until those before them are in, so only so many items may run ahead of a slow one.</summary>
    private const long MostAhead = 1024,
        MostAheadForEach = 16;

    /// <summary>Items begun but not consumed, with their results or snapshots.</summary>
    private readonly SortedDictionary<long, (bool Done, byte[] Bytes, long Parallelism)> begun = [];
    private readonly HashSet<long> running = [];
    private (long Index, Session Session)? here;

    /// <summary>No item before this one is still to be begun.</summary>
    private long fresh;

    public void Run(string name)
    {
        using var kept = session.Keep(name, Write, Restore);

        // A resumed run may stop again before any item ends.
        if (next > 0)
            Report();
        if (session.Workers is { } workers)
            Distribute(workers);
        for (ConsumeReady(); next < end;)
            RunHere(next);
        session.Breadth = 1;
    }

    /// <summary>The rank of each thread. Ranks take turns, so that a few items spread over the nodes.</summary>
    private static Queue<int> FreeThreads(IWorkers workers) =>
        new(
            Enumerable
                .Range(0, workers.Threads.Max())
                .SelectMany(thread => Enumerable.Range(0, workers.Threads.Count).Where(rank => workers.Threads[rank] > thread))
        );

    private void Distribute(IWorkers workers)
    {
        var free = FreeThreads(workers);
        int capacity = free.Count;
        var paused = new Queue<long>(begun.Where(item => !item.Value.Done).Select(item => item.Key));
        for (bool stepped = false; ;)
        {
            ConsumeReady();
            while (begun.ContainsKey(fresh) || fresh < next)
                fresh++;
            long open = paused.Count + running.Count;
            bool gathering =
                fresh == end
                && open < capacity
                && open > 0
                && paused.Concat(running).All(index => begun.TryGetValue(index, out var item) && item.Parallelism > open);
            bool stopping = stepped && session.Host.Stop.IsSet;
            if (running.Count == 0 && (gathering || next == end))
                return;

            // A pulse may pause the run, and then no reply may still be on its way.
            if (stepped)
                session.Pulse(running.Count == 0 ? Pausing.Freely : Pausing.Never);
            while (!gathering && !stopping && free.Count > 0 && NextItem(paused, capacity) is { } index)
            {
                running.Add(index);
                byte[] snapshot = begun.GetValueOrDefault(index).Bytes ?? [];
                workers.Post(free.Dequeue(), new Order(index, request(index), snapshot, false, session.Host.Stop.SecondsLeft));
            }
            Reply? reply;
            while ((reply = session.Listen(workers)) is null)
                Report();
            stepped = true;
            running.Remove(reply.Id);
            free.Enqueue(reply.Rank);
            begun[reply.Id] = (reply.Outcome == Outcome.Done, reply.Payload, reply.Parallelism);
            if (reply.Outcome == Outcome.Paused)
                paused.Enqueue(reply.Id);
        }
    }

    /// <summary>Null if there is none, or if too many results wait for an earlier one.</summary>
    private long? NextItem(Queue<long> paused, int workers)
    {
        if (paused.TryDequeue(out long index))
            return index;
        while (begun.ContainsKey(fresh))
            fresh++;
        return fresh == end || fresh - next > MostAhead + MostAheadForEach * workers ? null : fresh++;
    }

    private void RunHere(long index)
    {
        var item = session.ForItem(begun.GetValueOrDefault(index).Bytes ?? [], (double)index / end, (index + 1.0) / end);
        here = (index, item);
        session.Breadth = end - index;
        byte[] result = session.Work(request(index), item);
        here = null;
        begun[index] = (true, result, 1);
        ConsumeReady();
        session.Breadth = end - next;
        if (next < end)
            session.Pulse();
    }

    private void ConsumeReady()
    {
        for (; begun.TryGetValue(next, out var item) && item.Done; Report())
        {
            begun.Remove(next);
            consume(next++, item.Bytes);
        }
    }

    private void Report() => session.Progress((double)next / end);

    private void Write(RecordWriter writer)
    {
        if (here is var (index, part))
            begun[index] = (false, part.Snapshot(), part.Parallelism);
        writer.List("items", begun, item =>
        {
            writer.Put("number", item.Key);
            writer.Put("done", item.Value.Done);
            writer.Put("parallelism", item.Value.Parallelism);
            writer.Put("packet", item.Value.Bytes);
        });
    }

    private void Restore(RecordReader reader) =>
        reader.Each("items", _ =>
        {
            var (number, done, parallelism) = (reader.Long("number"), reader.Flag("done"), reader.Long("parallelism"));
            begun[number] = (done, reader.Nested("packet"), parallelism);
        });
}
