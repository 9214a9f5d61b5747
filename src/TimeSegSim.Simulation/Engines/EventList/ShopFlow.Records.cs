using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Engines.EventList;

// A shop's own state in checkpoints.
internal sealed partial class ShopFlow
{
    protected override void WriteFlow(RecordWriter writer)
    {
        writer.Put("joined", joined);
        writer.List("errands", errands, errand =>
        {
            writer.Put("activity", (int)errand.Activity);
            writer.Put("stop", errand.Stop);
            Write(errand.Job, writer);
        });
        writer.List("resources", pools, pool =>
        {
            writer.Put("travelling", pool.Travelling.Count);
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
        reader.Each("errands", slot => errands[slot] = ReadErrand(reader));
        reader.Each("resources", i =>
        {
            pools[i].Travelling = ReadLevel(reader, "travelling");
            RestoreQueue(pools[i], reader);
        });
    }

    protected override (Int128 Clock, long Departures) MigrateFormat1(RecordReader reader)
    {
        reader.InFormat1(size: 32, 16, 0, 8);
        var position = (reader.Sum("clock"), reader.Long("departures"));
        joined = reader.Long("joined");
        reader.Each("servers", slot =>
        {
            reader.InFormat1(size: 56, 8, 4, 16, 20, 24, 32, 12, 48);
            errands[slot] = ReadErrand(reader);
            Servers[slot].Due =
                !reader.Flag("is_down") ? Due.Finish
                : errands[slot].Activity == Activity.Idle ? Due.Return
                : Due.Resumption;
            Servers[slot].WorkLeft = reader.Long("work_left");
        });

        // There was a level for each column of the sums.
        var counts = reader.List("levels", level =>
        {
            level.InFormat1(size: 16, 8);
            return level.Int("count");
        });
        Events.Restore(reader);
        var disturbances = Disturbances.SelectMany(one => new[] { one.Uptime, one.Repair });
        var visits = parts.SelectMany(part =>
            part.Route.Select(v => v.Work).Concat(part.Route.Select(v => v.Again)).Prepend(part.Arrivals)
        );
        foreach (var stream in disturbances.Concat(visits))
            stream?.Restore(reader);
        foreach (var (i, pool) in pools.Index())
        {
            Level Of(params int[] sums) => new(sums.Sum(sum => counts[ShopSums.OfResource(i) + sum]), Events.Now);
            (pool.Jobs, pool.Down, pool.Travelling) = (Of(ShopSums.Jobs), Of(ShopSums.Down), Of(ShopSums.Empty));
            pool.Engaged = Of(ShopSums.Busy, ShopSums.Empty, ShopSums.Down);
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

    private static Errand ReadErrand(RecordReader reader) =>
        new((Activity)reader.Int("activity"), reader.Int("stop")) { Job = ReadJob(reader) };

    private static void RestoreQueue(Pool pool, RecordReader reader)
    {
        pool.Queue.Clear();
        reader.Each("queue", _ => pool.Queue.Enqueue(ReadJob(reader), (reader.Long("priority"), reader.Long("order"))));
    }
}
