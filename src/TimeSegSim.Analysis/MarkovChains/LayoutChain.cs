using System.Runtime.CompilerServices;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>The Markov chain of any plant, found by listing the states of its <see cref="PlantMarking"/>.</summary>
internal sealed class LayoutChain(Plant plant) : PlantChain(plant)
{
    /// <summary>States can be counted only by listing them, and listing more counts than this would take over some seconds.</summary>
    private const int MostCounts = 150_000_000;

    private readonly Plant plant = plant;
    private readonly PlantMarking marking = new(plant);
    private StateSet? states;
    private int[] sorted = [];

    /// <summary>A batch with scrap can end in as many ways as it has jobs.</summary>
    public override int Limit =>
        Math.Min(MostStates, MostCounts / (marking.Most.Count(most => most > 0) + marking.Most.Length / 4) / plant.Stations.Max(one =>
            one.Scrap > 0 ? 1 + one.Batch / 8 : 1));

    public override double Count()
    {
        double bound = marking.Most.Aggregate(1.0, (product, count) => product * (count + 1.0));
        return bound <= Limit ? bound : marking.Most.Max() >= Limit ? marking.Most.Max() + 1.0 : Explore(null).Count;
    }

    public override Chain Build()
    {
        List<(int From, int To, double Rate)> moves = [];
        var (found, state) = (states = Explore(moves), new int[marking.Most.Length]);
        var classes = new ClosedClass(moves, found.Count);
        List<int> roots = [.. classes.Roots()];
        foreach (int root in roots)
        {
            found.Read(root, state);
            if (marking.FindLock(state) is { } stuck)
                throw new RunFailedException($"the plant can lock up, and then has no throughput. {stuck}");
        }

        if (roots.Count > 1)
        {
            throw new RunFailedException("the plant has several steady states, and chance decides which it ends in. "
                + "Simulate replications of it.");
        }

        bool[] recurs = classes.Members(roots[0]);
        moves.RemoveAll(move => !recurs[move.From]);
        return Chain.Of(moves, sorted = Array.FindAll(found.Sorted(), number => recurs[number]));
    }

    [MethodImpl(Jit.Hot)]
    public override (Totals Totals, double[][] Jobs) Measure(double[] law)
    {
        double[] sums = new double[Columns.Columns];
        int? queue = marking.HasQueue ? marking.Queue : null;
        int?[] counted = [.. plant.Stations.Select((_, i) => (i == 0 ? queue : null)
            ?? (plant.Layout.FirstInput(i) is null ? null : plant.Layout.Inputs[i][0]))];
        double[][] jobs = [.. counted.Select((link, i) => new double[1 + (link is { } own ? marking.Most[own] : plant.Stations[i].Seats)])];
        int[] state = new int[marking.Most.Length];
        for (int number = 0; number < law.Length; number++)
        {
            states?.Read(sorted[number], state);
            sums[SumLayout.Lost] += ArrivalRate > 0 && !marking.HasRoom(state, marking.Queue) ? law[number] : 0;
            for (int i = 0; i < jobs.Length; i++)
                jobs[i][AddStation(sums, state, i, counted[i], law[number])] += law[number];

            // A job's stay at a station does not depend on its being scrapped later, but only the good ones are ever blocked.
            foreach (var (i, link) in plant.Layout.Route)
            {
                var (inService, finished) = marking.Count(state, i);
                int here = (link ?? queue) is { } way ? state[way] : inService + finished;
                sums[Columns.Wip] += law[number] * here;
                sums[SumLayout.Flow] += law[number] * (here - finished + finished / (1 - plant.Stations[i].Scrap)) / plant.Loads[i].Visits;
            }
        }

        return (TotalsOf(sums), jobs);
    }

    /// <summary>The chance of each number of scrapped jobs in a batch, from the likeliest outwards, so that nothing overflows.</summary>
    private static double[] ScrapLaw(Station station)
    {
        double[] law = new double[station.Scrap > 0 ? station.Batch + 1 : 1];
        var (odds, mode) = (station.Scrap / (1 - station.Scrap), (int)(station.Scrap * station.Batch));
        law[mode] = 1;
        for (int k = mode + 1; k < law.Length; k++)
            law[k] = law[k - 1] * odds * (station.Batch - k + 1) / k;
        for (int k = mode; k > 0; k--)
            law[k - 1] = law[k] / odds * k / (station.Batch - k + 1);
        Chain.Normalise(law);
        return law;
    }

