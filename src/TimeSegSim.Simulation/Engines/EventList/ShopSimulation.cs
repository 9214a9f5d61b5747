using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// A job shop, event by event. Simultaneous events go in this order: servers in the order of their resources, then
/// disturbances, then arrivals. A vehicle takes calls in order; with none waiting it drives to its staging place, and
/// gets there before it takes another. A disturbance only delays empty travel.
/// </summary>
internal sealed class ShopSimulation : IEventSimulation
{
    private const int StepEvents = 2048;
    private readonly Shop shop;
    private readonly ShopSums layout;
    private readonly TickScale ticks;
    private readonly EventQueue events;
    private readonly int[] firstServer;
    private readonly PriorityQueue<Job, (long Priority, long Order)>[] queues;
    private readonly (int Server, bool Discards, TimeStream Gap, TimeStream Duration)[] disturbances;
    private readonly (TimeStream Arrivals, TimeStream[] Work, TimeStream?[] Again)[] parts;
    private readonly List<TimeStream> streams = [];
    private Server[] servers;

    /// <summary>In the order of the sums' columns for resources.</summary>
    private Level[] levels;

    private long joined;

    public ShopSimulation(Shop shop, ulong seed, VectorWidth width)
    {
        (this.shop, layout, ticks, events) = (
            shop,
            new ShopSums(shop.Resources.Count, shop.Parts.Count),
            shop.Ticks,
            new EventQueue(shop.EventSlots)
        );
        servers = [.. shop.Resources.SelectMany((resource, i) => Enumerable.Repeat(new Server { Resource = i }, resource.Servers))];
        firstServer =
        [
            .. Enumerable.Range(0, shop.Resources.Count + 1).Select(i => shop.Resources.Take(i).Sum(resource => resource.Servers)),
        ];
        queues = [.. shop.Resources.Select(_ => new PriorityQueue<Job, (long, long)>())];
        levels = new Level[ShopSums.OfResource(shop.Resources.Count)];

        // A stream is named by whose it is, so that adding a visit or a server shifts nobody else's draws.
        TimeStream Stream(Distribution law, Purpose purpose, int owner, int index)
        {
            streams.Add(TimeStream.Of(new TimeSampler(law, ticks), seed, Philox.Stream(purpose, owner << 16 | index), width));
            return streams[^1];
        }

        disturbances =
        [
            .. servers.SelectMany(
                (server, i) =>
                    shop.Resources[server.Resource]
                        .Disturbances.Select(
                            (kind, k) =>
                                (
                                    i,
                                    kind.Discards,
                                    Stream(kind.Gap, Purpose.FirstFailure, server.Resource, (i - firstServer[server.Resource]) << 6 | k),
                                    Stream(kind.Duration, Purpose.Repair, server.Resource, (i - firstServer[server.Resource]) << 6 | k)
                                )
                        )
            ),
        ];
        parts =
        [
            .. shop.Parts.Select(
                (part, p) =>
                    (
                        Stream(part.Arrivals, Purpose.Arrival, p, 0),
                        part.Route.Select((step, k) => Stream(step.Time, Purpose.Service, p, k)).ToArray(),
                        part.Route.Select(
                                (step, k) => shop.Resources[step.Resource].Redraws ? Stream(step.Time, Purpose.LaterFailure, p, k) : null
                            )
                            .ToArray()
                    )
            ),
        ];
    }

    private enum Activity
    {
        Idle,
        Working,
        Fetching,
        Returning,
    }

    public int Columns => layout.Columns;

    public Int128 Clock { get; private set; }

    /// <summary>Finished parts. Discarded ones do not count.</summary>
    public long Departures { get; private set; }

    public void Reset(uint replication)
    {
        (Clock, Departures, joined) = (0, 0, 0);
        events.Reset();
        streams.ForEach(stream => stream.Reset(replication));
        Array.Clear(levels);
        foreach (var queue in queues)
            queue.Clear();
        for (int i = 0; i < servers.Length; i++)
            servers[i] = new Server { Resource = servers[i].Resource, Stop = shop.Resources[servers[i].Resource].Segment?.Staging ?? 0 };
        for (int i = 0; i < disturbances.Length; i++)
            events.Schedule(servers.Length + i, disturbances[i].Gap.Next());
        for (int i = 0; i < parts.Length; i++)
            events.Schedule(servers.Length + disturbances.Length + i, parts[i].Arrivals.Next());
    }

