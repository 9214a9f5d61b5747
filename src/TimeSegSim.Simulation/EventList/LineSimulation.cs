using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.EventList;

/// <summary>
/// A line, event by event: parallel servers, lost arrivals and any starting situation. Simultaneous events go from the
/// last station to the first, and arrivals after them, so room is made before it is needed. The job blocked longest moves first.
/// </summary>
internal sealed class LineSimulation : IEventSimulation
{
    private const int StepEvents = 2048;
    private readonly Line line;
    private readonly LineSums layout;
    private readonly EventQueue events;
    private readonly Workstation[] stations;
    private readonly TimeStream? arrivals;
    private readonly TickScale ticks;
    private Server[] servers;

    /// <param name="streamFor">The times of a purpose at a station, or null if it has none.</param>
    public LineSimulation(Line line, bool hasHistogram, Func<Purpose, int, TimeStream?> streamFor)
    {
        (this.line, layout, ticks) = (line, new LineSums(line.Length, hasHistogram), line.Ticks);
        servers = [.. Enumerable.Range(0, line.Length).Reverse().SelectMany(i => Enumerable.Repeat(new Server { Station = i }, line.Stations[i].Servers))];
        stations = [.. line.Stations.Select((station, i) => new Workstation(station, Array.FindIndex(servers, s => s.Station == i), purpose => streamFor(purpose, i)))];
        arrivals = streamFor(Purpose.Arrival, 0);
        events = new EventQueue(servers.Length + (arrivals is null ? 0 : 1));
    }

    private enum Due
    {
        Finish,
        Failure,
        Repair,
        EndOfOutage,
    }

    public int Columns => layout.Columns;

    public Int128 Clock { get; private set; }

    public long Departures { get; private set; }

    public static LineSimulation Of(Line line, ulong seed, bool hasHistogram, VectorWidth width)
    {
        var samplers = new LineSamplers(line);
        return new LineSimulation(line, hasHistogram, (purpose, i) => purpose switch
        {
            Purpose.Service => samplers.Services[i],
            Purpose.Arrival => samplers.Arrivals,
            Purpose.Repair => samplers.Failures[i]?.Repair,
            _ => samplers.Failures[i]?.Gap,
        } is { } sampler ? TimeStream.Of(sampler, seed, Philox.Stream(purpose, i), width) : null);
    }

    public void Reset(uint replication)
    {
        (Clock, Departures) = (0, 0);
        events.Reset();
        arrivals?.Reset(replication);
        if (arrivals is not null) events.Schedule(servers.Length, arrivals.Next());
        for (int i = 0; i < stations.Length; i++)
        {
            var station = stations[i];
            station.Reset(replication);
            if (line.Stations[i].InitialDowntime > 0) BeginOutage(station, (long)ticks.Round(line.Stations[i].InitialDowntime));
            for (int job = 0; job < line.Stations[i].InitialJobs; job++) station.Receive(0, 0);
        }
        Admit();
        for (int i = stations.Length - 1; i >= 0; i--) Start(stations[i], i);
    }

