using TimeSegSim.Simulation.Graphs;

namespace TimeSegSim.Simulation.Models;

/// <summary>A feature that a job uses, and the first station that has it.</summary>
internal sealed record Need(Feature Feature, string? Station = null)
{
    public override string ToString() => Station is null ? Feature.Name : $"{Feature.Name} at {Station}";
}

/// <summary>
/// Something that a plant or its run may use, beyond a never-starved row of exponential single servers with finite buffers.
/// An engine must claim a feature before it is given a job that uses it.
/// </summary>
internal sealed class Feature
{
    /// <summary>Every lane of the recursion holds a copy of so many times.</summary>
    public const int MostShortPlaces = 100_000;

    private static readonly List<Feature> Known = [];
    private readonly Func<Plant, Need?> find;

    private Feature(string name, Func<Feature, Plant, Need?> find)
    {
        (Name, this.find) = (name, plant => find(this, plant));
        Known.Add(this);
    }

    public static Feature ParallelServers { get; } = At("parallel servers", station => station.Servers > 1);

    public static Feature InitialSituation { get; } =
        At("the initial situation", station => station.InitialJobs > 0 || station.InitialDowntime > 0);

    public static Feature ErlangService { get; } = At("Erlang service", station => station.Service.Phases > 1);

    public static Feature GeneralService { get; } =
        At("service that is neither exponential nor Erlang", station => station.Service.Phases is null);

    public static Feature GeneralParallelServers { get; } =
        At("parallel servers that are not exponential", station => station is { Servers: > 1, Service.Phases: not 1 });

    public static Feature Failures { get; } = At("failures", station => station.Failures.Count > 0);

    public static Feature GeneralRepairs { get; } =
        At("repairs that are not exponential", station => station.Failures.Any(mode => mode.Repair.Phases != 1));

    public static Feature FailureModes { get; } = At("several failure modes", station => station.Failures.Count > 1);

    public static Feature GeneralUptimes { get; } =
        At("an uptime that is not exponential", station => station.Failures.Any(mode => mode.Uptime.Phases != 1));

    public static Feature CalendarFailures { get; } =
        At("failures on the calendar clock", station => station.Failures.Any(mode => mode.Clock == FailureClock.Calendar));

    public static Feature Crews { get; } = In("repair crews", plant => plant.Crews.Count > 0);

    public static Feature Products { get; } = In("products", plant => plant.Products.Count > 0);

    public static Feature Setups { get; } = At("a setup", station => station.Setup is not null);

    public static Feature Stops { get; } = At("planned stops", station => station.Stops.Count > 0);

    public static Feature Batches { get; } = At("a batch", station => station.Batch > 1);

    public static Feature Rework { get; } = At("rework", station => station.Rework > 0);

    public static Feature Scrap { get; } = At("scrap", station => station.Scrap > 0);

    public static Feature ScrapOffRow { get; } =
        Where(
            "branches, loops or another blocking rule together with scrap",
            plant =>
                plant.Scraps && (plant.Blocking != Blocking.Manufacturing || plant.Loops.Count > 0 || Branching(plant) is not null)
                    ? plant.Stations.First(station => station.Scrap > 0)
                    : null
        );

    public static Feature Arrivals { get; } = In("arrivals", plant => plant.Arrivals is not null);

    public static Feature GeneralArrivals { get; } = In("arrivals that are not Poisson", plant => plant.Arrivals is { Phases: not 1 });

    public static Feature LostArrivals { get; } = In("lost arrivals (a buffer at the first station)", plant => plant.LosesArrivals);

    public static Feature Communication { get; } = In("communication blocking", plant => plant.Blocking == Blocking.Communication);

    public static Feature Kanban { get; } = In("kanban blocking", plant => plant.Blocking == Blocking.Kanban);

    public static Feature GeneralBlocking { get; } = In("general blocking", plant => plant.Blocking == Blocking.General);

    public static Feature UnlimitedBuffers { get; } = Where("the unlimited buffer", plant => plant.OpenQueues.FirstOrDefault().Station);

    public static Feature LongBuffers { get; } =
        In($"buffers of more than {MostShortPlaces:N0} places in all", plant => plant.Memory > MostShortPlaces);

    public static Feature Branches { get; } = Where("branches", Branching);

    public static Feature Transport { get; } =
        new("transport time", (feature, plant) =>
            plant.IsRow ? null
            : plant.Layout.Links.Where(link => link.Transport > 0)
                .Select(link => new Need(feature, (link.IsReturn ? "the carriers' way back to " : "") + plant.Stations[link.To].Name))
                .FirstOrDefault()
        );

    public static Feature Loops { get; } =
        Where("a loop of carriers", plant => plant.Loops is [var loop, ..] ? plant.Stations[loop.First] : null);

    public static Feature ParallelUnderOtherRule { get; } =
        Where(
            "parallel servers without manufacturing blocking",
            plant => plant.Blocking == Blocking.Manufacturing ? null : plant.Stations.FirstOrDefault(station => station.Servers > 1)
        );

    /// <summary>A job's finish at parallel servers would then depend on a later start, which waits for that very finish.</summary>
    public static Feature NoCausalOrder { get; } =
        In(
            "a loop or bypass with too few carriers or free places to fill its parallel servers",
            plant => !plant.IsRow && CausalOrder.Of(plant.Layout.Causes) is null
        );

    public static Feature OvertakingPercentiles { get; } = OfRun("percentiles of flow time where jobs overtake");

    public static Feature Percentiles { get; } = OfRun("percentiles of flow time");

    public static Feature StationaryStart { get; } = OfRun("a stationary start");

    public static IReadOnlyList<Feature> All => Known;

    public string Name { get; }

    /// <summary>Null if the plant does not use it.</summary>
    public Need? FindIn(Plant plant) => find(plant);

    private static Station? Branching(Plant plant) =>
        plant.Stations.Where((station, i) => station.Inputs?.Select(input => input.From).SequenceEqual([i - 1]) == false).FirstOrDefault();

    private static Feature At(string name, Func<Station, bool> has) => Where(name, plant => plant.Stations.FirstOrDefault(has));

    private static Feature Where(string name, Func<Plant, Station?> find) =>
        new(name, (feature, plant) => find(plant) is { } station ? new Need(feature, station.Name) : null);

    private static Feature In(string name, Func<Plant, bool> has) => new(name, (feature, plant) => has(plant) ? new Need(feature) : null);

    private static Feature OfRun(string name) => In(name, _ => false);
}
