using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Toml;
using static TimeSegSim.Studies.Input.Stations.StationKeys;

namespace TimeSegSim.Studies.Input.Stations;

internal static class FailureReader
{
    /// <summary>More than this in one job is surely a slip in the units, and would take as long as a run of many jobs.</summary>
    private const int MostFailuresInService = 1000;

    public static Failure? Read(StationReading at, StationKey key, Distribution service)
    {
        var owner = at.Source(key);
        if (owner[key.Name] is null || owner.Raw(key.Name) is FlagNode { Value: false })
            return null;
        var table = at.Table(key);
        table.Require(Mtbf.Name, "Give the mean working time between failures.");
        if (table.Has(Mttr.Name) == table.Has(Repair.Name))
        {
            table.Error(
                Mttr.Name,
                "or repair must be given, and not both: mttr is the mean of an exponential repair, and repair is any distribution."
            );
        }

        var (mtbf, mttr) = (Mtbf.Number(table), Mttr.Number(table));
        var shared = mttr is null ? (at.DefaultOf(key) as TableNode)?[Repair.Name] : null;
        var repair = DistributionReader.Read(table, Repair.Name, at.Line.Files, shared);
        if (mtbf is not { } between || (mttr is { } mean ? Distribution.Exponential(mean) : repair) is not { } law)
            return null;
        if (service.Mean > MostFailuresInService * between)
        {
            owner.Error(
                key.Name,
                $"would strike each job over {MostFailuresInService:N0} times. Check that mtbf and the service time are in one unit."
            );
        }
        return new Failure(Distribution.Exponential(between), law);
    }
}
