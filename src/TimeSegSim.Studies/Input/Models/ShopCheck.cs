using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Refuses a shop that surely has no steady state, and warns of one that may have none.</summary>
internal static class ShopCheck
{
    private const double Rounding = 1e-9;

    /// <summary>One job that can never end blocks its server for good. So many expected in a run are refused, or warned of.</summary>
    private const double LikelyStuck = 0.05,
        PossiblyStuck = 1e-4;

    /// <summary>Such a share of jobs is refused however short the run.</summary>
    private const double ManyStuck = 0.001;

    /// <param name="time">About how much is to be simulated in all.</param>
    public static void Run(Shop shop, IReadOnlyList<Forecast> forecasts, double time, Fields top)
    {
        // A disturbance that discards a job sets its server free.
        double[] gaps = [.. shop.Resources.Select(one => one.Disturbances.Any(kind => kind.Aftermath == Aftermath.Discard)
            ? double.PositiveInfinity
            : LongestGap(one))];
        HashSet<int> stuck = [];
        foreach (var part in shop.Parts)
        {
            foreach (var (visit, passes) in part.Route.Zip(part.Passes)
                .Where(one => one.Second > 0 && double.IsFinite(gaps[one.First.Resource])))
            {
                var resource = shop.Resources[visit.Resource];
                double share = Expectation.Nodes(visit.Time).Where(node => node.Time > gaps[visit.Resource] * (1 + Rounding))
                    .Sum(node => node.Weight),
                    expected = share * passes * time / part.Arrivals.Mean;
                bool isAll = share >= 1 - Rounding;
                if (resource.Redraws ? !isAll : expected < PossiblyStuck && share < ManyStuck)
                    continue;
                string problem =
                    $"{(isAll ? "every job" : $"one job in {Figures.Count(Math.Round(1 / share))}")} of {Spelling.Excerpt(part.Name)} at "
                    + $"{Spelling.Excerpt(resource.Name)} starts again at each disturbance, "
                    + $"and is longer than the {gaps[visit.Resource]:G4} "
                    + "between two at most, so it can never end. Shorten it, or give a break that only pauses the work as stops"
                    + (isAll ? "." : "; if a repeat takes a fresh time, set redraw = true.");
                if (expected < LikelyStuck && share < ManyStuck)
                    top.Problems.Warnings.Add($"{top.PlaceOf("network")}: {problem}");
                else if (stuck.Add(visit.Resource))
                    top.Error("network", $"has no steady state: {problem}");
            }
        }

        foreach (var (i, forecast) in forecasts.Index().Where(one => !(one.Item.Utilization < 1 - Rounding) && !stuck.Contains(one.Index)))
            Overloaded(shop.Resources[i], forecast, top);
    }

    /// <summary>Whether a job of a part can get past every disturbance that would discard it.</summary>
    public static bool CanFinish(Shop shop, Part part)
    {
        double Survival(int step) =>
            shop.Resources[part.Route[step].Resource] is var resource && resource.Discards
            && part.Route[step].Time.Shortest > LongestGap(resource) * (1 + Rounding) ? 0 : 1;
        static bool Leaves(IEnumerable<Turn> turns) => turns.Any(turn => turn.To == Turn.Out);
        return Leaves(part.Entry)
            || part.Visits(Survival).Where((visits, step) => visits * Survival(step) > 0 && Leaves(part.After(step))).Any();
    }

    /// <summary>The most working time between two disturbances.</summary>
    private static double LongestGap(Resource resource)
    {
        double gap = resource.Disturbances.Where(kind => kind.Uptime.Phases != 1)
            .Select(kind => Math.Max(0,
            (double.IsFinite(kind.Uptime.Longest) ? kind.Uptime.Longest : Expectation.Nodes(kind.Uptime).Max(node => node.Time))
                - kind.Repair.Shortest))
            .Append(double.PositiveInfinity).Min();
        double Open(PlannedStop stop) =>
            Math.Floor(gap / stop.Every) * (stop.Every - stop.Length) + Math.Min(gap % stop.Every, stop.Every - stop.Length);
        return double.IsFinite(gap) ? resource.Stops.Select(Open).Append(gap).Min() : gap;
    }

    private static void Overloaded(Resource resource, Forecast forecast, Fields top)
    {
        if (forecast.IsApproximate && double.IsFinite(forecast.Utilization))
        {
            top.Problems.Warnings.Add($"{top.PlaceOf("network")}: {resource.Name} has a predicted load of about {forecast.Utilization:G4}. "
                + "That is only approximate, so the run will show whether its queue keeps growing.");
            return;
        }

        string repeats = forecast.Share(Use.LostWork) > forecast.Share(Use.Work)
            ? " Most of it is interrupted work; if a repeat takes a fresh time, set redraw = true."
            : "";
        top.Error("network",
            $"has no steady state: {resource.Name} has a predicted load of {forecast.Utilization:G4}, and it must be below 1. "
            + $"Lower the arrival rates or its times.{repeats}");
    }
}
