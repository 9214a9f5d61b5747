using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[line]</c>. A station's keys fall back on the line's.</summary>
internal sealed class PlantReader
{
    private const int MostFailuresInService = 1000;
    private static readonly Allowed Servers = Allowed.Count(1, 1000);
    private static readonly string[] Defaults = ["buffer", "service", "servers", "failure", "cards", "limits"];
    private readonly Fields line,
        defaults;
    private readonly JobFiles files;
    private readonly IReadOnlyList<string> variedKeys;
    private readonly Blocking blocking;
    private readonly bool hasArrivals,
        needsService;

    private PlantReader(Reading job, bool needsService)
    {
        (line, files, variedKeys, this.needsService) = (job.Top.Sub("line"), job.Files, job.VariedKeys, needsService);
        blocking = (Blocking)line.Choice("blocking", "manufacturing", "communication", "kanban", "general");
        hasArrivals = line.Has("arrivals");
        foreach (string key in Defaults)
            line.Raw(key);

        // Defaults are read under their own names, so that a mistake in one is reported once.
        defaults = new Fields(line.Table, line.Path, line.Problems, null);
        defaults.SkipRest();
    }

    /// <param name="needsService">A schedule may take its times from a file instead.</param>
    public static Plant Read(Reading job, bool needsService = true) => new PlantReader(job, needsService).Read();

    private Plant Read()
    {
        var arrivals = DistributionReader.Read(line, "arrivals", files);
        if (arrivals?.Mean == 0)
            line.Error("arrivals", "must have a mean gap above 0. For a line that is never starved, leave it out.");
        line.Require("stations", "Give a count, a list of stations, or a CSV file, under [line].");
        var list = line["stations"] is { } node ? line.Problems.Try(() => StationTable.Expand(node, files)) : null;
        var holder = new Fields(
            new TableNode(line.Table.Place, list is null ? [] : [new("stations", list)]),
            line.Path,
            line.Problems,
            line.Resolved
        );
        var tables = holder.Tables("stations", StationTable.MostStations);
        string[] names = Fields.Names(tables, i => $"station {i + 1}");

        int errors = line.Problems.Count;
        LimitsReader.Buffer(defaults);

        // The line's service may be only the part that the stations share.
        bool Adjusts(Fields station) => station.Table["service"] is TableNode own && (own["dist"] is null || own.Inherits);
        if (!tables.Any(Adjusts) || tables.Any(station => !station.Has("service")))
            DistributionReader.Read(line, "service", files);
        bool defaultsAreSound = line.Problems.Count == errors;
        Station[] stations = [.. tables.Select((station, i) => ReadStation(station, names[i], i, defaultsAreSound))];
        if (stations.Sum(station => station.Servers) >= EventQueue.MostSlots)
            line.Error("stations", $"have more than the limit of {EventQueue.MostSlots - 1:N0} servers in all.");
        if (
            needsService
            && line.Problems.Count == 0
            && !hasArrivals
            && stations.TakeWhile((station, i) => i == 0 || station.Limits.Total != Limits.None).All(station => station.Service.Mean == 0)
        )
        {
            line.Error(
                "stations",
                "take no time at all, so jobs would enter without end. Give the first station a service time, or the line arrivals."
            );
        }

        var read = new Plant(stations, blocking, arrivals);
        if (line.Problems.Count == 0)
            Warn(read, tables);
        return read;
    }

