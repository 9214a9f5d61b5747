using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>A plant's hazards, and what its layout and its times rule out.</summary>
internal sealed class PlantOdds(Plant plant) : IOdds
{
    private const double OutlandishTime = 5,
        Rounding = 1e-9;

    private readonly RowLimits? row = plant is { IsRow: true, IsPlain: true } ? new RowLimits(plant) : null;
    private readonly double?[] places = new double?[plant.Length];

    public bool IsDeterministic => plant.IsDeterministic;

    public bool PassesAll => plant.Arrivals is not null && !plant.LosesArrivals && Overload.Of(plant) is null;

    public bool StopsSpread => true;

    public bool Fixes(Measure measure, int item) =>
        measure == Measures.Lost ? !plant.LosesArrivals || row?.IsNeverFull(0) == true
        : measure == Measures.Down ? !Modes(item).Any()
        : measure == Measures.Busy ? plant.Loads[item].Service == 0
        : measure == Measures.Setup ? plant.Stations[item].Setup is null || plant.Loads[item].Mix.Count(share => share > 0) < 2
        : measure == Measures.Stopped ? true
        : measure == Measures.CrewWait ? !Modes(item).Any(mode => mode.Crew is { } crew && Clients(crew) > plant.Crews[crew].Size)
        : measure == Measures.CrewBusy ? Clients(item) == 0
        : measure == Measures.Scrapped ? plant.Stations[item].Scrap == 0
        : measure == Measures.Yield ? !plant.Scraps
        : measure.Scope == Scope.Product ? !(plant.Loads[plant.Last].Mix.ElementAtOrDefault(item) > 0)
        : measure == Measures.Blocked ? row?.IsNeverBlocked(item) ?? Links(plant.Layout.Outputs[item]).All(link => !link.IsLimited)
        : measure == Measures.Starved ? row?.IsNeverStarved(item) ?? Supplies(item) == 0
        : measure == Measures.Jobs ? Supplies(item) == 0
        : measure == Measures.WaitingTime ? row?.KeepsNoneWaiting(item) ?? KeepsNoneWaiting(item)
        : measure == Measures.FlowTime && row is not null && Enumerable.Range(0, plant.Length).All(row.TakesOneTime);

    public double Places(int station) =>
        places[station] ??=
            !plant.IsRow && !TakesArrivals(station) && plant.Layout.FirstInput(station) is { IsLimited: false } link
                ? plant.Layout.MostOn(link)
            : plant.Stations[station].Limits.Total is not Limits.None and var most && (plant.LosesArrivals || !TakesArrivals(station))
                ? most
            : double.PositiveInfinity;

    public IEnumerable<Hazard> Hazards(double throughput)
    {
        if (plant.Arrivals is { } gaps && Hazard.IsHeavy(gaps))
            yield return new Hazard("long gaps between arrivals", null, 1 / gaps.Mean, gaps, new Backlog(1, 0, 0, 0), IsRepair: false);
        double[] upTo = new double[plant.Length];
        foreach (int i in !plant.IsRow ? plant.Layout.Flow.InOrder() : Enumerable.Range(0, plant.Length))
        {
            var station = plant.Stations[i];
            upTo[i] = Places(i) + Feeders(i).Select(feeder => upTo[feeder]).DefaultIfEmpty().Max();
            var load = plant.Loads[i];
            double tasks = throughput * load.Visits / station.Batch;
            var queue = new Backlog(station.Servers, throughput, throughput / load.Capacity, upTo[i]);
            foreach (var mode in station.Failures)
            {
                double running = mode.Clock == FailureClock.Calendar ? station.Servers * load.Open * load.Service / load.Stay
                    : tasks * load.Service;
                running = double.IsFinite(running) ? running : station.Servers * load.Open;
                yield return new Hazard($"breakdowns of {station.Name}", i, running / mode.Mtbf, mode.Repair, queue, IsRepair: true);
            }

            foreach (var (law, share) in station.Services.Zip(station.ProductServices.Count > 0 ? load.Mix : [1]))
            {
                // A rare product that takes far longer than the others holds the line up as a breakdown does.
                bool isOutlandish = law.Mean > OutlandishTime * load.Service;
                if (Hazard.IsHeavy(law) || isOutlandish)
                {
                    yield return new Hazard($"very long service times at {station.Name}", i, tasks * share / (1 - station.Rework), law,
                        queue, isOutlandish)
                    { IsDown = false };
                }
            }

            double changes = plant.Products is [{ Run: null }, ..] ? 1 - load.Mix.Sum(share => share * share) : 0;
            if (station.Setup is { } setup && changes > 0)
                yield return new Hazard($"set-ups at {station.Name}", i, tasks * changes, setup, queue, IsRepair: true) { IsDown = false };
        }
    }

