using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>A plant's hazards, and what its layout and its times rule out.</summary>
internal sealed class PlantOdds(Plant plant) : IOdds
{
    private readonly RowLimits? row = plant.IsRow ? new RowLimits(plant) : null;
    private readonly double?[] places = new double?[plant.Length];

    public bool IsDeterministic => plant.IsDeterministic;

    public bool PassesAll => plant.Arrivals is not null && !plant.LosesArrivals && Overload.Of(plant) is null;

    public bool StopsSpread => true;

    public bool Fixes(Measure measure, int item) =>
        measure == Measures.Lost ? !plant.LosesArrivals || row?.IsNeverFull(0) == true
        : measure == Measures.Down ? plant.Stations[item] is { Failure: null } or { Service.Mean: 0 } or { Failure.Repair.Mean: 0 }
        : measure == Measures.Busy ? plant.Stations[item].Service.Mean == 0
        : measure == Measures.Blocked ? row?.IsNeverBlocked(item) ?? Links(plant.Layout.Outputs[item]).All(link => !link.IsLimited)
        : measure == Measures.Starved ? row?.IsNeverStarved(item) ?? Supplies(item) == 0
        : measure == Measures.Jobs ? Supplies(item) == 0
        : measure == Measures.WaitingTime ? row?.KeepsNoneWaiting(item) ?? KeepsNoneWaiting(item)
        : measure == Measures.FlowTime && row is not null && Enumerable.Range(0, plant.Length).All(row.TakesOneTime);

    public double Places(int station) =>
        places[station] ??=
            row is null && !TakesArrivals(station) && plant.Layout.FirstInput(station) is { IsLimited: false } link
                ? plant.Layout.MostOn(link)
            : plant.Stations[station].Limits.Total is not Limits.None and var most && (plant.LosesArrivals || !TakesArrivals(station))
                ? most
            : double.PositiveInfinity;

    public IEnumerable<Hazard> Hazards(double throughput)
    {
        if (plant.Arrivals is { } gaps && Hazard.IsHeavy(gaps))
            yield return new Hazard("long gaps between arrivals", null, 1 / gaps.Mean, gaps, new Backlog(1, 0, 0, 0), IsRepair: false);
        double[] upTo = new double[plant.Length];
        foreach (int i in row is null ? plant.Layout.Flow.InOrder() : Enumerable.Range(0, plant.Length))
        {
            var station = plant.Stations[i];
            upTo[i] = Places(i) + Feeders(i).Select(feeder => upTo[feeder]).DefaultIfEmpty().Max();
            var queue = new Backlog(station.Servers, throughput, throughput / station.Capacity, upTo[i]);
            if (station.Failure is { } failure)
            {
                double rate = throughput * station.Service.Mean / failure.Mtbf;
                yield return new Hazard($"breakdowns of {station.Name}", i, rate, failure.Repair, queue, IsRepair: true);
            }

            if (Hazard.IsHeavy(station.Service))
            {
                yield return new Hazard(
                    $"very long service times at {station.Name}",
                    i,
                    throughput,
                    station.Service,
                    queue,
                    IsRepair: false
                );
            }
        }
    }

    public string? GrowingQueue(MeasuredRun run, double middle)
    {
        Estimate Outflow(int i) =>
            i < 0 ? Estimate.Around(1 / plant.Arrivals?.Mean ?? double.NaN, 0)
            : run[Measures.Busy, i].Times(plant.Stations[i].Servers / plant.Stations[i].Service.Mean);
        bool Grows(int i) =>
            TakesArrivals(i)
                ? Growth.FillsQueue(Outflow(-1), Outflow(i), Waiting(i), middle)
                : Feeders(i)
                    .Index()
                    .Any(feeder =>
                        Growth.FillsQueue(Outflow(feeder.Item), Outflow(i), feeder.Index == 0 ? Waiting(i) : Gained(feeder.Item, i), middle)
                    );
        double Waiting(int i) => run[Measures.Jobs, i].Mean - plant.Stations[i].Servers;

        // Only the first input's jobs are counted, so those at another are taken from the flows.
        double Gained(int feeder, int i) => (Outflow(feeder).Mean - Outflow(i).Mean) * middle - Places(i);
        var queue =
            Overload.Of(plant)?.Queue ?? Overload.UntiedJoin(plant) ?? plant.OpenQueues.FirstOrDefault(open => Grows(open.Number)).Station;
        return queue is null ? null : $"the queue before {queue.Name}";
    }

    private IEnumerable<Link> Links(List<int> numbers) => numbers.Select(link => plant.Layout.Links[link]);

    private IEnumerable<int> Feeders(int station) =>
        plant.Stations[station].Inputs?.Select(input => input.From) ?? (station > 0 ? [station - 1] : []);

    private bool TakesArrivals(int station) => station == 0 && plant.Arrivals is not null;

    /// <summary>The things that a start needs.</summary>
    private int Supplies(int station) =>
        (row is null ? plant.Layout.Inputs[station].Count : Math.Min(1, station)) + (TakesArrivals(station) ? 1 : 0);

    private bool KeepsNoneWaiting(int station) =>
        (!Feeders(station).Any() && !TakesArrivals(station))
        || (Supplies(station) == 1 && plant.Stations[station] is { InitialDowntime: 0 } own && Places(station) <= own.Servers);
}
