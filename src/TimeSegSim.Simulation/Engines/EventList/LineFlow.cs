using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// How jobs move along a line, with parallel servers, lost arrivals and any starting situation. Simultaneous events go from the
/// last station to the first, and arrivals after them, so room is made before it is needed. The job blocked longest moves first.
/// </summary>
internal sealed partial class LineFlow : EventSimulation
{
    private readonly Plant plant;
    private readonly SumLayout layout;
    private readonly LineStation[] stations,
        bySlot;

    /// <summary>Jobs that leave wait here until the step ends, as minus their flow times.</summary>
    private readonly LineStation outside = LineStation.Outside();

    private readonly TimeStream? gaps;
    private readonly bool blocksAfterService;
    private int arrived,
        lost,
        outages;

    public LineFlow(Plant plant, bool hasHistogram, StreamSource source)
        : base(plant.Ticks, plant.Stations.Sum(station => station.Servers) + (plant.Arrivals is null ? 0 : 1), source)
    {
        (this.plant, layout) = (plant, SumLayout.For(plant, hasHistogram));
        stations =
        [
            .. plant.Stations.Select((own, i) => new LineStation(i, own.Servers, own.Limits, Stream(own.Service, Purpose.Service, i))),
        ];
        bySlot = AddServers(Enumerable.Reverse(stations));
        foreach (var (i, station) in stations.Index())
        {
            (station.Previous, station.Next) = (
                stations.ElementAtOrDefault(i - 1) ?? outside,
                stations.ElementAtOrDefault(i + 1) ?? outside
            );
            AddWear(station, plant.Stations[i].Failures, i);
        }
        if (plant.Arrivals is null)
            stations[0].IsFed = 0;
        else
            gaps = AddArrivals(plant.Arrivals, 0);
        blocksAfterService =
            stations.All(station => station.FinishedLimit == station.Servers && station.RawLimit == station.TotalLimit)
            && (gaps is not null || stations[0].TotalLimit == stations[0].Servers);
    }

    public override int Columns => layout.Columns;

    /// <summary>All ones, unless a finished job always blocks a server.</summary>
    private int CountsHeld => blocksAfterService ? 0 : -1;

    protected override void Begin()
    {
        outages = 0;
        foreach (var station in stations)
        {
            var own = plant.Stations[station.Number];
            station.Empty();
            if (own.InitialDowntime > 0)
            {
                (station.Outage, outages) = (1, outages + 1);
                station.Occupied.Rise(0);
                TakeDown(station.Slots[0], (long)Ticks.Round(own.InitialDowntime));
            }
            for (int job = 0; job < own.InitialJobs; job++)
                station.Receive(0, 0);
        }
        Admit();
        for (int i = stations.Length - 1; i >= 0; i--)
            Start(stations[i]);
    }

    protected override bool Step(long end, long untilDepartures) =>
        blocksAfterService && outages == 0 ? StepAfterService(end, untilDepartures) : base.Step(end, untilDepartures);

    [MethodImpl(Jit.Hot)]
    protected override void Arrive(int source)
    {
        arrived++;
        if (stations[0].HasRoom(0))
            stations[0].Receive(Events.Now, Events.Now);
        else
            lost++;
        Start(stations[0]);
    }

    protected override void Return(int slot)
    {
        var station = bySlot[slot];
        (station.Outage, outages) = (0, outages - 1);
        station.Disengage(slot, Events.Now);
        station.Occupied.Fall(Events.Now, (station.Jobs.Count - station.Servers) >> 31);
        Start(station);
    }

    [MethodImpl(Jit.Hot)]
    protected override void AddSums(long elapsed)
    {
        Int128[] sums = Sums;
        Int128 flow = 0;
        long now = Events.Now;
        while (outside.Waiting.Count > 0)
        {
            long time = -outside.Waiting.Pop();
            flow += (ulong)time;
            if (layout.HasHistogram)
                sums[layout.Histogram + SumLayout.BucketOf(time)]++;
        }
        sums[SumLayout.Flow] += flow;
        sums[SumLayout.Arrivals] += arrived;
        sums[SumLayout.Lost] += lost;
        (arrived, lost, outside.Jobs) = (0, 0, default);
        foreach (var station in stations)
        {
            var (engaged, down, occupied) = (station.Engaged.Take(now), station.Down.Take(now), station.Occupied.Take(now));
            int at = SumLayout.Of(station.Number);
            sums[at + SumLayout.Busy] += engaged - down;
            sums[at + SumLayout.Down] += down;
            sums[at + SumLayout.Blocked] += occupied - engaged;
            sums[at + SumLayout.Starved] += station.Servers * elapsed - occupied;
            long jobs = station.Jobs.Take(now);
            sums[at + SumLayout.Jobs] += jobs;
            if (!layout.HasWaits)
                continue;
            long held = blocksAfterService ? occupied - engaged : station.Held.Take(now);
            sums[layout.Waited(station.Number)] += jobs - held - engaged + OutageWithin(plant.Stations[station.Number], elapsed);
            sums[layout.Started(station.Number)] += station.Service.Count - station.Counted;
            station.Counted = station.Service.Count;
        }
    }

    /// <summary>How much of the last step a server was down from the start, and so engaged with no job.</summary>
    [MethodImpl(Jit.Inline)]
    private long OutageWithin(Station station, long elapsed) =>
        station.InitialDowntime == 0 ? 0 : (long)Int128.Clamp((long)Ticks.Round(station.InitialDowntime) - (Clock - elapsed), 0, elapsed);

    [MethodImpl(Jit.Inline)]
    private void Engage(LineStation station, long entered, long now)
    {
        int slot = station.Slots[station.Engaged.Count];
        station.Engaged.Rise(now);
        ref var server = ref Servers[slot];
        server.Entered = entered;
        long work = TakeTask(station, ref server, station.Service.Next());
        Events.Schedule(slot, work);
    }
}
