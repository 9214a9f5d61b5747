using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <param name="Given">Null if the times are drawn. The schedule is then that of the first replication.</param>
internal sealed record JobSequence(TaskTimes? Given, int Jobs, long Replications);

/// <summary>One sequence of jobs as a linear program, solved by longest paths (Chan and Schruben, 2003).</summary>
internal sealed class ScheduleStudy(Plant plant, JobSequence sequence, bool makespanOnly, bool writesLp, Basics basics) : IStudy
{
    private const int MostLpTasks = 100_000,
        MostListedTasks = 20_000,
        MostListedInSweep = 200;

    /// <summary>By default, up to so many replications, of so many tasks in all.</summary>
    private const int UsualReplications = 30,
        UsualTasks = 10_000_000;

    /// <summary>A work item takes some milliseconds.</summary>
    private const int TasksInBatch = 200_000,
        MostInBatch = 1000;

    public string Plan =>
        $"The schedule of {Figures.Count(sequence.Jobs, "job")} on {Figures.Count(plant.Length, "station")}"
        + (sequence.Given is null ? $", with times drawn in {Figures.Count(sequence.Replications, "replication")}." : ".");

    public double Size => (double)Tasks * sequence.Replications;

    public bool UsesOneCore => sequence.Replications == 1;

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files
    {
        get
        {
            var files = new Lazy<ScheduleFiles>(() => new ScheduleFiles(plant, First(VectorWidths.Widest), makespanOnly));
            yield return ("schedule.csv", file => files.Value.WriteTable(file));
            if (Tasks <= ScheduleCharts.MostNetworkTasks)
                yield return ("dual.dot", file => files.Value.WriteDot(file));
            if (!writesLp)
                yield break;
            yield return ("model.lp", file => files.Value.WritePrimal(file));
            yield return ("dual.lp", file => files.Value.WriteDual(file));
        }
    }

    private static string NoPrograms =>
        $"With more than {MostLpTasks:N0} tasks, model.lp and dual.lp are written only if schedule.write_lp = true.";

    private bool IsReversible =>
        plant.Blocking != Blocking.General
        || plant.Stations.DistinctBy(station => station.Limits.Raw - station.Limits.Finished).Count() == 1;