    /// <summary>Of defaults that no station takes, which would make a sweep of them flat, and of times too short for the ticks.</summary>
    private void Warn(Plant read, List<Fields> tables)
    {
        bool Varies(string key) => variedKeys.Any(varied => varied.StartsWith($"line.{key}", StringComparison.Ordinal));

        // A variant that gives the stations their own values leaves the default to the job as written.
        foreach (
            var (key, node) in line.Table.Entries.Where(entry => Defaults.Contains(entry.Key) && (Varies(entry.Key) || !Varies("stations")))
        )
        {
            var own = tables.Skip(key == "buffer" ? 1 : 0).Select(station => station.Table[key]).ToList();
            bool Overrides(Node? mine, string part) =>
                mine is TableNode table
                    ? (table["dist"] is not null && !table.Inherits)
                        || part == ""
                        || table.Entries.Any(entry => entry.Key == part || TableNode.AreRivals(entry.Key, part))
                    : mine is not null;
            foreach (var (part, value) in (node as TableNode)?.Entries ?? [new("", node)])
            {
                if (own.Count > 0 && own.TrueForAll(mine => Overrides(mine, part)))
                {
                    line.Problems.Warnings.Add(
                        $"{value.Place}: line.{$"{key}.{part}".TrimEnd('.')} changes nothing, because every station has its own. "
                            + $"Set a station's, as in line.stations.2.{key}."
                    );
                }
            }
        }
        double tick = 1 / read.Ticks.PerUnit;
        if (
            needsService
            && read.Stations.FirstOrDefault(station => station.Service.Mean > 0 && station.Service.Mean < 100 * tick) is { } quick
        )
        {
            line.Problems.Warnings.Add(
                $"{line.Table.Place}: simulated times are rounded to {tick:G3}, which is coarse for the service at {quick.Name}. "
                    + "Check that all times are in one unit."
            );
        }
    }

    private Station ReadStation(Fields station, string name, int index, bool defaultsAreSound)
    {
        // A station with nothing of its own shares the default's reading, and so its messages.
        Fields Source(string key) => station.Has(key) ? station : defaults;
        var service =
            defaultsAreSound || station.Has("service")
                ? DistributionReader.Read(Source("service"), "service", files, line.Table["service"])
                : null;
        if (needsService && !station.Has("service") && !line.Has("service"))
            line.Error("service", $"is missing. Give it for the line, or for every station: service = {DistributionReader.Example}.");
        int servers = (int)(Source("servers").Number("servers", Servers) ?? 1);
        var failure = ReadFailure(Source("failure"));
        if (service?.Mean > MostFailuresInService * failure?.Mtbf)
        {
            Source("failure")
                .Error(
                    "failure",
                    $"would strike each job over {MostFailuresInService:N0} times. Check that mtbf and the service time are in one unit."
                );
        }

        var limits = new LimitsReader(line, blocking, hasArrivals).Read(station, Source, index, servers);
        int jobs = 0;
        double downtime = 0;
        if (station.Has("initial"))
        {
            var initial = station.Sub("initial");
            (jobs, downtime) = (
                initial.Count("jobs", 0, Math.Min(limits.Raw, LimitsReader.MostPlaces), 0),
                initial.Number("down", Allowed.NotNegative, 0)
            );
        }
        return new Station(name, service ?? Distribution.Fixed(1), limits, servers, failure)
        {
            InitialJobs = jobs,
            InitialDowntime = downtime,
        };
    }

    private Failure? ReadFailure(Fields owner)
    {
        if (owner["failure"] is null || owner.Raw("failure") is FlagNode { Value: false })
            return null;
        var table = owner["failure"] is TableNode own
            ? DistributionReader.Merged(owner, "failure", own, line.Table["failure"])
            : owner.Sub("failure");
        table.Require("mtbf", "Give the mean working time between failures.");
        if (table.Has("mttr") == table.Has("repair"))
        {
            table.Error(
                "mttr",
                "or repair must be given, and not both: mttr is the mean of an exponential repair, and repair is any distribution."
            );
        }

        double? mtbf = table.Number("mtbf", Allowed.Positive),
            mttr = table.Number("mttr", Allowed.Positive);
        var repair = DistributionReader.Read(
            table,
            "repair",
            files,
            (line.Table["failure"] as TableNode)?["repair"] is { } shared && mttr is null ? shared : null
        );
        return mtbf is { } between && (mttr is { } mean ? Distribution.Exponential(mean) : repair) is { } law
            ? new Failure(between, law)
            : null;
    }
}
