using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <summary>One sequence of jobs as a linear program, solved by longest paths (Chan and Schruben, 2003).</summary>
/// <param name="given">Null if the times are drawn. The schedule is then that of the first replication.</param>
internal sealed class ScheduleStudy(
    Plant plant,
    TaskTimes? given,
    int jobs,
    long replications,
    bool makespanOnly,
    bool writesLp,
    Basics basics
) : IStudy
{
    public const int MostLpTasks = 100_000,
        MostNetworkTasks = 60;
    private const int MostListedTasks = 20_000;

    public string Plan =>
        $"The schedule of {Figures.Count(jobs, "job")} on "
        + $"{Figures.Count(plant.Length, "station")}{(given is null ? $", with times drawn in {Figures.Count(replications, "replication")}" : "")}.";

    public double Size => (double)Tasks * replications;

    public bool UsesOneCore => replications == 1;

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files
    {
        get
        {
            var files = new Lazy<ScheduleFiles>(() => new ScheduleFiles(plant, First(VectorWidths.Widest), makespanOnly));
            yield return ("schedule.csv", file => files.Value.WriteTable(file));
            if (Tasks <= MostNetworkTasks)
                yield return ("dual.dot", file => files.Value.WriteDot(file));
            if (!writesLp)
                yield break;
            yield return ("model.lp", file => files.Value.WritePrimal(file));
            yield return ("dual.lp", file => files.Value.WriteDual(file));
        }
    }

    private int Tasks => jobs * plant.Length;

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("schedule");
        bool isGiven = table.Has("times"),
            makespanOnly = table.Choice("objective", "sum", "makespan") == 1;
        var plant = PlantReader.Read(job, needsService: !isGiven);
        if (
            Engine.Recursion.Obstacle(plant, false) is { } feature
            && (plant.LosesArrivals || !plant.StartsEmpty || plant.Stations.Any(station => station.Servers > 1))
        )
        {
            job.Top.Error("line", $"cannot be scheduled with {feature}. Use kind = \"simulate\".");
        }

        if (!isGiven && job.Problems.Count == 0)
            Resolution.Check(plant, job.Top);
        TaskTimes? given = null;
        var run = job.Top.Sub("run");
        if (isGiven && table.Text("times") is not null && table["times"] is TextNode file && job.Problems.Count == 0)
        {
            string[] names = [.. plant.Stations.Select(station => station.Name)];
            given = job.Problems.Try(() =>
                job.Files.Parse(file, string.Join('\n', names), bytes => TaskTimes.Read(bytes, file.Value, names))
            );
            if (given is not null && table.Resolved is not null)
            {
                table.Record(
                    "times",
                    DistributionReader.Fingerprint(
                        MemoryMarshal.Cast<long, double>([.. given.Times, .. given.Arrivals, (long)Math.Log10(given.TicksPerUnit)])
                    )
                );
            }

            if (plant.Arrivals is not null || plant.Stations.Any(station => station.Failure is not null))
            {
                job.Problems.Warnings.Add(
                    $"{file.Place}: the times come from this file, so the line's arrivals and failures are not used. "
                        + "Arrivals go in a column named arrival."
                );
            }
        }
        foreach (string key in new[] { "jobs", "replications" }.Where(key => isGiven && run.Has(key)))
            run.Error(key, "has no use when schedule.times gives the jobs. Remove one of the two.");
        if (!isGiven)
            run.Require("jobs", "Give the number of jobs to draw, or a CSV file of their times as schedule.times.");
        int stations = Math.Max(1, plant.Length),
            jobs = isGiven ? (given?.Times.Length ?? 0) / stations : run.Count("jobs", 1, TaskTimes.MostTasks / stations, 1);
        long replications = isGiven ? 1 : run.Count("replications", 1, 100_000_000, Math.Clamp(10_000_000 / stations / jobs, 1, 30));
        return new ScheduleStudy(
            plant,
            given,
            jobs,
            replications,
            makespanOnly,
            table.Flag("write_lp", jobs * stations <= MostLpTasks),
            job.Basics
        );
    }

    public JsonObject Run(Session session, Context context)
    {
        var moments = new Moments[2 + plant.Length];
        using var kept = session.Keep(
            "moments",
            writer => writer.WriteArray<Moments>(moments),
            reader => moments = reader.ReadArray<Moments>()
        );
        Replications.Map(
            session,
            Math.Clamp(200_000 / Tasks, 1, 1000),
            0,
            moments[0].Count,
            given is null ? replications : 0,
            batch => Binary.Pack(writer => writer.WriteStruct(batch)),
            (_, answer) =>
            {
                foreach (var (i, part) in answer.ReadArray<Moments>().Index())
                    moments[i].Add(part);
            }
        );

        var times = First(context.Width);
        var schedule = new Schedule(times.Graph(plant));
        JsonNode? Time(double ticks) => Json.Number(ticks / times.TicksPerUnit);
        var (path, critical) = (schedule.CriticalPath(), schedule.CriticalTimes());
        long reversed = new Schedule(schedule.Graph.Reversed(plant.Blocking)).Makespan;
        JsonObject point = new()
        {
            ["makespan"] = Time(schedule.Makespan),
            ["reversed_makespan"] = Time(reversed),
            ["sum_of_finish_times"] = Time(
                (double)Enumerable.Range(0, Tasks).Aggregate(Int128.Zero, (sum, task) => sum + schedule.Finish(task))
            ),
            ["objective"] = makespanOnly ? "makespan" : "sum",
            ["jobs"] = jobs,
            ["bottleneck"] = times.StationNames[Array.IndexOf(critical, critical.Max())],
            ["stations"] = Json.List(
                times.StationNames.Select(
                    (name, i) =>
                        new JsonObject
                        {
                            ["name"] = name,
                            ["critical_time"] = Time(critical[i]),
                            ["critical_share"] = Json.Number(critical[i] / (double)Math.Max(1, schedule.Makespan)),
                            ["makespan_sensitivity"] = Time(-critical[i]),
                        }
                )
            ),
            ["meets_reversibility_condition"] =
                plant.Blocking != Blocking.General
                || plant.Stations.DistinctBy(station => station.Limits.Raw - station.Limits.Finished).Count() == 1,
            ["has_arrivals"] = schedule.Graph.HasArrivals,
            ["orderings"] = Orderings(schedule.Graph, Time),
            ["critical_tasks"] = path.Count,
            ["critical_path"] = Json.List(
                path.Take(basics.WithDetails ? MostListedTasks : MostListedTasks / 100)
                    .Select(task => new JsonObject
                    {
                        ["job"] = task / plant.Length + 1,
                        ["station"] = times.StationNames[task % plant.Length],
                        ["start"] = Time(schedule.Start(task)),
                        ["finish"] = Time(schedule.Finish(task)),
                    })
            ),
        };
        if (given is null)
        {
            (point["replications"], point["mean_makespan"], point["throughput"]) = (
                replications,
                Json.Of(moments[0].Interval(basics.Confidence)),
                Json.Of(moments[1].Interval(basics.Confidence))
            );
            point["bottleneck"] = times.StationNames[Enumerable.Range(0, plant.Length).MaxBy(i => moments[2 + i].Mean)];
            foreach (var (i, station) in point["stations"].Items().Index())
                station["throughput_derivative"] = Json.Of(moments[2 + i].Interval(basics.Confidence));
        }
        if (basics.WithDetails)
            point["details"] = SchedulePage.Data(schedule, times, path, makespanOnly);
        point["warnings"] = Json.Texts(
            writesLp || Tasks <= MostLpTasks
                ? []
                : [$"With more than {MostLpTasks:N0} tasks, model.lp and dual.lp are written only if schedule.write_lp = true."]
        );
        return point;
    }

    /// <summary>
    /// Throughput is jobs / makespan, so its derivative in a station's speed is the throughput times that station's share of the critical
    /// path.
    /// </summary>
    public byte[] Work(BinaryReader request, Session session, Context context)
    {
        var batch = request.ReadStruct<Batch>();
        var moments = new Moments[2 + plant.Length];
        for (long replication = batch.First; replication < batch.First + batch.Count; replication++)
        {
            var times = TaskTimes.Draw(plant, basics.Seed, (uint)replication, jobs, context.Width);
            var schedule = new Schedule(times.Graph(plant));
            double makespan = schedule.Makespan / times.TicksPerUnit,
                throughput = makespan > 0 ? jobs / makespan : double.NaN;
            foreach (
                var (i, value) in schedule
                    .CriticalTimes()
                    .Select(ticks => throughput * ticks / schedule.Makespan)
                    .Prepend(throughput)
                    .Prepend(makespan)
                    .Index()
            )
            {
                moments[i].Add(value);
            }
        }
        return Binary.Pack(writer => writer.WriteArray<Moments>(moments));
    }

    private TaskTimes First(VectorWidth width) => given ?? TaskTimes.Draw(plant, basics.Seed, 0, jobs, width);

    /// <summary>Section 2.3: each of these lets every job leave no later than the one before it does.</summary>
    private JsonObject Orderings(EventGraph graph, Func<double, JsonNode?> time)
    {
        JsonObject orderings = [];
        long[] before = [];
        bool holds = true;
        foreach (
            var (name, blocking, extra) in new[]
            {
                ("communication", Blocking.Communication, 0),
                ("manufacturing", Blocking.Manufacturing, 0),
                ("communication_one_more_place", Blocking.Communication, 1),
            }
        )
        {
            var schedule = new Schedule(
                graph.With([
                    .. plant.Stations.Select(station =>
                        Limits.OfBuffer(blocking, station.Limits.Raw == Limits.None ? Limits.None : station.Limits.Raw - 1 + extra)
                    ),
                ])
            );
            long[] departures = [.. Enumerable.Range(1, jobs).Select(count => schedule.Departure(count * plant.Length - 1))];
            (holds, before) = (holds && before.Zip(departures).All(pair => pair.First >= pair.Second), departures);
            orderings[name] = time(schedule.Makespan);
        }
        orderings["holds_for_every_job"] = holds;
        return orderings;
    }
}
