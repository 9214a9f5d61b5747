using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Finds times that look as if they were in different units.</summary>
internal static class MixedUnits
{
    private const int MostWarned = 3;

    /// <summary>Seconds among minutes, or minutes among hours, are off by 60. A real line's paces differ far less.</summary>
    private const double OddPace = 30;

    private const string Cure = "Check that its times are in one unit, or give each its own, as in \"2 h\" or a header MTBF (h), "
        + "with a time_unit for the job.";

    public static IEnumerable<(int Station, string Text)> In(Plant plant)
    {
        double[] paces = [.. plant.Stations.Select(Pace).Where(pace => pace > 0).Order()];
        double usual = paces.Length < 3 ? double.NaN : paces[paces.Length / 2];
        return plant.Stations.Index()
            .Select(one => (one.Index, Name: Spelling.Excerpt(one.Item.Name), Doubt: Doubt(one.Item, usual)))
            .Where(one => one.Doubt is not null)
            .Take(MostWarned)
            .Select(one => (one.Index, $"{one.Name} {one.Doubt}. {Cure}"));
    }

    private static double Pace(Station station) => station.Service.Mean / station.Seats;

    private static string? Doubt(Station station, double usualPace)
    {
        double down = station.Failures.Sum(mode => mode.Repair.Mean / mode.Mtbf),
            pace = Pace(station) / usualPace;
        return down > 1
            ? $"would be down for most of its time, {Figures.Percent(down / (1 + down), 0)}, "
            + $"since its repairs are longer than its time between failures"
            : station.Failures.Any(mode => mode.Mtbf < station.Service.Mean)
                ? "would fail more than once in each job, since its mtbf is shorter than its service time"
            : pace > OddPace ? $"takes {pace:N0} times as long for a job as most stations do"
            : pace is > 0 and < 1 / OddPace ? $"is {1 / pace:N0} times as fast as most stations"
            : null;
    }
}
