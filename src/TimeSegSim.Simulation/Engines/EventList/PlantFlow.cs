using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// How jobs move through any plant, as a token game: a station starts when it has a free server and a whole kit for each job of a
/// batch, and a finished job leaves when every output has room. This part sets the game up.
/// </summary>
internal sealed partial class PlantFlow : EventSimulation
{
    private readonly Plant plant;
    private readonly SumLayout layout;
    private readonly PlantStation[] stations;
    private readonly Machine[] machines;
    private readonly Machinery machinery;

    /// <summary>The layout's links, and then the intake and the exit.</summary>
    private readonly Feeder[] feeders;

    /// <summary>Those that a conveyor feeds, in the order of their timers.</summary>
    private readonly PlantStation[] conveyed;

    /// <summary>It holds the jobs that have left, until they are added to the sums.</summary>
    private readonly Feeder exit;

    /// <summary>The queue before the station listed first; null if its jobs enter only as they start.</summary>
    private readonly Feeder? intake;

    /// <summary>Stations with the same stops share one. Their timers follow the conveyors'.</summary>
    private readonly (Timetable Stops, PlantStation[] Stations)[] timetables;

    private readonly ProductMix? mix;

    /// <summary>Whether a finished job stays on its server, as under manufacturing blocking.</summary>
    private readonly bool holdsOnServer;

    public PlantFlow(Plant plant, bool hasHistogram, StreamSource source)
        : base(plant.Ticks, EventListEngine.Slots(plant), source)
    {
        (this.plant, layout, holdsOnServer) = (plant, SumLayout.For(plant, hasHistogram), plant.Blocking == Blocking.Manufacturing);
        (stations, stirred) = (new PlantStation[plant.Length], new int[plant.Length]);
        List<Machine> bySlot = [];
        foreach (int i in Enumerable.Reverse(plant.Layout.Flow.InOrder()))
            bySlot.AddRange((stations[i] = new PlantStation(plant.Stations[i], i, bySlot.Count, plant.Products.Count, Stream)).Machines);
        (machines, MachineSlots) = ([.. bySlot], bySlot.Count);
        machinery = new Machinery(Events, machines, plant.Crews);
        if (plant.Products is [var product, ..])
            mix = new ProductMix(plant.Products, product.Run is null ? Stream(null, Purpose.Product, 0) : null);
        if (plant.Arrivals is { } gaps)
            AddArrivals(gaps, 0);
        if (plant.Arrivals is not null || !holdsOnServer)
        {
            int places = plant.Arrivals is null || plant.LosesArrivals ? plant.Stations[0].Limits.Total : Limits.None;
            intake = new Feeder(new PlantStation(), stations[0], places, 0);
        }

        exit = new Feeder(stations[plant.Layout.Last], new PlantStation(), Limits.None, 0) { BringsProducts = mix is not null };

        feeders =
        [
            .. plant.Layout.Links.Select(link => new Feeder(stations[link.From], stations[link.To], link.Places,
            (long)Ticks.Round(link.Transport))),
            .. Intakes,
            exit,
        ];
        conveyed = [.. feeders.Where(feeder => feeder.Transport > 0).Select(feeder => feeder.To).Distinct()];
        foreach (var (timer, station) in conveyed.Index())
            station.Timer = FirstTimerSlot + timer;
        timetables =
        [
            .. stations
                .GroupBy(station => plant.Stations[station.Number].Stops)
                .Where(alike => alike.Key.Count > 0)
                .Select(alike => (new Timetable(alike.Key, Ticks), alike.ToArray())),
        ];
        Wire();
    }

    public override int Columns => layout.Columns;

    public IReadOnlyList<PlantStation> Stations => stations;

    /// <summary>In ticks.</summary>
    public long Now => Events.Now;

    private Feeder[] Intakes => intake is null ? [] : [intake];