    [MethodImpl(Jit.Hot)]
    public bool Run(Int128 untilTime, long untilDepartures, Int128[] sums)
    {
        long began = events.Now, flow = 0, departed = 0, wanted = untilDepartures - Departures;
        long end = began + (long)Int128.Min(untilTime - Clock, 1L << 61);
        int slot = 0, arrived = 0, lost = 0;
        for (int handled = 0; handled < StepEvents && departed < wanted && (slot = events.Next(end - events.Now)) >= 0; handled++)
        {
            if (slot == servers.Length)
            {
                arrived++;
                if (!Arrive()) lost++;
                continue;
            }
            ref var server = ref servers[slot];
            if (server.Due != Due.Finish)
            {
                Interrupt(ref server, slot);
                continue;
            }
            int i = server.Station;
            var station = stations[i];
            long now = events.Now;
            if (station.IsPlain && KeepsWorking(station, i, ref server, slot, now)) continue;
            station.Engaged.Fall(now);
            station.Slots[station.Engaged.Count] = slot;
            if (i == stations.Length - 1)
            {
                station.Release(now);
                departed++;
                flow += now - server.Entered;
                if (layout.HasHistogram) sums[layout.Histogram + LineSums.BucketOf(now - server.Entered)]++;
            }
            else
            {
                station.Finished.Push(server.Entered);
                Pass(station, i);
            }
            Start(station, i);

            // The room that was made travels upstream for as long as it lets a job move.
            for (bool moved = true; moved && --i >= 0;)
            {
                station = stations[i];
                moved = Pass(station, i);
                if (moved | station.FinishedLimit == 0) Start(station, i);
            }
            if (i < 0) Admit();
        }
        Departures += departed;
        Clock += events.Now - began;
        sums[LineSums.Departures] += departed;
        sums[LineSums.Flow] += flow;
        sums[LineSums.Arrivals] += arrived;
        sums[LineSums.Lost] += lost;
        AddStationTimes(events.Now - began, sums);
        return departed >= wanted || (slot < 0 && Clock == untilTime);
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Clock, Departures));
        writer.WriteArray<Server>(servers);
        events.Write(writer);
        arrivals?.Write(writer);
        foreach (var station in stations) station.Write(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (Clock, Departures) = reader.ReadStruct<(Int128, long)>();
        servers = reader.ReadArray<Server>();
        events.Restore(reader);
        arrivals?.Restore(reader);
        foreach (var station in stations) station.Restore(reader);
    }

    [MethodImpl(Jit.Hot)]
    private void AddStationTimes(long elapsed, Int128[] sums)
    {
        sums[LineSums.Time] += elapsed;
        for (int i = 0; i < stations.Length; i++)
        {
            var station = stations[i];
            long now = events.Now, engaged = station.Engaged.Take(now), down = station.Down.Take(now), occupied = station.Occupied.Take(now);
            int at = LineSums.Of(i);
            sums[at + LineSums.Busy] += engaged - down;
            sums[at + LineSums.Down] += down;
            sums[at + LineSums.Blocked] += occupied - engaged;
            sums[at + LineSums.Starved] += station.Servers * elapsed - occupied;
            sums[at + LineSums.Jobs] += station.Jobs.Take(now);
        }
    }

    /// <summary>
    /// The commonest event, done in one step: the job goes on, the server takes its next, and no other job can move.
    /// Returns false, having done nothing, if it is not that simple.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private bool KeepsWorking(Workstation station, int i, ref Server server, int slot, long now)
    {
        if ((uint)(i - 1) >= (uint)(stations.Length - 2) || stations.Length < 3) return false;
        Workstation before = stations[i - 1], next = stations[i + 1];
        if (!(station.Waiting.Count > 0 & before.Finished.Count == 0 & before.FinishedLimit > 0 & next.Engaged.Count == next.Servers & next.HasRoom(0))) return false;
        events.Schedule(slot, station.Service.Next());
        next.Waiting.Push(server.Entered);
        next.Jobs.Rise(now);
        station.Jobs.Fall(now);
        server.Entered = station.Waiting.Pop();
        return true;
    }

    /// <summary>Moves finished jobs on while there is room, and says whether any moved.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Pass(Workstation station, int i)
    {
        var next = stations[i + 1];
        if (!(station.Finished.Count > 0 & next.HasRoom(0))) return false;
        do
        {
            station.Release(events.Now);
            next.Receive(station.Finished.Pop(), events.Now);
        }
        while (station.Finished.Count > 0 && next.HasRoom(0));
        Start(next, i + 1);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private void Start(Workstation station, int i)
    {
        while (station.Waiting.Count > 0 & station.Engaged.Count < station.Servers)
        {
            // Blocking before service promises each job in service its place at the next station.
            bool allowed = station.FinishedLimit > 0
                ? station.Engaged.Count + station.Finished.Count < station.FinishedLimit
                : i + 1 == stations.Length || stations[i + 1].HasRoom(station.Engaged.Count - station.Outage);
            if (!allowed) return;
            int slot = station.Slots[station.Engaged.Count];
            station.Engaged.Rise(events.Now);
            ref var server = ref servers[slot];
            (server.Entered, server.Due) = (station.Waiting.Pop(), Due.Finish);
            long work = station.Service.Next();
            events.Schedule(slot, station.FirstFailure is null ? work : Work(ref server, work, station.FirstFailure));
        }
    }

    /// <summary>The time until the server finishes its work or fails.</summary>
    [MethodImpl(Jit.Hot)]
    private static long Work(ref Server server, long work, TimeStream failures)
    {
        long gap = failures.Next();
        (server.WorkLeft, server.Due) = (work - gap, gap < work ? Due.Failure : Due.Finish);
        return Math.Min(work, gap);
    }

    [MethodImpl(Jit.Hot)]
    private void Admit()
    {
        var first = stations[0];
        while (arrivals is null && first.HasRoom(0)) first.Receive(events.Now, events.Now);
        Start(first, 0);
    }

    [MethodImpl(Jit.Hot)]
    private bool Arrive()
    {
        if (arrivals is not null) events.Schedule(servers.Length, arrivals.Next());
        if (!stations[0].HasRoom(0)) return false;
        stations[0].Receive(events.Now, events.Now);
        Start(stations[0], 0);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Interrupt(ref Server server, int slot)
    {
        var station = stations[server.Station];
        if (server.Due == Due.Failure && station.Repair is { } repair)
        {
            station.Down.Rise(events.Now);
            server.Due = Due.Repair;
            events.Schedule(slot, repair.Next());
            return;
        }
        station.Down.Fall(events.Now);
        if (server.Due == Due.Repair && station.LaterFailure is { } failures)
        {
            events.Schedule(slot, Work(ref server, server.WorkLeft, failures));
            return;
        }
        station.Outage = 0;
        station.Engaged.Fall(events.Now);
        station.Occupied.Fall(events.Now, (station.Jobs.Count - station.Servers) >> 31);
        station.Slots[station.Engaged.Count] = slot;
        Start(station, server.Station);
    }

    private void BeginOutage(Workstation station, long length)
    {
        station.Outage = 1;
        station.Engaged.Rise(0);
        station.Down.Rise(0);
        station.Occupied.Rise(0);
        servers[station.Slots[0]].Due = Due.EndOfOutage;
        events.Schedule(station.Slots[0], length);
    }

    private struct Server
    {
        public int Station;
        public Due Due;
        public long Entered, WorkLeft;
    }
}