    public bool Run(Int128 untilTime, long untilDepartures, Int128[] sums)
    {
        long began = events.Now,
            end = began + (long)Int128.Min(untilTime - Clock, 1L << 61);
        int slot = 0;
        for (
            int handled = 0;
            handled < StepEvents && Departures < untilDepartures && (slot = events.Next(end - events.Now)) >= 0;
            handled++
        )
        {
            int part = slot - servers.Length - disturbances.Length;
            if (slot < servers.Length)
                Complete(slot, sums);
            else if (part < 0)
                Disturb(slot, sums);
            else
                events.Schedule(slot, parts[part].Arrivals.Next());
            if (part >= 0)
                Join(new Job(part, 0, events.Now, 0));
        }
        Clock += events.Now - began;
        sums[SumLayout.Time] += events.Now - began;
        for (int column = ShopSums.OfResource(0); column < levels.Length; column++)
            sums[column] += levels[column].Take(events.Now);
        return Departures >= untilDepartures || (slot < 0 && Clock == untilTime);
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Clock, Departures, joined));
        writer.WriteArray<Server>(servers);
        writer.WriteArray<Level>(levels);
        events.Write(writer);
        streams.ForEach(stream => stream.Write(writer));
        foreach (var queue in queues)
            writer.WriteArray<(Job, (long, long))>([.. queue.UnorderedItems]);
    }

    public void Restore(BinaryReader reader)
    {
        (Clock, Departures, joined) = reader.ReadStruct<(Int128, long, long)>();
        (servers, levels) = (reader.ReadArray<Server>(), reader.ReadArray<Level>());
        events.Restore(reader);
        streams.ForEach(stream => stream.Restore(reader));
        for (int i = 0; i < queues.Length; i++)
            queues[i] = new(reader.ReadArray<(Job, (long, long))>());
    }

    private ref Level LevelOf(int resource, int part) => ref levels[ShopSums.OfResource(resource) + part];

    private ref Level LevelOf(in Server server) =>
        ref LevelOf(server.Resource, server.Activity == Activity.Working ? ShopSums.Busy : ShopSums.Empty);

    private Operation OperationOf(Job job) => shop.Parts[job.Part].Route[job.Step];

    /// <summary>A part's time is drawn as it joins the queue, since shortest-first must know it.</summary>
    private void Join(Job job)
    {
        int resource = OperationOf(job).Resource;
        job.Work = parts[job.Part].Work[job.Step].Next();
        if (queues[resource].Count >= QueueOverflowException.Most)
            throw new QueueOverflowException();
        queues[resource].Enqueue(job, (shop.Resources[resource].ShortestFirst ? job.Work : 0, joined++));
        LevelOf(resource, ShopSums.Jobs).Rise(events.Now);
        for (int i = firstServer[resource]; i < firstServer[resource + 1] && queues[resource].Count > 0; i++)
        {
            if (servers[i] is { Activity: Activity.Idle, IsDown: false })
                TakeNext(i);
        }
    }

    private void TakeNext(int slot)
    {
        ref var server = ref servers[slot];
        var segment = shop.Resources[server.Resource].Segment;
        bool hasJob = queues[server.Resource].TryDequeue(out server.Job, out _);
        server.Activity = Activity.Idle;
        if (segment is null)
        {
            if (hasJob)
                Begin(slot, Activity.Working, server.Job.Work);
        }
        else if (hasJob || server.Stop != segment.Staging)
        {
            int to = hasJob ? OperationOf(server.Job).From : segment.Staging;
            Begin(
                slot,
                hasJob ? Activity.Fetching : Activity.Returning,
                (long)ticks.Round(segment.Travel[server.Stop][to] * segment.EmptyFactor)
            );
            server.Stop = hasJob ? OperationOf(server.Job).To : to;
        }
    }

    private void Begin(int slot, Activity activity, long length)
    {
        (servers[slot].Activity, servers[slot].Ends) = (activity, events.Now + length);
        LevelOf(servers[slot]).Rise(events.Now);
        events.Schedule(slot, length);
    }

    private void Complete(int slot, Int128[] sums)
    {
        ref var server = ref servers[slot];
        var (job, activity, wasDown) = (server.Job, server.Activity, server.IsDown);
        server.IsDown = false;
        (wasDown ? ref LevelOf(server.Resource, ShopSums.Down) : ref LevelOf(server)).Fall(events.Now);
        if (wasDown && activity != Activity.Idle)
            Begin(slot, activity, server.Left);
        else if (activity == Activity.Fetching)
            Begin(slot, Activity.Working, job.Work);
        else
            TakeNext(slot);
        if (wasDown || activity != Activity.Working)
            return;

        LevelOf(server.Resource, ShopSums.Jobs).Fall(events.Now);
        if (++job.Step < shop.Parts[job.Part].Route.Count)
        {
            Join(job);
            return;
        }
        Departures++;
        sums[SumLayout.Departures]++;
        sums[SumLayout.Flow] += events.Now - job.Entered;
        sums[layout.OfPart(job.Part) + ShopSums.Finished]++;
        sums[layout.OfPart(job.Part) + ShopSums.Flow] += events.Now - job.Entered;
    }

    private void Disturb(int slot, Int128[] sums)
    {
        var (victim, discards, gap, duration) = disturbances[slot - servers.Length];
        ref var server = ref servers[victim];
        events.Schedule(slot, gap.Next());
        events.Cancel(victim);
        if (!server.IsDown)
        {
            if (server.Activity != Activity.Idle)
                LevelOf(server).Fall(events.Now);
            server.Left =
                server.Activity != Activity.Working
                    ? server.Ends - events.Now
                    : parts[server.Job.Part].Again[server.Job.Step]?.Next() ?? server.Job.Work;
            if (server.Activity == Activity.Working && discards)
            {
                server.Activity = Activity.Idle;
                LevelOf(server.Resource, ShopSums.Jobs).Fall(events.Now);
                sums[layout.OfPart(server.Job.Part) + ShopSums.Discarded]++;
            }
            (server.IsDown, server.Ends) = (true, events.Now);
            LevelOf(server.Resource, ShopSums.Down).Rise(events.Now);
        }
        server.Ends += duration.Next();
        events.Schedule(victim, server.Ends - events.Now);
    }

    private record struct Job(int Part, int Step, long Entered, long Work);

    private struct Server
    {
        public int Resource,
            Stop;
        public Activity Activity;
        public bool IsDown;
        public Job Job;

        /// <summary>When the activity or the repair ends, and how long the activity will take after the repair.</summary>
        public long Ends,
            Left;
    }
}