    protected override void Begin()
    {
        mix?.Reset();
        for (int i = 0; i < timetables.Length; i++)
        {
            timetables[i].Stops.Reset();
            SetTimer(i, 0);
        }

        machinery.Reset();
        foreach (var station in stations.Append(exit.To))
            station.Empty();
        foreach (var feeder in feeders)
            feeder.Sent = default;
        foreach (var (link, feeder) in plant.Layout.Links.Zip(feeders))
        {
            for (int carrier = plant.FreeCarriers(link); carrier > 0; carrier--)
                feeder.Put(0, 0, 0);
        }

        dropped = default;
        foreach (var (station, own) in stations.Zip(plant.Stations))
        {
            if (own.InitialDowntime > 0)
                machinery.Disturb(station.Machines[0], (long)Ticks.Round(own.InitialDowntime), 0);
            for (int job = 0; job < own.InitialJobs; job++)
                PlaceKit(station);
        }

        BeginSums(0);
        Array.ForEach(stations, Stir);
        Settle(0);
    }

    protected override void WriteFlow(RecordWriter writer)
    {
        writer.Put("dropped", dropped.Count);
        mix?.Write(writer);
        machinery.Write(writer);
        writer.List("timetables", timetables, one => one.Stops.Write(writer));
        writer.List("plant_stations", stations, station => station.Write(writer));
        exit.To.Write(writer);
        writer.List("feeders", feeders, feeder => feeder.Write(writer));
    }

    protected override void RestoreFlow(RecordReader reader)
    {
        dropped.Count = reader.Long("dropped");
        mix?.Restore(reader);
        machinery.Restore(reader);
        reader.Each("timetables", i => timetables[i].Stops.Restore(reader));
        reader.Each("plant_stations", i => stations[i].Restore(reader));
        exit.To.Restore(reader);
        reader.Each("feeders", i => feeders[i].Restore(reader));
        BeginSums(Events.Now);
    }

    protected override (Int128 Clock, long Departures) MigrateFormat1(RecordReader reader) =>
        throw new InvalidDataException("Format 1 had only plain rows.");

    private void Wire()
    {
        var links = plant.Layout;
        foreach (var (i, station) in stations.Index())
        {
            station.Inputs = [.. i == 0 ? Intakes : [], .. links.Inputs[i].Select(link => feeders[link])];
            station.Outputs = [.. links.Outputs[i].Select(link => feeders[link]), .. i == links.Last ? [exit] : Array.Empty<Feeder>()];
            (station.Input, station.Output) = (station.Inputs.FirstOrDefault(station.Input), station.Outputs[0]);
            station.IsJunction = station.Inputs.Length > 1 || station.Outputs.Length > 1;
            bool feedsItself = Array.Exists(station.Outputs, output => output.To == station);
            station.IsIntricate = holdsOnServer && !feedsItself && plant.Stations[i] is { Batch: 1, Rework: 0, Scrap: 0 } ? 0 : -1;
            if (station.ScrapWords is not null)
                station.Returns = [.. links.ReturnsFrom(i).Select(link => feeders[link])];
            if ((i == 0 && intake is not null) || links.FirstInput(i) is not null)
                (station.Queue, station.Inputs[0].BringsProducts) = (station.Inputs[0], i > 0 && mix is not null);
        }

        foreach (var (station, link) in links.Route)
        {
            (stations[station].IsOnRoute, stations[station].IsFedFromRoute) = (true, link is not null || intake is not null ? -1 : 0);
            if (link is { } number)
                stations[station].Input = feeders[number];
        }

        foreach (var (stops, alike) in timetables)
            Array.ForEach(alike, station => station.Stops = stops);
    }

    /// <summary>
    /// A job that is at a station at time 0 is a whole kit of the first product, but for a carrier that it has yet to take.
    /// </summary>
    private void PlaceKit(PlantStation station)
    {
        int inputs = station.Inputs.Length - plant.Loops.Count(loop => loop.First == station.Number);
        foreach (var input in station.Inputs.Take(inputs))
        {
            input.Put(0, 0, 0);
            if (input.BringsProducts)
                station.ComingProducts.Push(0);
        }

        if (station.Number > 0 && station.IsOnRoute)
            dropped.Count--;
    }
}
