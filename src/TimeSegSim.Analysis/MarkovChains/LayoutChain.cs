using System.Runtime.CompilerServices;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>
/// The Markov chain of a layout. A state has the places taken on each link and in the queue of arrivals, and each station's finished
/// jobs, servers down and service phase. How many servers are engaged follows from those.
/// </summary>
internal sealed class LayoutChain : PlantChain
{
    /// <summary>States can be counted only by listing them, and listing more counts than this would take over some seconds.</summary>
    private const int MostCounts = 150_000_000;

    private const int Finished = 0,
        Down = 1,
        Phase = 2,
        ForStation = 3;

    private readonly Plant plant;
    private readonly int[][] inputs,
        outputs;

    /// <summary>Of each link, and then of the arrivals' queue.</summary>
    private readonly int[] places;
    private readonly int[] most,
        downstreamFirst;

    private StateSet? states;
    private int[] sorted = [];

    public LayoutChain(Plant plant)
        : base(plant)
    {
        var layout = (this.plant = plant).Layout;
        places = [.. layout.Links.Select(link => link.Places), ArrivalRate > 0 ? plant.Stations[0].Limits.Total : 0];
        inputs = [.. layout.Inputs.Select((own, i) => i == 0 && ArrivalRate > 0 ? [Queue, .. own] : own.ToArray())];
        outputs = [.. layout.Outputs.Select(own => own.ToArray())];
        downstreamFirst = [.. Enumerable.Reverse(layout.Flow.InOrder())];
        most =
        [
            .. layout.Links.Select(link => (int)Math.Min(int.MaxValue, layout.MostOn(link))),
            places[Queue],
            .. Rates.SelectMany((rates, i) => new[] { outputs[i].Length > 0 ? rates.Servers : 0, rates.DownStates - 1, rates.Phases - 1 }),
        ];
    }

    public override int Limit => Math.Min(MostStates, MostCounts / most.Length);

    private int Queue => places.Length - 1;

    public override double Count()
    {
        double bound = most.Aggregate(1.0, (product, count) => product * (count + 1.0));
        return bound <= Limit ? bound : most.Max() >= Limit ? most.Max() + 1.0 : Explore(null).Count;
    }

    public override Chain Build()
    {
        List<(int From, int To, double Rate)> moves = [];
        states = Explore(moves);
        return Chain.Of(moves, sorted = states.Sorted());
    }

    [MethodImpl(Jit.Hot)]
    public override (Totals Totals, double[][] Jobs) Measure(double[] law)
    {
        double[] sums = new double[Columns.Columns];
        int?[] counted =
        [
            .. inputs.Select(
                (own, i) => own is [var first, ..] && (first == Queue || plant.Layout.FirstInput(i) is not null) ? first : (int?)null
            ),
        ];
        int[] state = new int[most.Length],
            route = [.. plant.Layout.Route.Select(stop => stop.Link).OfType<int>(), Queue];
        double[][] jobs = [.. counted.Select((link, i) => new double[1 + (link is { } own ? most[own] : Rates[i].Servers)])];
        for (int number = 0; number < law.Length; number++)
        {
            states?.Read(sorted[number], state);
            sums[SumLayout.Lost] += ArrivalRate > 0 && state[Queue] == places[Queue] ? law[number] : 0;
            foreach (int link in route)
                sums[Columns.Wip] += law[number] * state[link];
            for (int i = 0; i < Rates.Length; i++)
            {
                int engaged = Engaged(state, i),
                    held = engaged + state[At(i) + Finished],
                    here = counted[i] is { } link ? state[link] : held;
                Add(sums, i, law[number], new Occupancy(engaged, state[At(i) + Down], held - engaged, here, here - held));
                jobs[i][here] += law[number];
                sums[Columns.Wip] += i == 0 && ArrivalRate == 0 ? law[number] * held : 0;
            }
        }

        return (TotalsOf(sums), jobs);
    }

    private int At(int station) => places.Length + ForStation * station;

    /// <summary>The states that can be reached, up to one more than the limit.</summary>
    [MethodImpl(Jit.Hot)]
    private StateSet Explore(List<(int From, int To, double Rate)>? moves)
    {
        var (found, state, next) = (new StateSet(most), Stalled(), new int[most.Length]);
        found.NumberOf(state);
        for (int number = 0, limit = Limit; number < found.Count && found.Count <= limit; number++)
        {
            found.Read(number, state);
            for (int move = ArrivalRate > 0 ? -1 : 0; move < ForStation * Rates.Length; move++)
            {
                if (Move(state, move, next) is > 0 and var rate && found.NumberOf(next) is var to && to != number)
                    moves?.Add((number, to, rate));
            }
        }

        return found;
    }

    /// <summary>
    /// The plant once all has stopped for the last station. Every state leads there, so the states that it leads to are the
    /// recurrent ones. The start is not among them where carriers wait beyond their buffer.
    /// </summary>
    private int[] Stalled()
    {
        int[] state = new int[most.Length];
        foreach (var (number, link) in plant.Layout.Links.Index())
            state[number] = link.Carriers;
        for (int done = 1; done > 0; Settle(state))
        {
            (done, state[Queue]) = (places[Queue] - state[Queue], places[Queue]);
            foreach (int i in downstreamFirst.AsSpan(1))
            {
                int engaged = Engaged(state, i);
                state[At(i) + Finished] += engaged;
                done += engaged;
            }
        }

        return state;
    }

    /// <summary>Move -1 is an arrival; then each station has a phase's end, a failure and a repair. Returns the rate, or 0.</summary>
    [MethodImpl(Jit.Hot)]
    private double Move(int[] state, int move, int[] next)
    {
        var (i, what) = Math.DivRem(Math.Max(0, move), ForStation);
        var (rates, at) = (Rates[i], At(i));
        int working = Engaged(state, i) - state[at + Down];
        double rate =
            move < 0 ? state[Queue] < places[Queue] ? ArrivalRate : 0
            : what == 0 ? working * rates.PhaseRate
            : what == 1 ? working * rates.FailureRate
            : state[at + Down] * rates.RepairRate;
        if (rate == 0)
            return 0;
        state.CopyTo(next, 0);
        if (move < 0)
        {
            next[Queue]++;
        }
        else if (what > 0)
        {
            next[at + Down] += what == 1 ? 1 : -1;
        }
        else if (++next[at + Phase] == rates.Phases)
        {
            (next[at + Phase], next[at + Finished]) = (0, next[at + Finished] + 1);
            Settle(next);
        }

        return rate;
    }

    [MethodImpl(Jit.Hot)]
    private void Settle(int[] state)
    {
        for (bool moved = true; moved;)
        {
            moved = false;
            foreach (int i in downstreamFirst)
            {
                int leaving = state[At(i) + Finished];
                foreach (int link in outputs[i])
                    leaving = Math.Min(leaving, places[link] - state[link]);
                if (leaving <= 0)
                    continue;
                (moved, state[At(i) + Finished]) = (true, state[At(i) + Finished] - leaving);
                foreach (int link in outputs[i])
                    state[link] += leaving;
                foreach (int link in inputs[i])
                    state[link] -= leaving;
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private int Engaged(int[] state, int station)
    {
        int kits = Rates[station].Servers;
        foreach (int link in inputs[station])
            kits = Math.Min(kits, state[link]);
        return kits - state[At(station) + Finished];
    }
}
