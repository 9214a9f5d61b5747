using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[line]</c>.</summary>
internal sealed class PlantReader
{
    private const int MostCrews = 500;
    private static readonly StationKey[] Defaults = [.. StationKeys.LineDefaults];
    private readonly Fields line;
    private readonly LineReading shared;
    private readonly IReadOnlyList<string> variedKeys;

    private PlantReader(Reading job, bool needsService)
    {
        (line, variedKeys) = (job.Top.Sub("line"), job.VariedKeys);
        var blocking = (Blocking)line.Choice("blocking", "manufacturing", "communication", "kanban", "general");
        shared = LineReading.Open(line, Defaults, job.Files, blocking, needsService);
    }

    /// <param name="needsService">A schedule may take its times from a file instead.</param>
    public static Plant Read(Reading job, bool needsService = true) => new PlantReader(job, needsService).Read(job.Edition);

    private Plant Read(Edition edition)
    {
        var arrivals = DistributionReader.Read(line, "arrivals", shared.Files);
        if (arrivals?.Mean == 0)
            line.Error("arrivals", "must have a mean gap above 0. For a line that is never starved, leave it out.");
        var tables = StationTables();
        var crews = ReadCrews();
        var reading = shared with
        {
            Names = Fields.Names(tables, i => $"station {i + 1}"),
            Crews = [.. crews.Select(crew => crew.Name)],
            DefaultsAreSound = CheckDefaults(tables),
        };
        Station[] stations = [.. tables.Select((own, i) => new StationReading(reading, own, i).Read())];
        var loops = LoopReader.Read(line, reading.Names);
        var products = new ProductReader(line, shared.Files);
        var mix = products.Read();
        products.AddServices(stations, tables);
        var plant = new Plant(stations, shared.Blocking, arrivals)
        {
            Loops = loops.ConvertAll(one => one.Loop),
            Crews = crews,
            Products = mix,
            Edition = edition,
        };
        if (!plant.IsRow && line.Problems.Count == 0)
            new LayoutCheck(plant, line, tables, loops.ConvertAll(one => one.Table)).Run();
        if (!plant.IsPlain && line.Problems.Count == 0)
            new RealityCheck(plant, line, tables, loops.ConvertAll(one => one.Table)).Run();

        // A layout that is wrong cannot be worked with, so a row stands in for it while the rest of the job is read.
        if (line.Problems.Count > 0)
            return plant with { Stations = [.. stations.Select(station => station with { Inputs = null })], Loops = [] };
        new PlantCheck(plant, line, tables, variedKeys).Run(shared.NeedsService);
        return plant;
    }

    private ValueList<Crew> ReadCrews()
    {
        var tables = line.TablesOrNone("crews", MostCrews);
        foreach (var table in tables)
        {
            table.Require("name", "A failure names its crew.");
            table.Require("size", "Give the number of failures that it can mend at once.");
        }

        return [.. Fields.Names(tables, i => $"crew {i + 1}")
            .Zip(tables, (name, table) => new Crew(name, table.Count("size", 1, StationKeys.MostPlaces, 1)))];
    }

    private List<Fields> StationTables()
    {
        line.Require("stations", "Give a count, a list of stations, or a CSV file or workbook, under [line].");
        var list = line.Has("stations") ? line.Problems.Try(() => StationTable.Expand(line, shared.Files)) : null;
        var holder = new TableNode(line.Table.Place, list is null ? [] : [new("stations", list)]);
        return new Fields(holder, line.Path, line.Problems, line.Resolved).Tables("stations", StationTable.MostStations);
    }

    private bool CheckDefaults(List<Fields> stations)
    {
        int errors = line.Problems.Count;
        LimitsReader.Buffer(shared.Defaults);
        StationKeys.Transport.Number(shared.Defaults);

        // The line's service may be only the part that the stations share.
        string service = StationKeys.Service.Name;
        bool Adjusts(Fields station) => station.Table[service] is TableNode own && (own["dist"] is null || own.Inherits);
        var bare = stations.FindAll(station => !station.Has(service));
        if (stations.Count > 0 && (!stations.Any(Adjusts) || bare.Count > 0) && DistributionReader.Read(line, service, shared.Files) is null
            && line.Has(service) && bare.Count < stations.Count)
        {
            foreach (var station in bare.Take(1))
            {
                station.Error(service,
                    "is missing, and the line's default is not enough by itself. Give this station its time, or remove it if it is none.");
            }
        }

        return line.Problems.Count == errors;
    }
}
