using System.Runtime.CompilerServices;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>The Markov chain of a plant: its states, the rates between them, and the measures that its law gives.</summary>
internal abstract class PlantChain(Plant plant)
{
    public const int MostStates = 3_000_000;

    /// <summary>What makes a plant a finite Markov chain.</summary>
    public static ISupports Claims { get; } =
        new Claim([
            Feature.ParallelServers,
            Feature.InitialSituation,
            Feature.ErlangService,
            Feature.Failures,
            Feature.FailureModes,
            Feature.CalendarFailures,
            Feature.Crews,
            Feature.Batches,
            Feature.Rework,
            Feature.Scrap,
            Feature.ScrapOffRow,
            Feature.Arrivals,
            Feature.LostArrivals,
            Feature.Communication,
            Feature.Kanban,
            Feature.GeneralBlocking,
            Feature.LongBuffers,
            Feature.Branches,
            Feature.Loops,
            Feature.ParallelUnderOtherRule,
            Feature.NoCausalOrder,
        ]);

    /// <summary>The most states that it may have.</summary>
    public virtual int Limit => MostStates;

    protected SumLayout Columns { get; } = SteadyTotals.LayoutOf(plant);

    protected double ArrivalRate { get; } = plant.Arrivals is null ? 0 : 1 / plant.Arrivals.Mean;

    protected ServerRates[] Rates { get; } = [.. plant.Stations.Select(ServerRates.Of)];

    public static PlantChain Of(Plant plant) => plant is { IsRow: true, IsPlain: true } ? new LineChain(plant) : new LayoutChain(plant);

    /// <summary>The number of states. Of a layout it may be an upper bound within the limit, and past the limit, a lower bound.</summary>
    public abstract double Count();

    public abstract Chain Build();

    /// <summary>The sums of one unit of steady time, and the law of the number of jobs at each station.</summary>
    /// <param name="law">Of the chain that was built.</param>
    public abstract (Totals Totals, double[][] Jobs) Measure(double[] law);

    /// <summary>The good jobs that each station's own completions end as. In the true law they are all equal.</summary>
    public double[] Throughputs(Totals totals) => [.. plant.Loads.Select((load, i) => totals.Waiting(i).Bottom / load.Visits)];

    /// <summary>Adds a state's chance to one station's sums.</summary>
    [MethodImpl(Jit.Inline)]
    protected void Add(double[] sums, int station, double chance, Occupancy there)
    {
        var (servers, at) = (Rates[station].Servers, SumLayout.Of(station));
        sums[at + SumLayout.Busy] += chance * (there.Engaged - there.Down) / servers;
        sums[at + SumLayout.Down] += chance * there.Down / servers;
        sums[at + SumLayout.Blocked] += chance * there.Blocked / servers;
        sums[at + SumLayout.Starved] += chance * (servers - there.Engaged - there.Blocked) / servers;
        sums[at + SumLayout.Jobs] += chance * there.Jobs;
        sums[Columns.Waited(station)] += chance * there.Waiting;
    }

    /// <summary>Adds the flows, which follow from the busy shares.</summary>
    protected Totals TotalsOf(double[] sums)
    {
        foreach (var (i, station) in plant.Stations.Index())
        {
            double started = sums[Columns.Started(i)] = sums[SumLayout.Of(i) + SumLayout.Busy] * station.Seats / plant.Loads[i].Service;
            if (station.Scrap > 0)
                sums[Columns.Losses(i) + SumLayout.Scrapped] = started * station.Scrap;
        }

        sums[SumLayout.Departures] = sums[Columns.Started(plant.Last)] / plant.Loads[plant.Last].Visits;
        sums[SumLayout.Time] = sums[SumLayout.Arrivals] = 1;
        return new SteadyTotals(plant, sums);
    }

    /// <summary>A station's servers and jobs in one state. Servers that are down count as engaged.</summary>
    protected readonly record struct Occupancy(int Engaged, int Down, int Blocked, int Jobs, int Waiting);

    /// <summary>Of each server, with its first mode of failing. That rate is 0 if it never fails.</summary>
    protected sealed record ServerRates(int Servers, int Phases, double PhaseRate, double FailureRate, double RepairRate)
    {
        public int DownStates => FailureRate > 0 ? Servers + 1 : 1;

        public static ServerRates Of(Station station) =>
            new(
                station.Servers,
                station.Service.Phases ?? 1,
                (station.Service.Phases ?? 1) / station.Service.Mean,
                station.Failures is [var mode, ..] ? 1 / mode.Mtbf : 0,
                station.Failures is [var first, ..] ? 1 / first.Repair.Mean : 0
            );
    }
}
