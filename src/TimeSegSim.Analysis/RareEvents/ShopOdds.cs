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
        : measure == Measures.ResourceDown ? forecasts[item].Share(Use.Disturbance) == 0
        : measure == Measures.Discarded ? !shop.Parts[item].Route.Any(CanDiscard)
        : measure.Scope.HasFlag(Scope.Resource) && forecasts[item].Utilization == 0;

    public double Places(int station) => double.PositiveInfinity;

    public IEnumerable<Hazard> Hazards(double throughput)
    {
        double[] inflows = new double[shop.Resources.Count];
        foreach (var part in shop.Parts)
        {
            foreach (var operation in part.Route)
                inflows[operation.Resource] += 1 / part.Arrivals.Mean;
        }

        Backlog Queue(int i) => new(shop.Resources[i].Servers, inflows[i], forecasts[i].Utilization, inflows[i] > 0 ? Places(i) : 0);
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
            part.Route.Where(visit => Hazard.IsHeavy(visit.Time))
                .Select(visit => new Hazard(
                    $"very long times of {part.Name} at {shop.Resources[visit.Resource].Name}",
                    visit.Resource,
                    1 / part.Arrivals.Mean,
                    visit.Time,
                    Queue(visit.Resource),
                    false
                ))
        );
        var disturbances = shop.Resources.SelectMany((resource, i) => resource.Disturbances.Select(kind =>
            new Hazard($"cases of {kind.Name} at {resource.Name}", i, resource.Servers / kind.Uptime.Mean, kind.Repair, Queue(i), true)
        ));
        return [.. gaps, .. visits, .. disturbances];
    }

    public string? GrowingQueue(MeasuredRun run, double middle)
    {
        double kept = shop.Parts.Select((part, type) => (1 - run[Measures.Discarded, type].High) / part.Arrivals.Mean).Sum(),
            waiting = run[Measures.Wip].Mean - shop.Resources.Sum(resource => resource.Servers);
        int longest = Enumerable.Range(0, shop.Resources.Count).MaxBy(i => run[Measures.Jobs, i].Mean);
        return Growth.FillsQueue(Estimate.Around(kept, 0), run[Measures.Throughput], waiting, middle)
            ? $"the queue before {shop.Resources[longest].Name}"
            : null;
    }

    private bool CanDiscard(Operation visit) =>
        visit.Time.Mean > 0 && shop.Resources[visit.Resource].Disturbances.Any(kind => kind.Aftermath == Aftermath.Discard);
}