    /// <summary>Returns its jobs.</summary>
    [MethodImpl(Jit.Inline)]
    private int AddStation(double[] sums, int[] state, int i, int? input, double chance)
    {
        var (station, (inService, finished)) = (plant.Stations[i], marking.Count(state, i));
        int here = input is { } link ? state[link] : inService + finished,
            engaged = 0,
            down = 0,
            holding = 0;
        foreach (var server in marking.Servers(state, i))
        {
            bool isEngaged = server.Fault > 0 || marking.IsWorking(server, i);
            (engaged, down, holding) = (engaged + (isEngaged ? 1 : 0), down + Math.Sign(server.Fault),
                holding + (isEngaged ? 0 : Math.Sign(server.Task)));
            if (server.Turn > 0)
                sums[Columns.Losses(i) + SumLayout.CrewWait] += chance / station.Servers;
            else if (CrewOf(server, i) is { } crew)
                sums[Columns.CrewBusy(crew)] += chance;
        }

        int blocked = plant.Blocking == Blocking.Manufacturing ? holding : Math.Min(station.Servers - engaged, here - inService);
        Add(sums, i, chance, new Occupancy(engaged, down, blocked, here, here - inService - finished));
        return here;
    }

    private int? CrewOf(ServerState server, int station) =>
        server.Fault == 0 ? null : plant.Stations[station].Failures[server.Fault - 1].Crew;

    /// <summary>The states that can be reached, up to one more than the limit.</summary>
    [MethodImpl(Jit.Hot)]
    private StateSet Explore(List<(int From, int To, double Rate)>? moves)
    {
        var (found, state) = (new StateSet(marking.Most), marking.Start());
        int[] next = [.. state];
        double[][] scraps = [.. plant.Stations.Select(ScrapLaw)];
        int number = found.NumberOf(state);
        void Move(double rate)
        {
            if (rate > 0)
                marking.Settle(next);
            if (rate > 0 && found.NumberOf(next) is var to && to != number)
                moves?.Add((number, to, rate));
            state.CopyTo(next, 0);
        }

        Action<double> move = Move;
        for (int limit = Limit; number < found.Count && found.Count <= limit; number++)
        {
            found.Read(number, state);
            state.CopyTo(next, 0);
            if (ArrivalRate > 0 && marking.HasRoom(state, marking.Queue))
            {
                next[marking.Queue]++;
                move(ArrivalRate);
            }

            for (int i = 0; i < scraps.Length; i++)
            {
                // Servers that are alike move alike, unless their order of finishing tells them apart.
                var servers = marking.Servers(state, i);
                for (int first = 0, end; first < servers.Length; first = end)
                {
                    for (end = first + 1; end < servers.Length && servers[first].Task <= Rates[i].Phases && servers[end] == servers[first];)
                        end++;
                    MoveServer(next, i, first, scraps[i], end - first, move);
                }
            }
        }

        return found;
    }

    /// <summary>Makes each of a server's moves in turn, and hands over its rate. That puts the state back.</summary>
    [MethodImpl(Jit.Hot)]
    private void MoveServer(int[] state, int i, int number, double[] scraps, int alike, Action<double> move)
    {
        var station = plant.Stations[i];
        ref var server = ref marking.Servers(state, i)[number];
        if (server.Fault > 0)
        {
            if (server.Turn > 0)
                return;
            var fault = station.Failures[server.Fault - 1];
            server.Fault = 0;
            Callers(state, fault.Crew, moveUp: true);
            move(alike / fault.Repair.Mean);
            return;
        }

        bool isWorking = marking.IsWorking(server, i);
        for (int mode = 0; mode < station.Failures.Count; mode++)
        {
            var failure = station.Failures[mode];
            if (!isWorking && failure.Clock == FailureClock.Working)
                continue;
            server.Turn = failure.Crew is { } crew ? Math.Max(0, Callers(state, crew, moveUp: false) + 1 - plant.Crews[crew].Size) : 0;
            server.Fault = mode + 1;
            move(alike / failure.Mtbf);
        }

        if (!isWorking)
            return;
        double rate = alike * Rates[i].PhaseRate;
        bool isLast = server.Task == Rates[i].Phases;
        server.Task = isLast ? 1 : server.Task + 1;
        move(isLast ? rate * station.Rework : rate);
        for (int scrapped = 0; isLast && scrapped < scraps.Length; scrapped++)
        {
            marking.Finish(state, i, number, scrapped);
            move(rate * (1 - station.Rework) * scraps[scrapped]);
        }
    }

    /// <summary>The servers that a crew mends or keeps waiting. When a member comes free, those that wait move up.</summary>
    private int Callers(int[] state, int? crew, bool moveUp)
    {
        int callers = 0;
        for (int i = 0; crew is not null && i < plant.Length; i++)
        {
            foreach (ref var server in marking.Servers(state, i))
            {
                if (CrewOf(server, i) == crew)
                    (callers, server.Turn) = (callers + 1, moveUp ? Math.Max(0, server.Turn - 1) : server.Turn);
            }
        }

        return callers;
    }
}
