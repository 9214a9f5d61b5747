using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Refuses a plant that is too large or has no pace, and warns of what it does not use or may not mean.</summary>
/// <param name="tables">Each station's.</param>
/// <param name="variedKeys">Those in which this variant differs from the job as written.</param>
internal sealed class PlantCheck(Plant plant, Fields line, List<Fields> tables, IReadOnlyList<string> variedKeys)
{
    public void Run(bool hasTimes)
    {
        CheckSize();
        if (hasTimes)
            CheckPace();
        if (line.Problems.Count > 0)
            return;
        WarnOfUnusedDefaults();
        if (hasTimes)
            line.Problems.Warnings.AddRange(MixedUnits.In(plant).Select(doubt => $"{tables[doubt.Station].Table.Place}: {doubt.Text}"));
    }

    private void CheckSize()
    {
        if (EventListEngine.Slots(plant) is > EventQueue.MostSlots and var slots)
        {
            string what = plant.Transports.Any(time => time > 0) ? "servers and conveyors" : "servers";
            line.Error(
                "stations",
                $"have {slots - 1:N0} {what} in all, and the limit is {EventQueue.MostSlots - 1:N0}. {Station.FewerServers}"
            );
        }
    }

    private void CheckPace()
    {
        if (plant.IsRow && plant.Arrivals is null && plant.Loads.Take(plant.Entrance.Count()).All(load => load.Cycle == 0))
        {
            line.Error(
                "stations",
                "take no time at all, so jobs would enter without end. Give the first station a service time, or the line arrivals."
            );
        }

        bool IsInstant(Section section) =>
            !section.IsFed && !(section.Stations[0] == 0 && plant.Arrivals is not null) && plant.Pace.CycleTime(section.Stations) == 0;
        if (!plant.IsRow && plant.Sections.FirstOrDefault(IsInstant) is { } instant)
        {
            string name = Spelling.Excerpt(plant.Stations[instant.Stations[0]].Name);
            line.Error(
                "stations",
                $"from {name} on take no time at all, so jobs would enter without end. Give {name} a service time, or limit the buffers "
                    + "after it."
            );
        }
    }

    /// <summary>A sweep of a default that no station takes would be flat.</summary>
    private void WarnOfUnusedDefaults()
    {
        bool Varies(string key) => variedKeys.Any(varied => varied.StartsWith($"line.{key}", StringComparison.Ordinal));

        // A variant that gives the stations their own values leaves the default to the job as written.
        var defaults = line.Table.Entries.Where(entry => StationKeys.LineDefaults.Any(key => key.Name == entry.Key));
        foreach (var (key, node) in defaults.Where(entry => Varies(entry.Key) || !Varies("stations")))
        {
            bool isOfInput = StationKeys.LineDefaults.Any(known => known.Name == key && known.IsOfInput);
            var own = tables
                .Where((_, i) => !isOfInput || (plant.Stations[i].Inputs?.Count ?? i) > 0)
                .Select(station => station.Table[key])
                .ToList();
            bool Overrides(Node? mine, string part) =>
                mine is TableNode table
                    ? (table["dist"] is not null && !table.Inherits)
                        || (part == "" && !(table.Inherits && node is ListNode))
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
    }
}
