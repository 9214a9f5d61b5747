using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Engines.EventList;

// A shop's own state in checkpoints.
internal sealed partial class ShopFlow
{
    /// <summary>What a server was at, in format 1.</summary>
    private enum OldErrand
    {
        Idle,
        Working,
        Fetching,
        Returning,
    }

    protected override void WriteFlow(RecordWriter writer)
    {
        writer.Put("joined", joined);
        machinery.Write(writer);
        writer.List("timetables", stopping, pool => pool.Stops?.Write(writer));
        writer.List("errands", errands, errand =>
        {
            writer.Put("has_job", errand.HasJob);
            writer.Put("stop", errand.Stop);
            Write(errand.Job, writer);
        });
        writer.List("resources", pools, pool =>
        {
            writer.Put("jobs", pool.Jobs.Count);
            writer.List("queue", pool.Queue.UnorderedItems, entry =>
            {
                Write(entry.Element, writer);
                writer.Put("priority", entry.Priority.Priority);
                writer.Put("order", entry.Priority.Order);
            });
        });
    }

    protected override void RestoreFlow(RecordReader reader)
    {
        joined = reader.Long("joined");
        machinery.Restore(reader);
        reader.Each("timetables", i => stopping[i].Stops?.Restore(reader));
        reader.Each("errands", slot => errands[slot] = new(reader.Flag("has_job"), reader.Int("stop"), ReadJob(reader)));
        reader.Each("resources", i =>
        {
            pools[i].Jobs = ReadLevel(reader, "jobs");
            RestoreQueue(pools[i], reader);
        });
    }

    protected override (Int128 Clock, long Departures) MigrateFormat1(RecordReader reader)
    {
        reader.InFormat1(size: 32, 16, 0, 8);
        var position = (reader.Sum("clock"), reader.Long("departures"));
        joined = reader.Long("joined");
        machinery.Reset();
        var servers = reader.List("servers", server =>
        {
            server.InFormat1(size: 56, 8, 4, 16, 20, 24, 32, 12, 48);
            return (Errand: (OldErrand)server.Int("activity"), Stop: server.Int("stop"), Job: ReadJob(server),
                IsDown: server.Flag("is_down"),
                WorkLeft: server.Long("work_left"));
        });

        // There was a level for each column of the sums.
        var counts = reader.List("levels", level =>
        {
            level.InFormat1(size: 16, 8);
            return level.Int("count");
        });
        Events.Restore(reader);
        foreach (var (machine, (errand, stop, job, isDown, workLeft)) in machines.Zip(servers))
        {
            bool hasJob = errand is OldErrand.Working or OldErrand.Fetching;
            errands[machine.Slot] = new Errand(hasJob, stop, job);
            machine.Task = errand == OldErrand.Idle ? Activity.Starved : errand == OldErrand.Working ? Activity.Busy : Activity.Setup;
            (machine.Since, machine.Service, machine.Fault) = (Events.Now, hasJob ? job.Work : 0, isDown ? Machine.Disturbed : Machine.Up);
            machine.TaskDue = isDown ? workLeft : Events.TimeLeft(machine.Slot) ?? 0;
            machinery.Update(machine, Events.Now);
        }

        var visits = routes.SelectMany(route => route.Visits.Select(v => v.Work).Concat(route.Visits.Select(v => v.Again))
            .Prepend(route.Arrivals));
        foreach (var stream in disturbances.SelectMany(one => new[] { one.Gaps, one.Lengths }).Concat(visits))
            stream?.Restore(reader);
        foreach (var pool in pools)
        {
            pool.Jobs = new Level(counts[ShopSums.OfResource(pool.Number) + ShopSums.Jobs], Events.Now);
            RestoreQueue(pool, reader);
        }

        return position;
    }

    private static void Write(Job job, RecordWriter writer)
    {
        writer.Put("part", job.Part);
        writer.Put("step", job.Step);
        writer.Put("entered", job.Entered);
        writer.Put("work", job.Work);
    }

    private static Job ReadJob(RecordReader reader) =>
        new(reader.Int("part"), reader.Int("step"), reader.Long("entered"), reader.Long("work"));

    private static void RestoreQueue(Pool pool, RecordReader reader)
    {
        pool.Queue.Clear();
        reader.Each("queue", _ => pool.Queue.Enqueue(ReadJob(reader), (reader.Long("priority"), reader.Long("order"))));
    }
}
