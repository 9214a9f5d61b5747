using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Output.Lines;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>A search for the fewest units that reach a target.</summary>
internal sealed class Goal(DesignProblem problem, double target, long budget, Basics basics)
{
    /// <summary>Of each key, on average. With more, a buffer is as good as unlimited, and leaves the fast engine.</summary>
    private const int MostForKey = 5000;

    private const double SearchProgress = 0.9;

    /// <summary>A station that does so many times the work that leaves the line is filling a queue.</summary>
    private const double Outrunning = 1.02;

    /// <summary>Replications of the line with unlimited buffers, as a share of the budget.</summary>
    private const double UnlimitedShare = 0.01;

    private string Measure => Measures.Words(problem.Measure);

    public OptimizeResult Run(Session session, Contest contest)
    {
        var (limit, spent) = session.Nest("unlimited", part => Unlimited(part, contest), 0, 0);
        var trials = new Trials(problem, basics.Seed, session, budget - 2L * contest.Confirming - spent, SearchProgress);
        OptimizeResult Result(BestDesign best, Estimate? own, string guarantee, long confirming) =>
            problem.Result(best, own, guarantee, new(SearchPlan.MethodNames[0], best.Params, double.NaN, trials.DesignsSeen, null, 0),
                new(budget, trials.Spent + spent, 0, confirming)) with
            {
                Target = target,
                Unlimited = limit,
                Curve = [],
            };

        if (limit is not null && IsBeyond(limit))
        {
            var design = new BestDesign(Setting.Params(problem.Unlimited), limit.Value, null, limit.Value, 0, double.NaN,
                0)
            { Total = double.NaN };
            return Result(design, null, "No search was needed.", 0) with { IsReached = false };
        }

        double level = Difference.ConfidenceOfEach(basics.Confidence, FewestSearch.Looks);
        var search = new FewestSearch(problem.Keys.SpaceOf, Math.Min(MostForKey * problem.Keys.OpenKeys, Feature.MostShortPlaces / 2),
            problem.Sign * target, trials.Losses, (design, count) => Flipped(trials.Weigh(design, count, level)));
        search.Run(() => trials.Left);
        var tried = search.Curve.Where(point => double.IsFinite(point.Value.Loss.Mean)).ToList();
        int units = search.Fewest ?? (tried.Count > 0 ? tried.MinBy(point => point.Value.Loss.Mean).Key : 0);
        var (best, own, cautions) = session.Nest("confirmation", part => contest.Confirm(part, search.Curve[units].Design, null),
            SearchProgress, 1);
        int[]? close = search.TooClose() is var (from, to) ? [problem.Keys.OpenLeast + from, problem.Keys.OpenLeast + to] : null;
        int total = problem.Keys.OpenLeast + units;
        int? safe = close is null ? null : problem.Keys.OpenLeast + search.Safe;

        return Result(best with { Total = search.Fewest is null ? double.NaN : total }, own, Guarantee(search.Fewest, close is null),
            contest.Confirming * (own is null ? 1 : 2)) with
        {
            IsReached = search.Fewest is not null,
            TooClose = close,
            SafeTotal = safe,
            Curve = [.. tried.Select(point => new CurvePoint(problem.Keys.OpenLeast + point.Key, problem.Bounded(Flipped(point.Value.Loss)),
                problem.Keys.Params(point.Value.Design)))],
            Warnings = [.. Doubts(search.Fewest is null, total, close, safe, best.Value), .. cautions],
        };
    }

    /// <summary>From a measure to a loss, or back.</summary>
    private Estimate Flipped(Estimate value) => problem.Maximises ? new(-value.Mean, -value.High, -value.Low) : value;

    /// <summary>More buffer is known to help only the throughput. It never quite reaches its limit.</summary>
    private bool IsBeyond(Limit limit) => target >= limit.Bound * (1 - 1e-9) || target > limit.Value.High;

    private (Limit? Limit, long Spent) Unlimited(Session session, Contest contest)
    {
        if (problem.Unlimited is [] || problem.At([Contest.Unlimited], 0) is not { Scenario: PlantScenario { Plant: var plant } } design)
            return (null, 0);
        int count = Descent.Filling(Math.Clamp(UnlimitedShare * budget, 4, 1000));
        var observed = contest.Observe(session, [[Contest.Unlimited]], Contest.UnlimitedLabel, new Batch(0, count))[0];

        // Stations that outrun an unlimited buffer after them are always busy too, but they set nothing.
        var values = observed.Values(basics.Confidence);
        bool KeepsPace(StationResult station, int i) =>
            station.Values[Measures.Busy].Mean * plant.Stations[i].Seats <= Outrunning * values[Measures.Throughput].Mean
                * plant.Loads[i].Service * plant.Loads[i].Visits || i == plant.Layout.Last;
        var busiest = Bottleneck.Of([.. StationResult.Of(plant, values).Where(KeepsPace)]);
        bool isOpen = plant.Loops.Count == 0 && plant.Layout.Links.All(link => !link.IsLimited);
        var slowest = plant.Stations.Index().Where(one => isOpen || one.Item.Name == busiest.Name
            || busiest.Rivals.Contains(one.Item.Name)).MinBy(one => plant.Loads[one.Index].Capacity);
        double bound = Math.Min(plant.Loads.Min(load => load.Capacity), plant.Inflow ?? double.PositiveInfinity) * design.Scales[0];
        var value = isOpen && !plant.LosesArrivals && plant.Loads.All(load => load.IsExact)
            ? Estimate.Around(bound, 0)
            : observed.Sample(0, basics.Confidence).Estimate;
        return (new Limit(value, plant.Inflow < plant.Loads[slowest.Index].Capacity && !plant.LosesArrivals
            ? "the arrivals"
            : slowest.Item.Name, bound), count);
    }

    private string Guarantee(int? fewest, bool isClear) =>
        fewest is null ? "No total that was tried reaches the target."
        : !isClear ? "The interval is from a fresh sample, and holds. The total is the likeliest, but is not guaranteed."
        : $"With {Figures.Level(basics.Confidence)} confidence this sharing reaches the target"
            + (fewest == 0
                ? "."
                : ", and the best found for one fewer does not. A better sharing of fewer may exist that the search did not find.");

    private IEnumerable<string> Doubts(bool isMissed, int total, int[]? close, int? safe, Estimate fresh)
    {
        if (isMissed)
        {
            yield return $"No total that was tried reaches the target. The nearest is {total:N0}. "
                + $"The target may lie too near the limit for a run of this length, "
                + "which starts empty: lengthen run.warmup and the run, or raise optimize.observations.";
        }
        else if (close is [var from, var to])
        {
            yield return $"The totals from {Math.Min(from, Math.Max(problem.Keys.OpenLeast, to - 1)):N0} to {to:N0} are too close to the "
                + $"target to tell which is the fewest that reaches it. "
                + (safe is null ? "No total was seen to be surely enough. " : $"{safe:N0} is surely enough. ")
                + "To tell, raise optimize.observations or lengthen the run.";
        }
        else if (Flipped(fresh).Low > problem.Sign * target)
        {
            yield return $"In the fresh sample the {Measure} of this total falls short of the target, so it is too close to tell. "
                + $"Take one more, or raise optimize.observations.";
        }
    }
}
