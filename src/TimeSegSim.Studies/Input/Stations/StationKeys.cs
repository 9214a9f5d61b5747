using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>
/// Every key of a station. The reader, dotted keys, a stations table's columns, the schema and the resolved job come from here.
/// Keys are read in this order, which a job's hash follows. A new one is silent at its default, and so may go anywhere.
/// </summary>
internal static class StationKeys
{
    public const int MostPlaces = 1_000_000,
        MostInBatch = 100_000;
    private static readonly List<StationKey> Known = [];

    public static StationKey Name { get; } =
        Add(
            new("name", KeyType.Text, "The station's name.")
            {
                HasLineDefault = false,
                Headers = "station, station name, machine, machine name, workstation, work station, work centre, work center, process, "
                    + "operation, equipment, resource, step, process step",
            }
        );

    public static StationKey Service { get; } =
        Add(
            new("service", KeyType.Law, "The service time.")
            {
                Allowed = Allowed.Time,
                Parts = DistributionReader.Parameters,
                Read = (at, key, station) => station with { Service = at.Service(key) },
            }
        );

    public static StationKey Servers { get; } =
        Add(
            new("servers", KeyType.Number, "Identical parallel servers.")
            {
                Allowed = Allowed.Count(1, Station.MostServers) with { Cure = Station.FewerServers },
                Default = 1,
                AlwaysResolved = true,
                Headers = "machines, no of machines, number of machines, parallel machines, machine count, no of servers, "
                    + "number of servers",
                Read = (at, key, station) => station with { Servers = (int)at.Number(key) },
            }
        );

    public static StationKey Batch { get; } =
        Add(
            new("batch", KeyType.Number, "A server starts only with exactly this many jobs, and takes one time for them.")
            {
                Allowed = Allowed.Count(1, MostInBatch),
                Default = 1,
                Headers = "batch size",
                Read = (at, key, station) => station with { Batch = (int)at.Number(key) },
            }
        );

    public static StationKey Mtbf { get; } = Time("mtbf", "Mean of an exponential time between failures.")
        with
    { Headers = "mean time between failures, mttf, mean time to failure, time between failures" };

    public static StationKey Mttr { get; } = Time("mttr", "Mean of an exponential repair.")
        with
    { Headers = "mean time to repair, repair time, mean repair time" };

    public static StationKey Repair { get; } = new("repair", KeyType.Law, "Any repair time.") { Allowed = Allowed.Time, IsColumn = false };

    public static StationKey Uptime { get; } = new("uptime", KeyType.Law, "Any time between failures.")
    {
        Allowed = Allowed.Time,
        IsColumn = false
    };

    public static StationKey Clock { get; } =
        new("clock", KeyType.Text, "What the time between failures counts: service and set-up, or all time up and not stopped.")
        {
            Words = ["working", "calendar"],
        };

    public static StationKey Crew { get; } =
        new("crew", KeyType.Text, "The crew that mends it, from line.crews.") { Headers = "repair crew" };

    public static StationKey Label { get; } = new("name", KeyType.Text, "For dotted keys, in place of its number.") { IsColumn = false };

    public static StationKey Failure { get; } =
        Add(
            new("failure", KeyType.Table, "Breakdowns: one mode, a list of them, or false for none.")
            {
                MayBeFalse = true,
                Listing = Listing.Maybe,
                Parts = [Mtbf, Mttr, Repair, Uptime, Clock, Crew, Label],
                Read = (at, key, station) => station with { Failures = FailureReader.Read(at, key, station.Service) },
            }
        );

    public static StationKey Buffer { get; } =
        Add(
            new("buffer", KeyType.Places, "Waiting places in front of the station; inf is allowed.")
            {
                Allowed = Allowed.Count(0, MostPlaces) with { Words = $"a whole number of places from 0 to {MostPlaces:N0}, or inf" },
                Headers = "buffer size, buffer capacity, buffer places, buffer slots, buffer before, input buffer, queue size, "
                    + "queue capacity",
                IsOfInput = true,
                Read = (at, _, station) => new LimitsReader(at).Read(station),
            }
        );

    public static StationKey Cards { get; } = Add(Count("cards", 1, "Kanban cards."));

    public static StationKey Raw { get; } = Count("raw", 1, "Most unfinished jobs.");

    public static StationKey Finished { get; } = Count("finished", 0, "Most finished jobs; 0 blocks before service.");

    public static StationKey Total { get; } = Count("total", 1, "Most jobs.");

    public static StationKey Limits { get; } = Add(new("limits", KeyType.Table, "General blocking.") { Parts = [Raw, Finished, Total] });

