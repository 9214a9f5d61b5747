using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[network]</c>.</summary>
internal sealed class ShopReader(Reading job)
{
    private const int MostStations = 2000,
        MostVehicles = 500,
        MostParts = 1000,
        MostVisits = 1000,
        MostDisturbances = 20,
        MostOperations = 100_000;
    private static readonly string[] Disciplines = ["fcfs", "spt"];
    private readonly Fields network = job.Top.Sub("network");

    public Shop Read()
    {
        network.Require("stations", "Add [[network.stations]], each with a name.");
        network.Require("parts", "Add [[network.parts]], each with arrivals and a route.");
        double load = network.Number("load", new Allowed(1e-6, 1e6, "a factor on all arrival rates, above 0"), 1);
        bool shortestFirst = network.Choice("discipline", Disciplines) == 1;
        network.Raw("arrivals");
        List<Fields> stationTables = network.Tables("stations", MostStations),
            vehicleTables = network.Tables("vehicles", MostVehicles),
            partTables = network.Tables("parts", MostParts);
        string[] names = Fields.Names([.. stationTables, .. vehicleTables], i =>
            i < stationTables.Count ? $"station {i + 1}" : $"vehicle {i + 1 - stationTables.Count}"
        );
        var vehicles = vehicleTables.ConvertAll(VehicleReader.Read);
        List<Resource> resources =
        [
            .. stationTables.Select(
                (table, i) =>
                    ReadResource(
                        table,
                        names[i],
                        (int)table.Number("servers", StationKeys.Servers.Allowed, 1),
                        table.Has("discipline") ? table.Choice("discipline", Disciplines) == 1 : shortestFirst,
                        null
                    )
            ),
            .. vehicleTables.Select((table, i) => ReadResource(table, names[stationTables.Count + i], 1, false, vehicles[i].Segment)),
        ];
        var trips = job.Problems.Count > 0 || vehicles.Count == 0 ? null : new Trips(vehicles, stationTables.Count);
        var stations = names
            .Take(stationTables.Count)
            .Index()
            .DistinctBy(station => station.Item)
            .ToDictionary(station => station.Item, station => station.Index);
        var shop = new Shop(
            resources,
            [
                .. partTables.Zip(Fields.Names(partTables, i => $"part {i + 1}"), (table, name) =>
                    ReadPart(table, name, load, stations, trips)
                ),
            ]
        );
        CheckSize(shop);
        return shop with { Edition = job.Edition };
    }

    private void CheckSize(Shop shop)
    {
        if (shop.EventSlots >= EventQueue.MostSlots)
        {
            network.Error(
                "stations",
                $"are too many: servers, their disturbances and part types may come to {EventQueue.MostSlots - 1:N0} in all, "
                    + $"and here they are {shop.EventSlots:N0}. {Station.FewerServers}"
            );
        }

        if (shop.Parts.Sum(part => part.Route.Count) > MostOperations || shop.Parts.Any(part => part.Route.Count > ushort.MaxValue))
            network.Error("parts", $"have more than the limit of {MostOperations:N0} visits and trips in all.");
    }

    private Distribution Time(Fields owner, string key, string cure, bool isGap = false, Node? fallback = null)
    {
        if (fallback is null)
            owner.Require(key, cure);
        var law = DistributionReader.Read(owner, key, job.Files, fallback);
        if (isGap && law?.Mean == 0)
            owner.Error(key, "must have a mean above 0.");
        return law ?? Distribution.Fixed(1);
    }

    private Resource ReadResource(Fields table, string name, int servers, bool shortestFirst, Segment? segment)
    {
        var tables = table.Tables("disturbances", MostDisturbances);
        var disturbances = tables.Zip(Fields.Names(tables, i => $"disturbance {i + 1}"), (disturbance, kind) =>
            new Failure(
                Time(disturbance, "every", $"Give the time between disturbances: {DistributionReader.Example}.", isGap: true),
                Time(disturbance, "duration", "Give how long one lasts."),
                FailureClock.Always,
                disturbance.Choice("version", "B", "A") == 1 ? Aftermath.Discard : Aftermath.Repeat
            )
            {
                Name = kind,
            }
        );
        return new Resource(name, servers, shortestFirst, [.. disturbances], table.Flag("redraw", false), segment);
    }

    private Part ReadPart(Fields table, string name, double load, Dictionary<string, int> stations, Trips? trips)
    {
        var arrivals = Time(
                table,
                "arrivals",
                $"Give the gaps between parts: {DistributionReader.Example}.",
                isGap: true,
                network.Table["arrivals"]
            )
            .Times(1 / load);
        table.Require("route", "List its visits: route = [{ station = \"lathe\", service = 2 }].");
        List<Operation> route = [];
        string? previous = null;
        foreach (var visit in table.Tables("route", MostVisits))
        {
            visit.Require("station", "Name one of network.stations.");
            var (station, service) = (
                visit.Text("station"),
                Time(visit, "service", $"Give a fixed time, or a distribution such as {DistributionReader.Example}.")
            );
            if (station is not null && !stations.ContainsKey(station))
                visit.Error("station", $"\"{Spelling.Excerpt(station)}\" is not a station. {Spelling.Suggest(station, stations.Keys)}");
            if (station is null || !stations.TryGetValue(station, out int resource))
                continue;
            if (trips is not null && previous is not null)
            {
                if (trips.Between(previous, station) is { } legs)
                {
                    route.AddRange(legs);
                }
                else
                {
                    visit.Error(
                        "station",
                        $"cannot be reached: no vehicle takes {Spelling.Excerpt(name)} from {Spelling.Excerpt(previous)} to "
                            + $"{Spelling.Excerpt(station)}. Put both among a vehicle's stops, "
                            + "or join their segments with a stop that both have."
                    );
                }
            }
            route.Add(new Operation(resource, service));
            previous = station;
        }
        return new Part(name, arrivals, route);
    }
}
