using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines.EventList;

// A line's own state in checkpoints.
internal sealed partial class LineFlow
{
    protected override void WriteFlow(RecordWriter writer) =>
        writer.List("line_stations", stations, station =>
        {
            station.Waiting.Write(writer);
            station.Finished.Write(writer);
            writer.Put("occupied", station.Occupied.Count);
            writer.Put("outage", station.Outage);
            writer.Put("slots", station.Slots);
            writer.Put("counted", station.Counted);
        });

    protected override void RestoreFlow(RecordReader reader)
    {
        outages = 0;
        reader.Each("line_stations", i =>
        {
            stations[i].Waiting.Restore(reader);
            stations[i].Finished.Restore(reader);
            RestoreUse(stations[i], reader);
            stations[i].Counted = reader.Long("counted");
        });
    }

    protected override (Int128 Clock, long Departures) MigrateFormat1(RecordReader reader)
    {
        outages = 0;
        reader.InFormat1(size: 32, 16, 0);
        var position = (reader.Sum("clock"), reader.Long("departures"));
        reader.Each("servers", slot =>
        {
            reader.InFormat1(size: 24, 4, 8, 16);
            RestoreServer(slot, reader);
        });
        Events.Restore(reader);

        // A free server was left marked with its last event.
        foreach (int slot in Enumerable.Range(0, Servers.Length).Where(slot => Events.TimeLeft(slot) is null))
            Servers[slot].Due = Due.Finish;
        gaps?.Restore(reader);
        foreach (var station in stations)
        {
            foreach (var stream in new[] { station.Service, station.Wear?.FirstUptime, station.Wear?.LaterUptime, station.Wear?.Repair })
                stream?.Restore(reader);
            station.Waiting.Restore(reader);
            station.Finished.Restore(reader);
            reader.InFormat1(size: 72, 16, 32, 48, 64, 0);
            RestoreLevels(station, reader);
            RestoreUse(station, reader);
        }
        return position;
    }

    private void RestoreUse(LineStation station, RecordReader reader)
    {
        (station.Occupied, station.Outage) = (ReadLevel(reader, "occupied"), reader.Int("outage"));
        reader.Ints("slots").CopyTo(station.Slots, 0);
        station.Held = new Level(station.Finished.Count & CountsHeld, Events.Now);
        outages += station.Outage;
    }
}
