using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>
/// Multilevel aggregation (Horton and Leutenegger, 1994). Sweeps settle the shape of the law among strongly coupled
/// states, and a smaller chain of those groups settles the weight of each. That copes with long buffers and with rates far apart.
/// </summary>
internal sealed class Aggregation
{
    private const int DirectStates = 48;
    private readonly Chain chain;
    private readonly Aggregation? coarse;
    private readonly int[] groupOf = [],
        entryOf = [];
    private readonly double[] weights = [],
        corrected = [];

    /// <param name="x">The law so far, which decides what is strongly coupled.</param>
    public Aggregation(Chain chain, double[] x)
    {
        this.chain = chain;
        if (chain.States <= DirectStates)
            return;
        groupOf = [.. Enumerable.Range(0, chain.States)];
        var (grouped, law) = (chain, x);
        for (int pass = 0; pass < 2 || (grouped.States > chain.States / 3.5 && pass < 4); pass++)
        {
            var (pairOf, pairs) = Pair(grouped, law);
            for (int state = 0; state < groupOf.Length; state++)
                groupOf[state] = pairOf[groupOf[state]];
            (grouped, entryOf) = Contract(pairs);
            law = weights = new double[pairs];
            Restrict(x, grouped);
        }
        corrected = new double[weights.Length];
        coarse = new Aggregation(grouped, weights);
    }

    /// <summary>One W-cycle, in place.</summary>
    [MethodImpl(Jit.Hot)]
    public void Improve(double[] x)
    {
        if (coarse is null)
        {
            double total = x.Sum();
            double[] law = chain.Eliminate(chain.States - 1);
            for (int state = 0; state < x.Length; state++)
                x[state] = Math.Max(Chain.Least, law[state] * total);
            return;
        }
        chain.Relax(x);
        Restrict(x, coarse.chain);
        weights.CopyTo(corrected, 0);
        coarse.Improve(corrected);
        if (coarse.coarse is not null)
            coarse.Improve(corrected);
        for (int state = 0; state < x.Length; state++)
            x[state] = x[state] / weights[groupOf[state]] * corrected[groupOf[state]];
        chain.Relax(x);
    }

    /// <summary>Joins each state with the free neighbour that feeds it most, or else with the group of the one that does.</summary>
    [MethodImpl(Jit.Hot)]
    private static (int[] PairOf, int Pairs) Pair(Chain chain, double[] x)
    {
        int[] pairOf = new int[chain.States];
        Array.Fill(pairOf, -1);
        int pairs = 0;
        for (int state = 0; state < pairOf.Length; state++)
        {
            if (pairOf[state] >= 0)
                continue;
            var (strongest, strongestFree, feeder, freeFeeder) = (-1.0, -1.0, -1, -1);
            for (int entry = chain.First[state]; entry < chain.First[state + 1]; entry++)
            {
                int from = chain.From[entry];
                double flow = x[from] * chain.Rates[entry];
                if (flow > strongest)
                    (strongest, feeder) = (flow, from);
                if (pairOf[from] < 0 && flow > strongestFree)
                    (strongestFree, freeFeeder) = (flow, from);
            }
            if (freeFeeder >= 0 && strongestFree >= 0.25 * strongest)
                pairOf[state] = pairOf[freeFeeder] = pairs++;
            else
                pairOf[state] = feeder >= 0 && pairOf[feeder] >= 0 && state % 2 == 0 ? pairOf[feeder] : pairs++;
        }
        return (pairOf, pairs);
    }

    /// <summary>The groups' chain, and where each transition goes in it: -1 for one inside a group.</summary>
    [MethodImpl(Jit.Hot)]
    private (Chain Chain, int[] EntryOf) Contract(int groups)
    {
        int[] firstMember = new int[groups],
            nextMember = new int[groupOf.Length],
            seenAt = new int[groups],
            first = new int[groups + 1],
            entries = new int[chain.From.Length];
        Array.Fill(firstMember, -1);
        Array.Fill(seenAt, -1);
        for (int state = groupOf.Length - 1; state >= 0; state--)
            (nextMember[state], firstMember[groupOf[state]]) = (firstMember[groupOf[state]], state);
        List<int> from = [];
        for (int group = 0; group < groups; first[++group] = from.Count)
        {
            for (int state = firstMember[group]; state >= 0; state = nextMember[state])
            {
                for (int entry = chain.First[state]; entry < chain.First[state + 1]; entry++)
                {
                    int source = groupOf[chain.From[entry]];
                    if (source != group && seenAt[source] < first[group])
                    {
                        seenAt[source] = from.Count;
                        from.Add(source);
                    }
                    entries[entry] = source == group ? -1 : seenAt[source];
                }
            }
        }
        return (new Chain(first, [.. from], new double[from.Count]), entries);
    }

    [MethodImpl(Jit.Hot)]
    private void Restrict(double[] x, Chain grouped)
    {
        Array.Clear(weights);
        Array.Clear(grouped.Rates);
        for (int state = 0; state < x.Length; state++)
            weights[groupOf[state]] += x[state];
        for (int entry = 0; entry < entryOf.Length; entry++)
        {
            if (entryOf[entry] >= 0)
                grouped.Rates[entryOf[entry]] += x[chain.From[entry]] * chain.Rates[entry];
        }

        for (int entry = 0; entry < grouped.Rates.Length; entry++)
            grouped.Rates[entry] = double.MaxNative(1e-40, grouped.Rates[entry] / weights[grouped.From[entry]]);
        grouped.SumRates();
    }
}
