using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// A line, event by event: parallel servers, lost arrivals and any starting situation. Simultaneous events go from the
/// last station to the first, and arrivals after them, so room is made before it is needed. The job blocked longest moves first.
/// </summary>
internal sealed partial class LineSimulation : IEventSimulation
{
    private const int StepEvents = 2048;
    private readonly Plant plant;
    private readonly SumLayout layout;
    private readonly EventQueue events;
    private readonly Workstation[] stations,
        owners;
    private readonly Workstation outside = Workstation.Outside();
    private readonly TimeStream? arrivals;
    private readonly TickScale ticks;
    private readonly bool blocksAfterService;
    private Server[] servers;
    private int arrived,
        lost,
        outages;

    /// <param name="streamFor">The times of a purpose at a station, or null if it has none.</param>
    public LineSimulation(Plant plant, bool hasHistogram, Func<Purpose, int, TimeStream?> streamFor)
    {
        (this.plant, layout, ticks) = (plant, new SumLayout(plant.Length, hasHistogram), plant.Ticks);
        servers =
        [
            .. Enumerable
                .Range(0, plant.Length)
                .Reverse()
                .SelectMany(i => Enumerable.Repeat(new Server { Station = i }, plant.Stations[i].Servers)),
        ];
        stations =
        [
            .. plant.Stations.Select(
                (station, i) => new Workstation(station, Array.FindIndex(servers, s => s.Station == i), purpose => streamFor(purpose, i))
            ),
        ];
        arrivals = streamFor(Purpose.Arrival, 0);
        events = new EventQueue(servers.Length + (arrivals is null ? 0 : 1));
        owners = [.. servers.Select(server => stations[server.Station])];
        for (int i = 0; i < stations.Length; i++)
        {
            (stations[i].Previous, stations[i].Next) = (
                i > 0 ? stations[i - 1] : outside,
                i + 1 < stations.Length ? stations[i + 1] : outside
            );
        }

        if (arrivals is null)
            stations[0].IsFed = 0;
        blocksAfterService =
            stations.All(station => station.FinishedLimit == station.Servers && station.RawLimit == station.TotalLimit)
            && (arrivals is not null || stations[0].TotalLimit == stations[0].Servers);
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

    public static LineSimulation Of(Plant plant, ulong seed, bool hasHistogram, VectorWidth width)
    {
        var samplers = new PlantSamplers(plant);
        return new LineSimulation(plant, hasHistogram, (purpose, i) => purpose switch
        {
            Purpose.Service => samplers.Services[i],
            Purpose.Arrival => samplers.Arrivals,
            Purpose.Repair => samplers.Failures[i]?.Repair,
            _ => samplers.Failures[i]?.Gap,
        }
                is { } sampler
                ? TimeStream.Of(sampler, seed, Philox.Stream(purpose, i), width)
                : null);
    }

    public void Reset(uint replication)
    {
        (Clock, Departures, outages) = (0, 0, 0);
        events.Reset();
        arrivals?.Reset(replication);
        if (arrivals is not null)
            events.Schedule(servers.Length, arrivals.Next());
        for (int i = 0; i < stations.Length; i++)
        {
            var station = stations[i];
            station.Reset(replication);
            if (plant.Stations[i].InitialDowntime > 0)
                BeginOutage(station, (long)ticks.Round(plant.Stations[i].InitialDowntime));
            for (int job = 0; job < plant.Stations[i].InitialJobs; job++)
                station.Receive(0, 0);
        }
        Admit();
        for (int i = stations.Length - 1; i >= 0; i--)
            Start(stations[i], i);
    }

    [MethodImpl(Jit.Hot)]
    public bool Run(Int128 untilTime, long untilDepartures, Int128[] sums)
    {
        long began = events.Now,
            flow = 0,
            wanted = untilDepartures - Departures;
        long end = began + (long)Int128.Min(untilTime - Clock, 1L << 61);
        (arrived, lost, outside.Jobs) = (0, 0, default);
        bool ranOut = blocksAfterService && outages == 0 ? RunAfterService(end, wanted) : RunAnyRule(end, wanted, StepEvents);
        int departed = outside.Waiting.Count;
        while (outside.Waiting.Count > 0)
        {
            long time = -outside.Waiting.Pop();
            flow += time;
            if (layout.HasHistogram)
                sums[layout.Histogram + SumLayout.BucketOf(time)]++;
        }
        Departures += departed;
        Clock += events.Now - began;
        sums[SumLayout.Departures] += departed;
        sums[SumLayout.Flow] += flow;
        sums[SumLayout.Arrivals] += arrived;
        sums[SumLayout.Lost] += lost;
        AddStationTimes(events.Now - began, sums);
        return departed >= wanted || (ranOut && Clock == untilTime);
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Clock, Departures, outages));
        writer.WriteArray<Server>(servers);
        events.Write(writer);
        arrivals?.Write(writer);
        foreach (var station in stations)
            station.Write(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (Clock, Departures, outages) = reader.ReadStruct<(Int128, long, int)>();
        servers = reader.ReadArray<Server>();
        events.Restore(reader);
        arrivals?.Restore(reader);
        foreach (var station in stations)
            station.Restore(reader);
    }

    [MethodImpl(Jit.Hot)]
    private void AddStationTimes(long elapsed, Int128[] sums)
    {
        sums[SumLayout.Time] += elapsed;
        for (int i = 0; i < stations.Length; i++)
        {
            var station = stations[i];
            long now = events.Now,
                engaged = station.Engaged.Take(now),
                down = station.Down.Take(now),
                occupied = station.Occupied.Take(now);
            int at = SumLayout.Of(i);
            sums[at + SumLayout.Busy] += engaged - down;
            sums[at + SumLayout.Down] += down;
            sums[at + SumLayout.Blocked] += occupied - engaged;
            sums[at + SumLayout.Starved] += station.Servers * elapsed - occupied;
            sums[at + SumLayout.Jobs] += station.Jobs.Take(now);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Engage(Workstation station, long entered, long now)
    {
        int slot = station.Slots[station.Engaged.Count];
        station.Engaged.Rise(now);
        ref var server = ref servers[slot];
        (server.Entered, server.Due) = (entered, Due.Finish);
        long work = Service(station, ref server);
        events.Schedule(slot, work);
    }

    [MethodImpl(Jit.Inline)]
    private static long Service(Workstation station, ref Server server)
    {
        long work = station.Service.Next();
        return station.FirstFailure is null ? work : Work(ref server, work, station.FirstFailure);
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
    private void Arrive()
    {
        if (arrivals is not null)
            events.Schedule(servers.Length, arrivals.Next());
        arrived++;
        if (stations[0].HasRoom(0))
            stations[0].Receive(events.Now, events.Now);
        else
            lost++;
        Start(stations[0], 0);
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
        (station.Outage, outages) = (0, outages - 1);
        station.Disengage(slot, events.Now);
        station.Occupied.Fall(events.Now, (station.Jobs.Count - station.Servers) >> 31);
        Start(station, server.Station);
    }

    private void BeginOutage(Workstation station, long length)
    {
        (station.Outage, outages) = (1, outages + 1);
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
        public long Entered,
            WorkLeft;
    }
}
