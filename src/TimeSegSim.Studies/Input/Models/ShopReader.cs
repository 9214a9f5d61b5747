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
    private static readonly string[] Disciplines = ["fcfs", "spt", "priority"];

    /// <summary>The keys that a station has as on a line, and for which the network may give a default.</summary>
    private static readonly StationKey[] LineKeys = [StationKeys.Failure, StationKeys.Scrap, StationKeys.Setup, StationKeys.Stops];
    private readonly Fields network = job.Top.Sub("network");

    public Shop Read()
    {
        network.Require("stations", "Add [[network.stations]], each with a name.");
        network.Require("parts", "Add [[network.parts]], each with arrivals and a route.");
        double load = network.Number("load", new Allowed(1e-6, 1e6, "a factor on all arrival rates, above 0"), 1);
        var usual = (Discipline)network.Choice("discipline", Disciplines);
        network.Raw("arrivals");
        List<Fields> stationTables = network.Tables("stations", MostStations),
            vehicleTables = network.Tables("vehicles", MostVehicles),
            partTables = network.Tables("parts", MostParts);
        string[] names = Fields.Names([.. stationTables, .. vehicleTables], i =>
            i < stationTables.Count ? $"station {i + 1}" : $"vehicle {i + 1 - stationTables.Count}"
        );
        var vehicles = vehicleTables.ConvertAll(VehicleReader.Read);
        var shared = LineReading.Open(network, LineKeys, job.Files, Blocking.Manufacturing, needsService: false);
        Resource StationAt(Fields table, int i)
        {
            var resource = ReadResource(table, names[i], (int)table.Number("servers", StationKeys.Servers.Allowed, 1),
                table.Has("discipline") ? (Discipline)table.Choice("discipline", Disciplines) : usual, null);
            var own = new StationReading(shared, table, i).Read(names[i], LineKeys);
            return resource with { Failures = own.Failures, Stops = own.Stops, Setup = own.Setup, Scrap = own.Scrap };
        }

        List<Resource> resources =
        [
            .. stationTables.Select(StationAt),
            .. vehicleTables.Select((table, i) => ReadResource(table, names[stationTables.Count + i],
                (int)(table.Number("count", Allowed.Count(1, Station.MostServers)) ?? 1),
                table.Has("discipline") && table.Choice("discipline", Disciplines[0], Disciplines[2]) == 1
                    ? Discipline.Priority
                    : Discipline.FirstCome,
                vehicles[i].Segment)),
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
        WarnOfUnused(shop, stationTables, partTables);
        return shop with { Edition = job.Edition };
    }

    private void WarnOfUnused(Shop shop, List<Fields> stations, List<Fields> parts)
    {
        void Warn(Fields table, string key, string text) =>
            job.Problems.Warnings.Add($"{table.PlaceOf(key)}: {table.Path}{key} changes nothing, {text}");
        bool isRanked = shop.Resources.Any(resource => resource.Discipline == Discipline.Priority);
        if (!isRanked && parts.Find(part => part.Has("priority")) is { } ranked
            && !job.VariedKeys.Any(key => key.EndsWith("discipline", StringComparison.Ordinal)))
        {
            Warn(ranked, "priority", "because nothing has discipline = \"priority\".");
        }

        if (isRanked && shop.Parts.DistinctBy(part => part.Priority).Count() == 1)
        {
            Warn(stations.Find(table => table.Has("discipline")) ?? network, "discipline",
                "because no part has a priority above another's. 1 goes first.");
        }

        var types = shop.Parts.SelectMany(part => part.Route.Select(visit => (visit.Resource, part.Name))).Distinct()
            .ToLookup(visit => visit.Resource);
        foreach (var table in stations.Where((table, i) => table.Has("setup") && shop.Resources[i].Setup is not null
            && types[i].Count() < 2))
        {
            Warn(table, "setup", "because a set-up comes only between jobs of different parts.");
        }

        foreach (var key in LineKeys.Where(key => network.Has(key.Name)
            && stations.TrueForAll(table => table[key.Name] is not (null or TableNode))))
        {
            Warn(network, key.Name, "because every station has its own.");
        }
    }

    private void CheckSize(Shop shop)
    {
        if (shop.EventSlots >= EventQueue.MostSlots)
        {
            network.Error(
                "stations",
                $"are too many: servers, their disturbances, timetables and part types may come to {EventQueue.MostSlots - 1:N0} in all, "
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

    private Resource ReadResource(Fields table, string name, int servers, Discipline discipline, Segment? segment)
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
        return new Resource(name, servers, discipline, [.. disturbances], table.Flag("redraw", false), segment);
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
        List<RouteStep> steps = [];
        foreach (var (number, visit) in table.Tables("route", MostVisits).Index())
        {
            visit.Require("station", "Name one of network.stations.");
            var (station, service) = (
                visit.Text("station"),
                Time(visit, "service", $"Give a fixed time, or a distribution such as {DistributionReader.Example}.")
            );
            if (station is not null && !stations.ContainsKey(station))
                visit.Error("station", $"\"{Spelling.Excerpt(station)}\" is not a station. {Spelling.Suggest(station, stations.Keys)}");
            steps.Add(RouteReader.ReadStep(visit, number, station ?? "",
                new Operation(stations.GetValueOrDefault(station ?? ""), service)));
        }

        bool isKnown = steps.Count > 0 && steps.TrueForAll(step => stations.ContainsKey(step.Station));
        var part = isKnown ? new RouteReader(name, steps, trips).Read(table, arrivals) : new Part(name, arrivals, []);
        return part with { Priority = (int)(table.Number("priority", Allowed.Count(1, 1_000_000)) ?? Part.Last) };
    }
}
