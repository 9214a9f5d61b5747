using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>
/// The Markov chain of a row. A station's state is its unfinished jobs, finished jobs, servers down and service phase;
/// how many servers are engaged follows from those. A state is coded in mixed radix, with the longest buffer's station
/// most significant, which keeps the band narrow.
/// </summary>
internal sealed class LineChain : PlantChain
{
    private readonly Stage[] stages;
    private readonly int[] order;

    /// <summary>Of the states that can be reached from the empty line, in order.</summary>
    private UInt128[] codes = [];

    public LineChain(Plant plant)
        : base(plant)
    {
        stages =
        [
            .. plant.Stations.Select(
                (station, i) => new Stage(station.Limits, Rates[i], i + 1 == plant.Length ? 0 : station.Limits.Finished)
            ),
        ];
        order = [.. Enumerable.Range(0, stages.Length).OrderByDescending(i => stages[i].Limits.Raw)];
    }

    /// <summary>Station by station from the last, without listing any.</summary>
    public override double Count()
    {
        // By the room that a station has for the one before it.
        Dictionary<int, double> ways = new() { [int.MaxValue] = 1 };
        for (int i = stages.Length - 1; i >= 0; i--)
        {
            var stage = stages[i];
            Dictionary<int, double> here = [];
            double total = 0;
            foreach (var (room, after) in ways)
            {
                for (int finished = 0; finished <= (room == 0 ? stage.MostFinished : 0); finished++)
                {
                    for (
                        int most = Math.Min(stage.Limits.Raw, stage.Limits.Total - finished), raw = i == 0 && ArrivalRate == 0 ? most : 0;
                        raw <= most;
                        raw++
                    )
                    {
                        int engaged = stage.Engaged(raw, finished, room);
                        double count = after * (engaged == 0 ? 1 : stage.Phases * (stage.DownStates > 1 ? engaged + 1 : 1));
                        CollectionsMarshal.GetValueRefOrAddDefault(here, i == 0 ? 0 : Math.Min(most - raw, stages[i - 1].Servers), out _) +=
                            count;
                        total += count;
                    }
                    if (total > 1e3 * MostStates || (total > MostStates && finished > 10))
                        return total;
                }
            }
            ways = here;
        }
        return ways.Values.Sum();
    }

    [MethodImpl(Jit.Hot)]
    public override Chain Build()
    {
        Local[] state = new Local[stages.Length],
            next = new Local[stages.Length];
        Settle(state);
        List<UInt128> found = [Encode(state)];
        Dictionary<UInt128, int> numbers = new() { [found[0]] = 0 };
        List<(int From, int To, double Rate)> moves = [];
        for (int number = 0; number < found.Count; number++)
        {
            Decode(found[number], state);
            for (int move = ArrivalRate > 0 ? -1 : 0; move < 3 * stages.Length; move++)
            {
                if (Move(state, move, next) is not (> 0 and var rate))
                    continue;
                var code = Encode(next);
                ref int to = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, code, out bool known);
                if (!known)
                    to = found.Count;
                if (!known)
                    found.Add(code);
                if (to != number)
                    moves.Add((number, to, rate));
            }
        }