    public static StationKey InitialJobs { get; } = Count("jobs", 0, "Jobs there at time 0.");

    public static StationKey InitialDown { get; } = Time("down", "Down for so long from time 0.") with { Allowed = Allowed.Time };

    public static StationKey Initial { get; } =
        Add(
            new("initial", KeyType.Table, "The situation at time 0.")
            {
                HasLineDefault = false,
                IsColumn = false,
                Parts = [InitialJobs, InitialDown],
                Read = (at, key, station) => at.Own.Has(key.Name) ? WithInitial(station, at.Own.Sub(key.Name)) : station,
            }
        );

    public static StationKey After { get; } =
        Add(
            new(
                "after",
                KeyType.Stations,
                "The station or stations that feed this one; [] starts a branch. Default: the one listed before."
            )
            {
                HasLineDefault = false,
                Headers = "predecessor, predecessors, fed by, upstream",
                Read = InputReader.RecordFeeders,
            }
        );

    public static StationKey Transport { get; } =
        Add(
            new("transport", KeyType.Number, "The fixed time from the feeding station to this one.")
            {
                Allowed = Allowed.Time,
                Default = 0,
                IsOfInput = true,
                Headers = "transport time, conveyor time, transfer time, travel time",
                Read = InputReader.ReadTransport,
            }
        );

    public static StationKey Rework { get; } =
        Add(
            Share("rework", "The chance that a finished task is done again at once.") with
            {
                Headers = "rework rate",
                Read = (at, key, station) => station with { Rework = at.Number(key) },
            }
        );

    public static StationKey Scrap { get; } =
        Add(
            Share("scrap", "The chance, after any rework, that a job is thrown out.") with
            {
                Headers = "scrap rate, reject rate, rejects",
                Read = (at, key, station) => station with { Scrap = at.Number(key) },
            }
        );

    public static StationKey Setup { get; } =
        Add(
            new("setup", KeyType.Law, "A server's time before a job of another product than its last.")
            {
                Allowed = Allowed.Time,
                Default = 0,
                Headers = "setup time, changeover, changeover time",
                Read = (at, key, station) => station with { Setup = at.Law(key) is { Mean: > 0 } law ? law : null },
            }
        );

    public static StationKey StopStart { get; } = Time("start", "When the first begins.") with { Allowed = Allowed.Time };

    public static StationKey StopLength { get; } = Time("length", "How long each lasts.") with { Allowed = Allowed.Time };

    public static StationKey StopEvery { get; } = Time("every", "From the start of one to the start of the next.");

    public static StationKey Stops { get; } =
        Add(
            new("stops", KeyType.Table, "Breaks, shifts and planned maintenance; [] for none.")
            {
                MayBeFalse = true,
                Listing = Listing.Always,
                IsColumn = false,
                Parts = [StopStart, StopLength, StopEvery, Label],
                Read = (at, key, station) => station with { Stops = StopReader.Read(at, key, station.Name) },
            }
        );

    public static IReadOnlyList<StationKey> All => Known;

    /// <summary>In the order of the resolved job, where a line's buffer has always come first.</summary>
    public static IEnumerable<StationKey> LineDefaults => Known.Where(key => key.HasLineDefault).OrderBy(key => key.Name != Buffer.Name);

    /// <summary>Each column of a stations table, and the key that it is a part of, if any.</summary>
    public static IEnumerable<(StationKey Column, StationKey? Home)> Columns =>
        Known
            .Where(key => key.IsColumn)
            .SelectMany(key =>
                key.Parts.Length == 0 ? [(key, null)] : key.Parts.Where(part => part.IsColumn).Select(part => (part, (StationKey?)key))
            );

    private static StationKey Add(StationKey key)
    {
        Known.Add(key);
        return key;
    }

    private static StationKey Time(string name, string help) =>
        new(name, KeyType.Number, help) { Allowed = Allowed.PositiveTime };

    private static StationKey Share(string name, string help) =>
        new(name, KeyType.Number, help) { Allowed = new Allowed(0, 0.999, "a chance from 0 to 0.999") { IsShare = true }, Default = 0 };

    private static StationKey Count(string name, int least, string help) =>
        new(name, KeyType.Number, help) { Allowed = Allowed.Count(least, MostPlaces) };

    private static Station WithInitial(Station station, Fields initial) =>
        station with
        {
            InitialJobs = initial.Count(InitialJobs.Name, 0, Math.Min(station.Limits.Raw, MostPlaces), 0),
            InitialDowntime = initial.Number(InitialDown.Name, InitialDown.Allowed, 0),
        };
}
