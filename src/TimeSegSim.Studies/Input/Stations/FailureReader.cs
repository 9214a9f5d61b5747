using System.Text.Json.Nodes;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;
using static TimeSegSim.Studies.Input.Stations.StationKeys;
using Failure = TimeSegSim.Simulation.Models.Failure;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Reads a station's modes of failing.</summary>
internal static class FailureReader
{
    /// <summary>More than this in one job is surely a slip in the units, and would take as long as a run of many jobs.</summary>
    private const int MostFailuresInService = 1000;

    public static ValueList<Failure> Read(StationReading at, StationKey key, Distribution service)
    {
        var owner = at.Source(key);
        if (owner[key.Name] is null || owner.Raw(key.Name) is FlagNode { Value: false })
            return [];
        var listed = at.Entries(key, Station.MostModes);
        var shared = listed is null ? at.DefaultOf(key) as TableNode : null;
        ValueList<Failure> modes = [.. (listed ?? [at.Table(key)]).Select(table => ReadMode(at, table, shared)).OfType<Failure>()];
        if (modes.Any(mode => service.Mean > MostFailuresInService * mode.Mtbf))
        {
            owner.Error(
                key.Name,
                $"would strike each job over {MostFailuresInService:N0} times. Check that mtbf and the service time are in one unit."
            );
        }

        return modes;
    }

    /// <summary>Takes the default clock out of a mode as the resolved job has it, so that spelling it out keeps the hash.</summary>
    public static void ForgetUsualClock(JsonNode? mode)
    {
        if (mode is JsonObject table && Clock.Words[0].Equals(table[Clock.Name]?.ToString().Trim(), StringComparison.OrdinalIgnoreCase))
            table.Remove(Clock.Name);
    }

    /// <param name="shared">The line's mode, whose laws a station may adjust.</param>
    private static Failure? ReadMode(StationReading at, Fields table, TableNode? shared)
    {
        Distribution? Time(StationKey mean, StationKey law, string what)
        {
            if (table.Has(mean.Name) == table.Has(law.Name))
            {
                table.Error(
                    mean.Name,
                    $"or {law.Name} must be given, and not both: {mean.Name} is the mean of an exponential {what}, "
                        + $"and {law.Name} is any distribution."
                );
            }

            double? given = mean.Number(table);
            var read = DistributionReader.Read(table, law.Name, at.Line.Files, given is null && !table.Has(mean.Name)
                ? shared?[law.Name]
                : null);
            return given is { } value ? Distribution.Exponential(value) : read;
        }

        var (uptime, repair) = (Time(Mtbf, Uptime, "time between failures"), Time(Mttr, Repair, "repair"));
        if (uptime?.Mean == 0)
            table.Error(Uptime.Name, "is 0, so the server could never work. Give the time from a repair to the next failure.");
        var clock = table.Choice(Clock.Name, Clock.Words) == 0 ? FailureClock.Working : FailureClock.Calendar;
        ForgetUsualClock(table.Resolved);
        int? crew = CrewOf(table, at.Line);
        table.Text(Label.Name);
        return uptime is not { Mean: > 0 } || repair is null ? null : new Failure(uptime, repair, clock) { Crew = crew };
    }

    private static int? CrewOf(Fields table, LineReading line)
    {
        string[] crews = line.Crews;
        if (table.Text(StationKeys.Crew.Name) is not { } name)
            return null;
        if (Array.IndexOf(crews, name) is >= 0 and var number)
            return number;
        string cure = line.IsShop ? "Only a line has crews: in a shop a repair begins at once, so leave it out."
            : crews.Length > 0 ? Spelling.Suggest(name, crews) : "Add [[line.crews]], with that name and its size.";
        table.Error(StationKeys.Crew.Name, $"names '{Spelling.Excerpt(name)}', and there is no such crew. {cure}");
        return null;
    }
}
