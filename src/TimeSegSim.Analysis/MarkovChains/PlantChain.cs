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

    /// <summary>What makes a plant a finite Markov chain. The steady state does not depend on the initial situation.</summary>
    public static ISupports Claims { get; } =
        new Claim([
            Feature.ParallelServers,
            Feature.InitialSituation,
            Feature.ErlangService,
            Feature.Failures,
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

    protected SumLayout Columns { get; } = SteadyTotals.Layout(plant.Length);

    protected double ArrivalRate { get; } = plant.Arrivals is null ? 0 : 1 / plant.Arrivals.Mean;

    protected ServerRates[] Rates { get; } = [.. plant.Stations.Select(ServerRates.Of)];

    public static PlantChain Of(Plant plant) => plant.IsRow ? new LineChain(plant) : new LayoutChain(plant);

    /// <summary>The number of states. Of a layout it may be an upper bound within the limit, and past the limit, a lower bound.</summary>
    public abstract double Count();

    public abstract Chain Build();

    /// <summary>The sums of one unit of steady time, and the law of the number of jobs at each station.</summary>
    /// <param name="law">Of the chain that was built.</param>
    public abstract (Totals Totals, double[][] Jobs) Measure(double[] law);

    /// <summary>Each station's own rate of completions. In the true law they are all equal.</summary>
    public double[] Throughputs(Totals totals) =>
        [.. Rates.Select((rates, i) => totals[SumLayout.Of(i) + SumLayout.Busy] * rates.Servers * rates.PhaseRate / rates.Phases)];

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

    protected Totals TotalsOf(double[] sums)
    {
        var totals = new SteadyTotals(sums, plant.Length);
        (sums[SumLayout.Departures], sums[SumLayout.Arrivals]) = (Throughputs(totals)[plant.Last], 1);
        return totals;
    }

    /// <summary>A station's servers and jobs in one state. Servers that are down count as engaged.</summary>
    protected readonly record struct Occupancy(int Engaged, int Down, int Blocked, int Jobs, int Waiting);

    /// <summary>Of each server. A failure rate is 0 if it never fails.</summary>
    protected sealed record ServerRates(int Servers, int Phases, double PhaseRate, double FailureRate, double RepairRate)
    {
        public int DownStates => FailureRate > 0 ? Servers + 1 : 1;

        public static ServerRates Of(Station station) =>
            new(
                station.Servers,
                station.Service.Phases ?? 1,
                (station.Service.Phases ?? 1) / station.Service.Mean,
                1 / station.Failure?.Mtbf ?? 0,
                1 / station.Failure?.Repair.Mean ?? 0
            );
    }
}
