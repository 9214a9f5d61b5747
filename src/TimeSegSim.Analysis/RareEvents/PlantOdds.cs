using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>A line's hazards, and what its shortest and longest times rule out.</summary>
internal sealed class PlantOdds : IOdds
{
    private readonly Plant plant;
    private readonly bool[] keepsUp,
        isNeverBlocked;

    public PlantOdds(Plant plant)
    {
        (this.plant, keepsUp, isNeverBlocked) = (plant, new bool[plant.Length], new bool[plant.Length]);

        // A station keeps up if its longest job is done before the shortest gaps can bring one more than it has servers.
        double gap = plant.Arrivals?.Shortest ?? 0;
        foreach (var (i, station) in plant.Stations.Index())
        {
            double longest = Longest(station);
            keepsUp[i] = longest <= gap * Math.Min(station.Servers, station.Limits.Raw) * (1 + 1e-12);
            gap = Math.Max(station.Servers == 1 ? station.Service.Shortest : 0, keepsUp[i] ? gap - longest + station.Service.Shortest : 0);
        }

        for (int i = plant.Length - 1; i >= 0; i--)
            isNeverBlocked[i] =
                i == plant.Length - 1 || IsNeverFull(i + 1, plant.Stations[i].Limits.Finished == 0 ? plant.Stations[i].Servers : 0);
    }

    public bool IsDeterministic => plant.IsDeterministic;

    public bool PassesAll => plant.Arrivals is not null && !plant.LosesArrivals && Overload.Of(plant) is null;

    public bool StopsSpread => true;

    public bool Fixes(Measure measure, int item) =>
        measure == Measures.Lost ? !plant.LosesArrivals || IsNeverFull(0, 0)
        : measure == Measures.Down ? plant.Stations[item] is { Failure: null } or { Service.Mean: 0 } or { Failure.Repair.Mean: 0 }
        : measure == Measures.Busy ? plant.Stations[item].Service.Mean == 0
        : measure == Measures.Blocked ? isNeverBlocked[item]
        : measure == Measures.Starved ? IsNeverStarved(item)
        : measure == Measures.Jobs ? item == 0 && plant.Arrivals is null
        : measure == Measures.FlowTime && Enumerable.Range(0, plant.Length).All(TakesOneTime);

    public double Places(int station) =>
        plant.Stations[station].Limits.Total is not Limits.None and var most ? most : double.PositiveInfinity;

    public IEnumerable<Hazard> Hazards(double throughput)
    {
        if (plant.Arrivals is { } gaps && Hazard.IsHeavy(gaps))
            yield return new Hazard("long gaps between arrivals", null, 1 / gaps.Mean, gaps, new Backlog(1, 0, 0, 0), IsRepair: false);
        double places = 0;
        foreach (var (i, station) in plant.Stations.Index())
        {
            var queue = new Backlog(station.Servers, throughput, throughput / station.Capacity, places += Places(i));
            if (station.Failure is { } failure)
            {
                double rate = throughput * station.Service.Mean / failure.Mtbf;
                yield return new Hazard($"breakdowns of {station.Name}", i, rate, failure.Repair, queue, IsRepair: true);
            }

            if (Hazard.IsHeavy(station.Service))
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

    public string? GrowingQueue(MeasuredRun run, double middle)
    {
        Estimate Outflow(int i) =>
            i < 0 ? Estimate.Around(1 / plant.Arrivals?.Mean ?? double.NaN, 0)
            : run[Measures.Busy, i].Times(plant.Stations[i].Servers / plant.Stations[i].Service.Mean);
        bool Grows(Station station, int i) =>
            station.Limits.Total == Limits.None
            && Growth.FillsQueue(Outflow(i - 1), Outflow(i), run[Measures.Jobs, i].Mean - station.Servers, middle);
        return (Overload.Of(plant)?.Queue ?? plant.Stations.Where(Grows).FirstOrDefault()) is { } fed
            ? $"the queue before {fed.Name}"
            : null;
    }

    private static double Longest(Station station) => station.Failure is null ? station.Service.Longest : double.PositiveInfinity;

    /// <param name="booked">Places that jobs take before they start upstream.</param>
    private bool IsNeverFull(int i, int booked) =>
        plant.Stations[i].Limits.Raw == Limits.None
        || (keepsUp[i] && isNeverBlocked[i] && (booked == 0 || plant.Stations[i].Limits.Raw >= plant.Stations[i].Servers + booked));

    /// <summary>Everything before it is faster at its slowest than it is at its fastest. Parallel servers may all finish at once.</summary>
    private bool IsNeverStarved(int i)
    {
        double pace = plant.Stations[i].Servers == 1 ? plant.Stations[i].Service.Shortest : 0;
        bool isFed = plant.Arrivals is null || (plant.Arrivals.Longest <= pace && plant.Stations[0].Limits.Raw > plant.Stations[0].Servers);
        return isFed && plant.Stations.Take(i).All(before => Longest(before) <= pace);
    }

    private bool TakesOneTime(int i) =>
        plant.Stations[i] is { Service.Family: Family.Fixed, Failure: null } station
        && isNeverBlocked[i]
        && (keepsUp[i] || station.Limits.Total == station.Servers);
}