    public double Tilt(MeasuredRun run) =>
        plant
            .Loads.Select((load, i) => load.Open < 1 ? Math.Abs((1 - run[Measures.Stopped, i].Mean) / load.Open - 1) : 0)
            .Max(tilt => tilt > Rounding ? tilt : 0);

    public string? GrowingQueue(MeasuredRun run, double middle)
    {
        Estimate Outflow(int i) =>
            i < 0 ? Estimate.Around(plant.Inflow ?? double.NaN, 0)
            : run[Measures.Busy, i].Times(plant.Stations[i].Seats / plant.Loads[i].Service / plant.Loads[i].Visits);
        bool Grows(int i) =>
            TakesArrivals(i)
                ? Growth.FillsQueue(Outflow(-1), Outflow(i), Waiting(i), middle)
                : Feeders(i)
                    .Index()
                    .Any(feeder =>
                        Growth.FillsQueue(Outflow(feeder.Item), Outflow(i), feeder.Index == 0 ? Waiting(i) : Gained(feeder.Item, i), middle)
                    );
        double Waiting(int i) => (run[Measures.Jobs, i].Mean - plant.Stations[i].Seats) / plant.Loads[i].Visits;

        // Only the first input's jobs are counted, so those at another are taken from the flows.
        double Gained(int feeder, int i) => (Outflow(feeder).Mean - Outflow(i).Mean) * middle - Places(i);
        var queue =
            Overload.Of(plant)?.Queue ?? Overload.UntiedJoin(plant) ?? plant.OpenQueues.FirstOrDefault(open => Grows(open.Number)).Station;
        return queue is null ? null : $"the queue before {queue.Name}";
    }

    private IEnumerable<Link> Links(List<int> numbers) => numbers.Select(link => plant.Layout.Links[link]);

    private IEnumerable<int> Feeders(int station) =>
        plant.Stations[station].Inputs?.Select(input => input.From) ?? (station > 0 ? [station - 1] : []);

    /// <summary>Those that can have a station down for any time.</summary>
    private IEnumerable<Failure> Modes(int station) =>
        plant.Stations[station].Failures.Where(mode =>
            (mode.Repair.Mean > 0 || mode.Crew is not null)
                && (mode.Clock == FailureClock.Calendar || plant.Loads[station].Cycle > 0 || plant.Stations[station].Setup is not null)
        );

    /// <summary>The servers that may call a crew.</summary>
    private int Clients(int crew) => plant.Stations.Sum(station => station.Failures.Any(mode => mode.Crew == crew) ? station.Servers : 0);

    private bool TakesArrivals(int station) => station == 0 && plant.Arrivals is not null;

    /// <summary>The things that a start needs.</summary>
    private int Supplies(int station) =>
        (!plant.IsRow ? plant.Layout.Inputs[station].Count : Math.Min(1, station)) + (TakesArrivals(station) ? 1 : 0);

    private bool KeepsNoneWaiting(int station) =>
        plant.Blocking == Blocking.Manufacturing
        && (
            (!Feeders(station).Any() && !TakesArrivals(station))
            || (Supplies(station) == 1 && plant.Stations[station] is { InitialDowntime: 0, IsPlain: true } own
            && Places(station) <= own.Servers)
        );
}
