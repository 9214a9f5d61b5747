using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>An irreducible chain's rates, by the state that they lead to: entries First[s] up to First[s + 1] lead to state s.</summary>
internal sealed class Chain(int[] first, int[] from, double[] rates)
{
    /// <summary>No probability is let underflow to 0, which would cut the chain in two.</summary>
    public const double Least = 1e-250;

    private readonly double[] leaving = new double[first.Length - 1];

    public int States => leaving.Length;

    public int[] First => first;

    public int[] From => from;

    public double[] Rates => rates;

    /// <summary>The farthest that a transition jumps.</summary>
    public int Bandwidth =>
        Enumerable
            .Range(0, States)
            .Max(to =>
                first[to] == first[to + 1]
                    ? 0
                    : Enumerable.Range(first[to], first[to + 1] - first[to]).Max(entry => Math.Abs(from[entry] - to))
            );

    /// <param name="sorted">The numbers that the moves use, in the order that the chain's states are to have.</param>
    [MethodImpl(Jit.Hot)]
    public static Chain Of(List<(int From, int To, double Rate)> moves, int[] sorted)
    {
        int[] rank = new int[sorted.Max() + 1],
            first = new int[sorted.Length + 1],
            from = new int[moves.Count];
        for (int i = 0; i < sorted.Length; i++)
            rank[sorted[i]] = i;
        foreach (var move in moves)
            first[rank[move.To]]++;
        for (int i = 0; i < sorted.Length; i++)
            first[i + 1] += first[i];
        double[] rates = new double[moves.Count];
        foreach (var move in moves)
            (from[--first[rank[move.To]]], rates[first[rank[move.To]]]) = (rank[move.From], move.Rate);
        return new Chain(first, from, rates);
    }

    /// <summary>Call this after setting the rates, and before <see cref="Relax"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void SumRates()
    {
        Array.Clear(leaving);
        for (int entry = 0; entry < from.Length; entry++)
            leaving[from[entry]] += rates[entry];
        for (int state = 0; state < leaving.Length; state++)
            leaving[state] = 1 / leaving[state];
    }

    /// <summary>A Gauss-Seidel sweep of the balance equations, up and then down.</summary>
    [MethodImpl(Jit.Hot)]
    public void Relax(double[] x)
    {
        for (int turn = 1 - States; turn < States; turn++)
        {
            int state = States - 1 - Math.Abs(turn);
            double inflow = 0;
            for (int entry = first[state], end = first[state + 1]; entry < end; entry++)
                inflow += x[from[entry]] * rates[entry];
            x[state] = double.MaxNative(Least, inflow * leaving[state]);
        }
    }

    /// <summary>
    /// The stationary law by the elimination of Grassmann, Taksar and Heyman (1985), within the band. It never
    /// subtracts, so it is accurate however far apart the rates are.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[] Eliminate(int band)
    {
        int width = 2 * band + 1;
        double[] matrix = new double[States * width],
            x = new double[States];
        int At(int row, int column) => row * width + column - row + band;
        for (int to = 0; to < States; to++)
        {
            for (int entry = first[to]; entry < first[to + 1]; entry++)
                matrix[At(from[entry], to)] += rates[entry];
        }

        for (int last = States - 1; last > 0; last--)
        {
            int low = Math.Max(0, last - band);
            var exits = matrix.AsSpan(At(last, low), last - low);
            double total = 0;
            foreach (double rate in exits)
                total += rate;
            for (int row = low; row < last; row++)
            {
                double share = matrix[At(row, last)] /= Math.Max(total, Least);
                var onward = matrix.AsSpan(At(row, low), exits.Length);
                for (int i = 0; share > 0 && i < onward.Length; i++)
                    onward[i] += share * exits[i];
            }
        }

        // A long drift would overflow, so each state keeps the power of two by which it was scaled.
        int[] scale = new int[States];
        x[0] = 1;
        for (int state = 1; state < States; state++)
        {
            double sum = 0;
            for (int row = Math.Max(0, state - band); row < state; row++)
                sum += Math.ScaleB(x[row], scale[row] - scale[state - 1]) * matrix[At(row, state)];
            int power = sum > 0 ? Math.ILogB(sum) : 0;
            (x[state], scale[state]) = (Math.ScaleB(sum, -power), scale[state - 1] + power);
        }
        int largest = scale.Max();
        for (int state = 0; state < States; state++)
            x[state] = Math.ScaleB(x[state], scale[state] - largest);
        Normalise(x);
        return x;
    }

    [MethodImpl(Jit.Hot)]
    public static void Normalise(double[] x)
    {
        double sum = 0,
            lost = 0;
        foreach (double value in x)
        {
            // Kahan's sum: a million roundings would otherwise pass for a lack of convergence.
            double term = value - lost,
                next = sum + term;
            (lost, sum) = (next - sum - term, next);
        }
        for (int i = 0; i < x.Length; i++)
            x[i] /= sum;
    }
}
