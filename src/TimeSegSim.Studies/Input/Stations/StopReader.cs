using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Reads a station's planned stops.</summary>
internal static class StopReader
{
    private const int MostStops = 500;
    private const string Example = "[{ start = 240, length = 30, every = 480 }]";

    /// <summary>With less of its time free, a station is as good as never open.</summary>
    private const double LeastOpen = 1e-6;

    public static ValueList<PlannedStop> Read(StationReading at, StationKey key, string station)
    {
        var (owner, errors) = (at.Source(key), at.Own.Problems.Count);
        var tables = at.Entries(key, MostStops);
        if (tables is null && owner.Raw(key.Name) is not (null or FlagNode { Value: false }) and var node)
            owner.Error(key.Name, $"must be a list, such as {Example}; not {node.Shown}.");
        at.ForgetIfSilent(key);
        ValueList<PlannedStop> stops = [.. (tables ?? []).Select(ReadOne).Where(stop => stop.Length > 0)];
        if (at.Own.Problems.Count > errors)
            return [];
        if (stops.Count == 0 || at.Line.Timetables.GetValueOrDefault(stops)
            || (at.Line.Timetables[stops] = Timetable.OpenShare(stops) >= LeastOpen))
        {
            return stops;
        }

        owner.Error(
            key.Name,
            $"leave {(owner == at.Own ? Spelling.Excerpt(station) : "the stations")} no free moment, so nothing could ever be made. "
                + $"A stop's length is the time that it "
                + "stands still, and every is the time from one start to the next; shorten one, or take one out."
        );
        return [];
    }

    private static PlannedStop ReadOne(Fields table)
    {
        double Time(StationKey part)
        {
            table.Require(part.Name, $"Each stop has a start, a length and every, as in stops = {Example}.");
            return part.Number(table) ?? 1;
        }

        table.Text(StationKeys.Label.Name);
        return new PlannedStop(Time(StationKeys.StopStart), Time(StationKeys.StopLength), Time(StationKeys.StopEvery));
    }
}
