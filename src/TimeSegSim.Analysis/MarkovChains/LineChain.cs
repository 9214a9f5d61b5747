using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>
/// The Markov chain of a line. A station's state is its unfinished jobs, finished jobs, servers down and service phase;
/// how many servers are engaged follows from those. A state is coded in mixed radix, with the longest buffer's station
/// most significant, which keeps the band narrow.
/// </summary>
internal sealed class LineChain
{
    public const int MostStates = 3_000_000;

    private readonly Stage[] stages;
    private readonly double arrivalRate;
    private readonly int[] order;

    public LineChain(Plant plant)
    {
        arrivalRate = plant.Arrivals is null ? 0 : 1 / plant.Arrivals.Mean;
        stages =
        [
            .. plant.Stations.Select(
                (station, i) =>
                    new Stage(
                        station.Limits,
                        station.Servers,
                        station.Service.Phases ?? 1,
                        (station.Service.Phases ?? 1) / station.Service.Mean,
                        1 / station.Failure?.Mtbf ?? 0,
                        1 / station.Failure?.Repair.Mean ?? 0,
                        i + 1 == plant.Length ? 0 : station.Limits.Finished
                    )
            ),
        ];
        order = [.. Enumerable.Range(0, stages.Length).OrderByDescending(i => stages[i].Limits.Raw)];
    }

    /// <summary>What makes a line a finite Markov chain of this kind. The steady state does not depend on the initial situation.</summary>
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
        ]);

    /// <summary>
    /// The number of states, counted station by station from the last without listing any. Past the limit it may be a lower bound.
    /// </summary>
    public double Count()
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
                        int most = Math.Min(stage.Limits.Raw, stage.Limits.Total - finished), raw = i == 0 && arrivalRate == 0 ? most : 0;
                        raw <= most;
                        raw++
                    )
                    {
                        int engaged = stage.Engaged(raw, finished, room);
                        double count = after * (engaged == 0 ? 1 : stage.Phases * (stage.FailureRate > 0 ? engaged + 1 : 1));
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

    /// <summary>The states that can be reached from the empty line, in order of their codes, and the chain over them.</summary>
    [MethodImpl(Jit.Hot)]
    public (UInt128[] Codes, Chain Chain) Build()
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
            for (int move = arrivalRate > 0 ? -1 : 0; move < 3 * stages.Length; move++)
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

        UInt128[] codes = [.. found];
        int[] unsorted = [.. Enumerable.Range(0, codes.Length)],
            rank = new int[codes.Length],
            first = new int[codes.Length + 1],
            from = new int[moves.Count];
        Array.Sort(codes, unsorted);
        for (int i = 0; i < rank.Length; i++)
            rank[unsorted[i]] = i;
        foreach (var move in moves)
            first[rank[move.To]]++;
        for (int i = 0; i < codes.Length; i++)
            first[i + 1] += first[i];
        double[] rates = new double[moves.Count];
        foreach (var move in moves)
            (from[--first[rank[move.To]]], rates[first[rank[move.To]]]) = (rank[move.From], move.Rate);
        return (codes, new Chain(first, from, rates));
    }

    /// <summary>The sums of one unit of steady time, and the law of the number of jobs at each station.</summary>
    [MethodImpl(Jit.Hot)]
    public (Totals Totals, double[][] Jobs) Measure(UInt128[] codes, double[] law)
    {
        double[] sums = new double[SumLayout.Of(stages.Length)];
        double[][] jobs = [.. stages.Select(stage => new double[stage.Limits.Total + 1])];
        var state = new Local[stages.Length];
        for (int number = 0; number < codes.Length; number++)
        {
            Decode(codes[number], state);
            if (arrivalRate > 0 && Room(state, 0) == 0)
                sums[SumLayout.Lost] += law[number];
            for (int i = 0; i < stages.Length; i++)
            {
                int servers = stages[i].Servers,
                    engaged = Engaged(state, i),
                    here = state[i].Raw + state[i].Finished,
                    occupied = Math.Min(servers, here),
                    at = SumLayout.Of(i);
                sums[at + SumLayout.Busy] += law[number] * (engaged - state[i].Down) / servers;
                sums[at + SumLayout.Down] += law[number] * state[i].Down / servers;
                sums[at + SumLayout.Blocked] += law[number] * (occupied - engaged) / servers;
                sums[at + SumLayout.Starved] += law[number] * (servers - occupied) / servers;
                sums[at + SumLayout.Jobs] += law[number] * here;
                jobs[i][here] += law[number];
            }
        }
        var totals = new SteadyTotals(sums, stages.Length);
        (sums[SumLayout.Departures], sums[SumLayout.Arrivals]) = (Throughputs(totals)[^1], 1);
        return (totals, jobs);
    }

    /// <summary>Each station's own rate of completions. In the true law they are all equal.</summary>
    public double[] Throughputs(Totals totals) =>
        [.. stages.Select((stage, i) => totals[SumLayout.Of(i) + SumLayout.Busy] * stage.Servers * stage.PhaseRate / stage.Phases)];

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
            return Room(state, 0) > 0 ? arrivalRate : 0;
        }
        var (i, what) = Math.DivRem(move, 3);
        int working = Engaged(state, i) - state[i].Down;
        if (what > 0)
        {
            next[i].Down += what == 1 ? 1 : -1;
            return what == 1 ? working * stages[i].FailureRate : state[i].Down * stages[i].RepairRate;
        }
        if (working == 0 || ++next[i].Phase < stages[i].Phases)
            return working * stages[i].PhaseRate;
        next[i] = next[i] with { Phase = 0, Raw = next[i].Raw - 1, Finished = i + 1 == stages.Length ? 0 : next[i].Finished + 1 };
        Settle(next);
        return working * stages[i].PhaseRate;
    }

    private void Settle(Local[] state)
    {
        for (int i = stages.Length - 2; i >= 0; i--)
        {
            int moving = Math.Min(state[i].Finished, Room(state, i + 1));
            state[i].Finished -= moving;
            state[i + 1].Raw += moving;
        }
        if (arrivalRate == 0)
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

    private sealed record Stage(
        Limits Limits,
        int Servers,
        int Phases,
        double PhaseRate,
        double FailureRate,
        double RepairRate,
        int MostFinished
    )
    {
        public int DownStates => FailureRate > 0 ? Servers + 1 : 1;

        public ulong Radix => (ulong)((Limits.Raw + 1L) * (MostFinished + 1) * DownStates * Phases);

        public int Engaged(int raw, int finished, int roomAfter) =>
            Math.Min(Math.Min(raw, Servers), Limits.Finished == 0 ? roomAfter : Limits.Finished - finished);
    }
}
