using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>A shop's hazards, and what its routes rule out.</summary>
internal sealed class ShopOdds(Shop shop, IReadOnlyList<Forecast> forecasts) : IOdds
{
    public bool IsDeterministic => shop.IsDeterministic;

    public bool PassesAll => true;

    public bool StopsSpread => false;

    public bool Fixes(Measure measure, int item) =>
        measure == Measures.ResourceBusy ? forecasts[item].Share(Use.Work) + forecasts[item].Share(Use.LostWork) == 0
        : measure == Measures.Empty ? forecasts[item].Share(Use.EmptyTravel) == 0
        : measure == Measures.ResourceDown ? forecasts[item].Share(Use.Disturbance) + forecasts[item].Share(Use.Breakdown) == 0
        : measure == Measures.Setup ? forecasts[item].Share(Use.Setup) == 0
        : measure == Measures.Stopped ? forecasts[item].Share(Use.Stop) == 0
        : measure == Measures.Scrapped ? shop.Resources[item].Scrap == 0
        : measure == Measures.Yield ? !shop.Resources.Any(resource => resource.Discards)
        : measure == Measures.Discarded ? !shop.Parts[item].Route.Any(CanDiscard)
        : measure.Scope.HasFlag(Scope.Resource) && forecasts[item].Utilization == 0;

    public double Places(int station) => double.PositiveInfinity;

    public IEnumerable<Hazard> Hazards(double throughput)
    {
        Backlog Queue(int i) =>
            new(shop.Resources[i].Servers, forecasts[i].Inflow, forecasts[i].Utilization, forecasts[i].Inflow > 0 ? Places(i) : 0);
        var gaps = shop
            .Parts.Where(part => Hazard.IsHeavy(part.Arrivals))
            .Select(part => new Hazard(
                $"long gaps between arrivals of {part.Name}",
                null,
                1 / part.Arrivals.Mean,
                part.Arrivals,
                new Backlog(1, 0, 0, 0),
                false
            ));
        var visits = shop.Parts.SelectMany(part =>
            part.Route.Zip(part.Passes).Where(visit => Hazard.IsHeavy(visit.First.Time))
                .Select(visit => new Hazard($"very long times of {part.Name} at {shop.Resources[visit.First.Resource].Name}",
                visit.First.Resource,
                    visit.Second / part.Arrivals.Mean, visit.First.Time, Queue(visit.First.Resource), false))
        );
        var disturbances = shop.Resources.SelectMany((resource, i) => resource.Disturbances.Select(kind =>
            new Hazard($"cases of {kind.Name} at {resource.Name}", i, resource.Servers / kind.Uptime.Mean, kind.Repair, Queue(i), true)
        ));
        IEnumerable<Hazard> Losses(Resource resource, int i)
        {
            double setups = forecasts[i].Share(Use.Setup),
                working = setups + forecasts[i].Share(Use.Work) + forecasts[i].Share(Use.LostWork);
            foreach (var mode in resource.Failures.Where(mode => mode.Clock == FailureClock.Calendar || working > 0))
            {
                double rate = mode.Clock == FailureClock.Calendar ? 1 / (mode.Mtbf + mode.Repair.Mean) : working / mode.Mtbf;
                yield return new($"breakdowns of {resource.Name}", i, resource.Servers * rate, mode.Repair, Queue(i), true);
            }

            if (setups > 0 && resource.Setup is { } law)
            {
                yield return new($"set-ups at {resource.Name}", i, resource.Servers * setups / law.Mean, law, Queue(i),
                    true)
                { IsDown = false };
            }
        }

        return [.. gaps, .. visits, .. disturbances, .. shop.Resources.SelectMany(Losses)];
    }

    public string? GrowingQueue(MeasuredRun run, double middle)
    {
        double kept = shop.Parts.Select((part, type) => (1 - run[Measures.Discarded, type].High) / part.Arrivals.Mean).Sum(),
            waiting = run[Measures.Wip].Mean - shop.Resources.Sum(resource => resource.Servers);
        int longest = Enumerable.Range(0, shop.Resources.Count).MaxBy(i => run[Measures.Jobs, i].Mean);
        return Growth.FillsQueue(Estimate.Around(kept, 0), run[Measures.Throughput], waiting, middle)
            || (Growth.Swells(kept, run[Measures.Throughput].Mean, waiting, middle) && shop.HasFeedback)
            ? $"the queue before {shop.Resources[longest].Name}"
            : null;
    }

    private bool CanDiscard(Operation visit) =>
        shop.Resources[visit.Resource] is var resource && (resource.Scrap > 0 || (visit.Time.Mean > 0 && resource.Discards));
}