    private int Tasks => sequence.Jobs * plant.Length;

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("schedule");
        bool isGiven = table.Has("times"),
            makespanOnly = table.Choice("objective", "sum", "makespan") == 1;
        var plant = PlantReader.Read(job, needsService: !isGiven);
        ScenarioReader.Fits(EventGraph.Claims, plant, "be scheduled", job);
        if (!isGiven && job.Problems.Count == 0)
            Resolution.Check(plant, job.Top);
        var run = job.Top.Sub("run");
        var sequence = isGiven ? ReadGiven(job, table, run, plant) : ReadDrawn(run, Math.Max(1, plant.Length));
        bool writesLp = table.Flag("write_lp", sequence.Jobs * Math.Max(1, plant.Length) <= MostLpTasks);
        return new ScheduleStudy(plant, sequence, makespanOnly, writesLp, job.Basics);
    }

    public PointResult Run(Session session, Context context)
    {
        var drawn = sequence.Given is null ? Replicate(session) : null;
        var times = First(context.Width);
        var schedule = new Schedule(times.Graph(plant));
        double Time(double ticks) => ticks / times.TicksPerUnit;
        var (path, critical) = (schedule.CriticalPath(), schedule.CriticalTimes());
        var (stations, row) = (Enumerable.Range(0, plant.Length), schedule.Graph as RowEvents);
        int bottleneck = drawn is null ? stations.MaxBy(i => critical[i]) : stations.MaxBy(i => drawn.Derivatives[i].Mean);
        CriticalStation Station(string name, int i) =>
            new(
                name,
                Time(critical[i]),
                critical[i] / (double)Math.Max(1, schedule.Makespan),
                Time(-critical[i]),
                drawn?.Derivatives[i]
            );
        return new ScheduleResult(
            Makespan: Time(schedule.Makespan),
            ReversedMakespan: row is null ? null : Time(new EarliestTimes(row.Reversed(plant.Blocking)).Makespan),
            SumOfFinishTimes: Time((double)schedule.SumOfFinishes),
            Objective: makespanOnly ? "makespan" : "sum",
            sequence.Jobs,
            Bottleneck: times.StationNames[bottleneck],
            Stations: [.. times.StationNames.Select(Station)],
            MeetsReversibilityCondition: row is null ? null : IsReversible,
            schedule.Graph.HasArrivals,
            Orderings: row is null ? null : Orderings(row, Time),
            CriticalTasks: path.Count,
            CriticalPath: Listed([.. path.Take(basics.WithDetails ? MostListedTasks : MostListedInSweep)], schedule.Graph, times),
            Replications: drawn is null ? null : sequence.Replications,
            MeanMakespan: drawn?.Makespan,
            Throughput: drawn?.Throughput,
            Details: basics.WithDetails ? ScheduleCharts.Data(schedule, times, path, makespanOnly) : null
        )
        {
            Warnings = [.. drawn?.Warnings ?? [], .. writesLp || Tasks <= MostLpTasks ? [] : new[] { NoPrograms }],
            CriticalTransport = row is null ? Time(schedule.CriticalTransport()) : null,
        };
    }

    public byte[] Work(RecordReader request, Session session, Context context)
    {
        var (batch, drawn) = (Batch.Read(request), new DrawnSchedules(plant, sequence.Jobs));
        for (long replication = batch.First; replication < batch.First + batch.Count; replication++)
        {
            var times = TaskTimes.Draw(plant, basics.Seed, (uint)replication, sequence.Jobs, context.Width);
            drawn.Add(new Schedule(times.Graph(plant)), times.TicksPerUnit);
        }

        return Packet.Of(DrawnSchedules.Record, drawn.Write);
    }

    private static JobSequence ReadDrawn(Fields run, int stations)
    {
        run.Require("jobs", "Give the number of jobs to draw, or a CSV file of their times as schedule.times.");
        int jobs = run.Count("jobs", 1, TaskTimes.MostTasks / stations, 1);
        int usual = Math.Clamp(UsualTasks / stations / jobs, 1, UsualReplications);
        return new JobSequence(null, jobs, run.Count("replications", 1, 100_000_000, usual));
    }

    private static JobSequence ReadGiven(Reading job, Fields table, Fields run, Plant plant)
    {
        TaskTimes? given = null;
        string? name = table.Text("times");
        var options = TableKeys.ReadWithDates(table, job.Files);
        if (name is not null && table["times"] is TextNode file && job.Problems.Count == 0)
        {
            string[] names = [.. plant.Stations.Select(station => station.Name)];
            double transport = plant.Transports.Sum();
            given = job.Problems.Try(() =>
                job.Files.Table(file, options, (string.Join('\n', names), TaskTimes.Wanted(names)), $"{transport}",
                    sheet => TaskTimes.Read(sheet, names, transport))
            );
            if (given?.Warning is { } warning)
                job.Problems.Warnings.Add(warning);
            if (given is not null && table.Resolved is not null)
            {
                long[] all = [.. given.Times, .. given.Arrivals, (long)Math.Log10(given.TicksPerUnit)];
                table.Record("times", DistributionReader.Fingerprint(MemoryMarshal.Cast<long, double>(all)));
            }

            if (plant.Arrivals is not null || plant.Stations.Any(station => station.Failures.Count > 0 || station.Rework > 0))
            {
                job.Problems.Warnings.Add(
                    $"{file.Place}: the times come from this file, so the line's arrivals, failures and rework are not used. "
                        + "Arrivals go in a column named arrival."
                );
            }
        }
        foreach (string key in new[] { "jobs", "replications" }.Where(run.Has))
            run.Error(key, "has no use when schedule.times gives the jobs. Remove one of the two.");
        return new JobSequence(given, (given?.Times.Length ?? 0) / Math.Max(1, plant.Length), 1);
    }

    private static CriticalTask[] Listed(int[] tasks, EventGraph graph, TaskTimes times)
    {
        // A path can step back to an earlier job, where carriers wait for room, but times are read in order.
        var earliest = new EarliestTimes(graph);
        var finishes = tasks.Order().ToDictionary(task => task, earliest.Finish);
        return Array.ConvertAll(tasks, task => new CriticalTask(
            task / graph.Stations + 1,
            times.StationNames[task % graph.Stations],
            (finishes[task] - graph.Times[task]) / times.TicksPerUnit,
            finishes[task] / times.TicksPerUnit));
    }

    private DrawnEstimates Replicate(Session session)
    {
        var drawn = new DrawnSchedules(plant, sequence.Jobs);
        using var kept = session.Keep(DrawnSchedules.Record, drawn.Write, drawn.Add);
        var batches = new Batches(0, sequence.Replications, Math.Clamp(TasksInBatch / Tasks, 1, MostInBatch));
        batches.Map(session, drawn.Count, (_, answer) => drawn.Add(answer.Open(DrawnSchedules.Record)));
        return drawn.Estimates(basics.Confidence);
    }

    private TaskTimes First(VectorWidth width) => sequence.Given ?? TaskTimes.Draw(plant, basics.Seed, 0, sequence.Jobs, width);

    /// <summary>Section 2.3: each of these lets every job leave no later than the one before it does.</summary>
    private Orderings Orderings(RowEvents graph, Func<double, double> time)
    {
        EarliestTimes Under(Blocking blocking, int extra)
        {
            Limits Of(Station station) =>
                Limits.OfBuffer(blocking, station.Limits.Raw == Limits.None ? Limits.None : station.Limits.Raw - 1 + extra);
            return new EarliestTimes(graph.With([.. plant.Stations.Select(Of)]));
        }

        var (slow, usual, fast) = (Under(Blocking.Communication, 0), Under(Blocking.Manufacturing, 0), Under(Blocking.Communication, 1));
        bool holds = true;
        for (int last = plant.Length - 1; last < Tasks; last += plant.Length)
            holds &= slow.Departure(last) >= usual.Departure(last) && usual.Departure(last) >= fast.Departure(last);
        return new Orderings(time(slow.Makespan), time(usual.Makespan), time(fast.Makespan), holds);
    }
}
