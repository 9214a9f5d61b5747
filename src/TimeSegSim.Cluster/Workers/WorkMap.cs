namespace TimeSegSim.Cluster.Workers;

/// <summary>
/// Hands numbered items to whichever worker is free. An item that outlasts its time slice comes back paused and goes out
/// again, so a checkpoint never waits long. When fewer items remain than workers and each could use more, they run one
/// at a time with all the workers under them. No estimate of cost is needed.
/// </summary>
internal sealed class WorkMap(Session session, long next, long end, Func<long, byte[]> request, Action<long, byte[]> consume)
{
    /// <summary>Items begun but not consumed, with their results or snapshots.</summary>
    private readonly SortedDictionary<long, (bool Done, byte[] Bytes, long Parallelism)> begun = [];
    private readonly HashSet<long> running = [];
    private (long Index, Session Session)? here;

    public void Run(string name)
    {
        using var kept = session.Keep(name, Write, Restore);
        if (session.Workers is { } workers)
            Distribute(workers);
        for (ConsumeReady(); next < end;)
            RunHere(next);
        session.Breadth = 1;
    }

    private void Distribute(IWorkers workers)
    {
        // Ranks take turns, so that a few items spread over the nodes.
        var free = new Queue<int>(
            Enumerable
                .Range(0, workers.Threads.Max())
                .SelectMany(thread => Enumerable.Range(0, workers.Threads.Count).Where(rank => workers.Threads[rank] > thread))
        );
        int capacity = free.Count;
        var paused = new Queue<long>(begun.Where(item => !item.Value.Done).Select(item => item.Key));
        long fresh = next;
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
            while (!gathering && !stopping && free.Count > 0)
            {
                if (!paused.TryDequeue(out long index))
                {
                    while (begun.ContainsKey(fresh))
                        fresh++;
                    if (fresh == end || fresh - next > 1024 + 16L * capacity)
                        break;
                    index = fresh++;
                }
                running.Add(index);
                workers.Post(
                    free.Dequeue(),
                    new Order(index, request(index), begun.GetValueOrDefault(index).Bytes ?? [], false, session.Host.Stop.SecondsLeft)
                );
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

    private void Write(BinaryWriter writer)
    {
        if (here is var (index, item))
            begun[index] = (false, item.Snapshot(), item.Parallelism);
        writer.Write(begun.Count);
        foreach (var (number, (done, bytes, parallelism)) in begun)
        {
            writer.Write(number);
            writer.Write(done);
            writer.Write(parallelism);
            writer.WriteBytes(bytes);
        }
    }

    private void Restore(BinaryReader reader)
    {
        for (int count = reader.ReadInt32(); count > 0; count--)
        {
            var (number, done, parallelism) = (reader.ReadInt64(), reader.ReadBoolean(), reader.ReadInt64());
            begun[number] = (done, reader.ReadBytes(), parallelism);
        }
    }
}
