using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// How jobs move through any layout, as a token game: a station starts when it has a free server and a whole kit, and a finished job
/// leaves when every output has room. This part sets the game up and keeps its sums.
/// </summary>
internal sealed partial class PlantFlow : EventSimulation
{
    private readonly Plant plant;
    private readonly SumLayout layout;
    private readonly PlantStation[] stations,
        bySlot;

    /// <summary>The layout's links, and then the arrivals'.</summary>
    private readonly Feeder[] feeders,
        conveyors;

    /// <summary>The flow times of jobs that have left, until they are added to the sums.</summary>
    private JobQueue departed = new();
    private Level wip;
    private int arrived,
        lost;

    public PlantFlow(Plant plant, bool hasHistogram, StreamSource source)
        : base(plant.Ticks, EventListEngine.Slots(plant), source)
    {
        (this.plant, layout) = (plant, SumLayout.For(plant, hasHistogram));
        stations = [.. plant.Stations.Select((own, i) => new PlantStation(i, own.Servers, Stream(own.Service, Purpose.Service, i)))];
        bySlot = AddServers(Enumerable.Reverse(plant.Layout.Flow.InOrder()).Select(i => stations[i]));
        stirred = new PlantStation[stations.Length];
        foreach (var (i, own) in plant.Stations.Index())
            AddFailures(stations[i], own.Failure is null ? [] : [own.Failure], (_, _) => i);
        feeders =
        [
            .. plant.Layout.Links.Select(link => new Feeder(link.Places, (long)Ticks.Round(link.Transport))
            {
                From = stations[link.From],
                To = stations[link.To],
            }),
        ];
        if (plant.Arrivals is { } gaps)
        {
            AddArrivals(gaps, 0);
            feeders =
            [
                .. feeders,
                new Feeder(plant.LosesArrivals ? plant.Stations[0].Limits.Total : Limits.None, 0) { To = stations[0], IsOnRoute = true },
            ];
        }

        conveyors = Array.FindAll(feeders, feeder => feeder.Transport > 0);
        foreach (var (timer, conveyor) in conveyors.Index())
            conveyor.Slot = FirstTimerSlot + timer;
        Wire();
    }

    public override int Columns => layout.Columns;

    protected override long JobsElsewhere => wip.Count;

    protected override void Begin()
    {
        departed.Clear();
        wip = default;
        Array.ForEach(stations, station => station.Empty());
        foreach (var (number, feeder) in feeders.Index())
        {
            feeder.Moving.Clear();
            feeder.Taken = feeder.Ready = number < plant.Layout.Links.Count ? plant.FreeCarriers(plant.Layout.Links[number]) : 0;
        }

        foreach (var station in stations)
        {
            var own = plant.Stations[station.Number];
            if (own.InitialDowntime > 0)
                TakeDown(station.Slots[0], (long)Ticks.Round(own.InitialDowntime), Aftermath.Resume);
            for (int job = 0; job < own.InitialJobs; job++)
                PlaceKit(station);
        }

        Array.ForEach(stations, Stir);
        Settle(0);
    }

    /// <summary>Several jobs may leave at one instant. Those beyond the goal are counted in the next step.</summary>
    protected override bool Step(long end, long untilDepartures)
    {
        Departures += departed.Count;
        bool ranOut = base.Step(end, untilDepartures);
        long surplus = Math.Max(0, Departures - untilDepartures);
        for (Departures -= surplus; departed.Count > surplus;)
        {
            long time = departed.Pop();
            Sums[SumLayout.Flow] += time;
            if (layout.HasHistogram)
                Sums[layout.Histogram + SumLayout.BucketOf(time)]++;
        }

        return ranOut;
    }