        int[] numbered = [.. Enumerable.Range(0, found.Count)];
        Array.Sort(codes = [.. found], numbered);
        return Chain.Of(moves, numbered);
    }

    [MethodImpl(Jit.Hot)]
    public override (Totals Totals, double[][] Jobs) Measure(double[] law)
    {
        double[] sums = new double[Columns.Columns];
        double[][] jobs = [.. stages.Select(stage => new double[stage.Limits.Total + 1])];
        var state = new Local[stages.Length];
        for (int number = 0; number < codes.Length; number++)
        {
            Decode(codes[number], state);
            if (ArrivalRate > 0 && Room(state, 0) == 0)
                sums[SumLayout.Lost] += law[number];
            for (int i = 0; i < stages.Length; i++)
            {
                int engaged = Engaged(state, i),
                    here = state[i].Raw + state[i].Finished,
                    blocked = Math.Min(stages[i].Servers, here) - engaged;
                Add(sums, i, law[number], new Occupancy(engaged, state[i].Down, blocked, here, state[i].Raw - engaged));
                jobs[i][here] += law[number];
            }
        }

        sums[SumLayout.Flow] = sums[Columns.Wip] = Enumerable.Range(0, stages.Length).Sum(i => sums[SumLayout.Of(i) + SumLayout.Jobs]);
        return (TotalsOf(sums), jobs);
    }

    /// <summary>
    /// Move -1 is an arrival; then each station has a phase's end, a failure and a repair. Returns the rate, or 0 if it cannot happen.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double Move(Local[] state, int move, Local[] next)
    {
        state.CopyTo(next, 0);
        if (move < 0)
        {
            next[0].Raw++;
            return Room(state, 0) > 0 ? ArrivalRate : 0;
        }
        var (i, what) = Math.DivRem(move, 3);
        int working = Engaged(state, i) - state[i].Down;
        if (what > 0)
        {
            next[i].Down += what == 1 ? 1 : -1;
            return what == 1 ? working * Rates[i].FailureRate : state[i].Down * Rates[i].RepairRate;
        }
        if (working == 0 || ++next[i].Phase < stages[i].Phases)
            return working * Rates[i].PhaseRate;
        next[i] = next[i] with { Phase = 0, Raw = next[i].Raw - 1, Finished = i + 1 == stages.Length ? 0 : next[i].Finished + 1 };
        Settle(next);
        return working * Rates[i].PhaseRate;
    }

    private void Settle(Local[] state)
    {
        for (int i = stages.Length - 2; i >= 0; i--)
        {
            int moving = Math.Min(state[i].Finished, Room(state, i + 1));
            state[i].Finished -= moving;
            state[i + 1].Raw += moving;
        }
        if (ArrivalRate == 0)
            state[0].Raw += Room(state, 0);
    }

    private int Room(Local[] state, int i) =>
        i == stages.Length ? int.MaxValue : Math.Min(stages[i].Limits.Raw, stages[i].Limits.Total - state[i].Finished) - state[i].Raw;

    private int Engaged(Local[] state, int i) => stages[i].Engaged(state[i].Raw, state[i].Finished, Room(state, i + 1));

    [MethodImpl(Jit.Hot)]
    private UInt128 Encode(Local[] state)
    {
        UInt128 code = 0;
        foreach (int i in order)
        {
            code =
                code * stages[i].Radix
                + (ulong)(
                    ((state[i].Raw * (stages[i].MostFinished + 1L) + state[i].Finished) * stages[i].DownStates + state[i].Down)
                        * stages[i].Phases
                    + state[i].Phase
                );
        }

        return code;
    }

    [MethodImpl(Jit.Hot)]
    private void Decode(UInt128 code, Local[] state)
    {
        for (int place = order.Length - 1; place >= 0; place--)
        {
            var stage = stages[order[place]];
            (code, var digit) = UInt128.DivRem(code, stage.Radix);
            var (rest, phase) = Math.DivRem((long)digit, stage.Phases);
            var (jobs, down) = Math.DivRem(rest, stage.DownStates);
            state[order[place]] = new Local(
                (int)(jobs / (stage.MostFinished + 1)),
                (int)(jobs % (stage.MostFinished + 1)),
                (int)down,
                (int)phase
            );
        }
    }

    private record struct Local(int Raw, int Finished, int Down, int Phase);

    private sealed class Stage(Limits limits, ServerRates rates, int mostFinished)
    {
        public readonly Limits Limits = limits;
        public readonly int Servers = rates.Servers,
            Phases = rates.Phases,
            DownStates = rates.DownStates,
            MostFinished = mostFinished;

        public ulong Radix => (ulong)((Limits.Raw + 1L) * (MostFinished + 1) * DownStates * Phases);

        public int Engaged(int raw, int finished, int roomAfter) =>
            Math.Min(Math.Min(raw, Servers), Limits.Finished == 0 ? roomAfter : Limits.Finished - finished);
    }
}
