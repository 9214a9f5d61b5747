using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A plant event by event, on one core. It is the engine for whatever the others cannot take, and the check on them.</summary>
internal sealed class EventListEngine : IEngine
{
    private const double CompletionNanoseconds = 16;

    public string Name => "event-list";

    public IReadOnlyList<Feature> Supports { get; } =
    [
        Feature.ParallelServers,
        Feature.InitialSituation,
        Feature.ErlangService,
        Feature.GeneralService,
        Feature.GeneralParallelServers,
        Feature.Failures,
        Feature.GeneralRepairs,
        Feature.FailureModes,
        Feature.GeneralUptimes,
        Feature.CalendarFailures,
        Feature.Crews,
        Feature.Products,
        Feature.Setups,
        Feature.Stops,
        Feature.Batches,
        Feature.Rework,
        Feature.Scrap,
        Feature.ScrapOffRow,
        Feature.Arrivals,
        Feature.GeneralArrivals,
        Feature.LostArrivals,
        Feature.Communication,
        Feature.Kanban,
        Feature.GeneralBlocking,
        Feature.UnlimitedBuffers,
        Feature.LongBuffers,
        Feature.Branches,
        Feature.Transport,
        Feature.Loops,
        Feature.ParallelUnderOtherRule,
        Feature.NoCausalOrder,
        Feature.OvertakingPercentiles,
        Feature.Percentiles,
    ];

    public bool FollowsJobs => true;

    public int GroupSize => 1;

    public double StepSeconds => 25e-9;

    public static EventSimulation Simulation(RunSpec run, VectorWidth width) =>
        TimeStream.Seeded(run.Seed, run.Plant.Ticks, width) is var source && run.Plant is { IsRow: true, IsPlain: true }
            ? new LineFlow(run.Plant, run.HasHistogram, source)
            : new PlantFlow(run.Plant, run.HasHistogram, source);

    /// <summary>Each server, conveyor and timetable of stops has a place on the calendar, and so have the arrivals.</summary>
    public static int Slots(Plant plant) =>
        plant.Stations.Sum(station => station.Servers)
        + plant.Transports.Count(time => time > 0)
        + plant.Stations.Where(station => station.Stops.Count > 0).DistinctBy(station => station.Stops).Count()
        + 1;

    public double Cost(Plant plant) => plant.Length * CompletionNanoseconds;

    public IReplicator Replicator(RunSpec run, VectorWidth width) => new EventListReplicator(Simulation(run, width), run.Window);

    public Track? Track(RunSpec run, VectorWidth width) => null;
}