    [MethodImpl(Jit.Hot)]
    protected override void AddSums(long elapsed)
    {
        var (sums, now) = (Sums, Events.Now);
        sums[SumLayout.Arrivals] += arrived;
        sums[SumLayout.Lost] += lost;
        sums[layout.Wip] += wip.Take(now);
        (arrived, lost) = (0, 0);
        foreach (var station in stations)
        {
            var (engaged, down, blocked) = (station.Engaged.Take(now), station.Down.Take(now), station.Blocked.Take(now));
            int at = SumLayout.Of(station.Number);
            sums[at + SumLayout.Busy] += engaged - down;
            sums[at + SumLayout.Down] += down;
            sums[at + SumLayout.Blocked] += blocked;
            sums[at + SumLayout.Starved] += station.Servers * elapsed - engaged - blocked;
            sums[at + SumLayout.Jobs] += station.Jobs.Take(now);
            sums[layout.Waited(station.Number)] += station.Waiting.Take(now);
            sums[layout.Started(station.Number)] += station.Starts;
            station.Starts = 0;
        }

        if (Array.Exists(feeders, feeder => feeder.Taken > QueueOverflowException.Most))
            throw new QueueOverflowException();
    }

    protected override void WriteFlow(RecordWriter writer)
    {
        departed.Write(writer);
        writer.Put("wip", wip.Count);
        writer.List("plant_stations", stations, station =>
        {
            station.Coming.Write(writer);
            station.Finished.Write(writer);
            writer.Put("waiting", station.Waiting.Count);
            writer.Put("starts", station.Starts);
            writer.Put("slots", station.Slots);
        });
        writer.List("feeders", feeders, feeder =>
        {
            feeder.Moving.Write(writer);
            writer.Put("taken", feeder.Taken);
            writer.Put("ready", feeder.Ready);
        });
    }

    protected override void RestoreFlow(RecordReader reader)
    {
        departed.Restore(reader);
        wip = ReadLevel(reader, "wip");
        reader.Each("plant_stations", i =>
        {
            var station = stations[i];
            station.Coming.Restore(reader);
            station.Finished.Restore(reader);
            station.Blocked = new Level(station.Finished.Count, Events.Now);
            (station.Waiting, station.Starts) = (ReadLevel(reader, "waiting"), reader.Int("starts"));
            reader.Ints("slots").CopyTo(station.Slots, 0);
        });
        reader.Each("feeders", i =>
        {
            feeders[i].Moving.Restore(reader);
            (feeders[i].Taken, feeders[i].Ready) = (reader.Int("taken"), reader.Int("ready"));
        });
    }

    protected override (Int128 Clock, long Departures) MigrateFormat1(RecordReader reader) =>
        throw new InvalidDataException("Format 1 had no layouts.");

    private void Wire()
    {
        var links = plant.Layout;
        foreach (var (i, station) in stations.Index())
        {
            bool takesArrivals = i == 0 && plant.Arrivals is not null;
            station.Inputs = [.. takesArrivals ? [feeders[^1]] : Array.Empty<Feeder>(), .. links.Inputs[i].Select(link => feeders[link])];
            station.Outputs = [.. links.Outputs[i].Select(link => feeders[link])];
            if (takesArrivals || links.FirstInput(i) is not null)
                (station.Inputs[0].IsFirst, station.IsSource) = (-1, 0);
        }

        foreach (var (station, link) in links.Route)
        {
            stations[station].IsFedFromRoute = link is not null || plant.Arrivals is not null;
            if (link is { } number)
                feeders[number].IsOnRoute = true;
        }

        (stations[0].IsEntrance, stations[links.Last].IsLast) = (plant.Arrivals is null, true);
    }

    /// <summary>A job that is at a station at time 0 is a whole kit, but for a carrier that it has yet to take.</summary>
    private void PlaceKit(PlantStation station)
    {
        int inputs = station.Inputs.Length - plant.Loops.Count(loop => loop.First == station.Number);
        foreach (var input in station.Inputs.Take(inputs))
        {
            Send(input, 0, 0);
            Deliver(input, 0);
        }

        wip.Rise(0, station.IsFedFromRoute ? -1 : 0);
    }
}
