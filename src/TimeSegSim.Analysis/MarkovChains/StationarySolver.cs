using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>
/// A chain's stationary law: by elimination where the band is narrow enough, and otherwise by aggregation cycles with
/// Anderson's acceleration. It goes in passes that depend only on the law so far, so it can stop and resume between them.
/// </summary>
internal sealed class StationarySolver(Chain chain, bool mayEliminate = true, int mostPasses = 60)
{
    private const double Tolerance = 2e-13,
        MostEliminationWork = 1e8,
        MostEliminationCells = 6e7;
    private const int History = 12,
        CyclesInPass = 24;
    private int passes;
    private double change = 1;

    public double[] Law { get; private set; } = [];

    public bool IsDone => HasConverged || passes >= mostPasses || double.IsNaN(change);

    public bool HasConverged => change < Tolerance;

    /// <summary>A generous bound on the law's error, summed over the states: a cycle takes out at least a hundredth of it.</summary>
    public double Error => Math.Max(100 * change, 1e-13);

    public double Progress => Math.Log(change) / Math.Log(Tolerance);

    public void Pass()
    {
        if (passes++ == 0)
        {
            double band = chain.Bandwidth;
            if (mayEliminate && chain.States * band * band <= MostEliminationWork && chain.States * (2 * band + 1) <= MostEliminationCells)
            {
                (Law, change) = (chain.Eliminate((int)band), 0);
                return;
            }
            Law = [.. Enumerable.Repeat(1.0 / chain.States, chain.States)];
        }
        chain.SumRates();
        chain.Relax(Law);
        Chain.Normalise(Law);

        // The first groups are made from a poor law, so the first passes are short.
        Accelerate(new Aggregation(chain, Law), Math.Min(CyclesInPass, 1 << (passes + 1)));
    }

    public void Write(RecordWriter writer)
    {
        writer.Put("passes", passes);
        writer.Put("change", change);
        writer.Put("law", Law);
    }

    public void Restore(RecordReader reader)
    {
        reader.InFormat1(size: 16, 8, 0);
        (passes, change, Law) = (reader.Int("passes"), reader.Double("change"), reader.Doubles("law"));
    }

    [MethodImpl(Jit.Hot)]
    private static double Dot(float[] a, float[] b)
    {
        double even = 0,
            odd = 0;
        for (int i = 0; i + 1 < a.Length; i += 2)
            (even, odd) = (even + (double)a[i] * b[i], odd + (double)a[i + 1] * b[i + 1]);
        return even + odd + (a.Length % 2 == 1 ? (double)a[^1] * b[^1] : 0);
    }

    /// <summary>Takes, of the last cycles' results, the mixture whose steps cancel best.</summary>
    [MethodImpl(Jit.Hot)]
    private void Accelerate(Aggregation levels, int cycles)
    {
        double[] x = Law;
        List<(double[] Result, float[] Step)> past = [];
        double[,] products = new double[History, History];
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            int slot = cycle % History;
            if (cycle < History)
                past.Add((new double[x.Length], new float[x.Length]));
            var (result, step) = past[slot];
            x.CopyTo(result, 0);
            levels.Improve(result);
            Chain.Normalise(result);
            change = 0;
            for (int i = 0; i < x.Length; i++)
                (step[i], change) = ((float)((result[i] - x[i]) * 1e9), change + Math.Abs(result[i] - x[i]));
            result.CopyTo(x, 0);
            if (HasConverged || double.IsNaN(change))
                return;

            for (int other = 0; other < past.Count; other++)
                products[slot, other] = products[other, slot] = Dot(step, past[other].Step);
            double[] sizes = [.. past.Select((_, i) => Math.Sqrt(products[i, i]))];
            var mixture = Matrix<double>
                .Build.Dense(past.Count, past.Count, (a, b) => products[a, b] / sizes[a] / sizes[b] + (a == b ? 1e-9 : 0))
                .LU()
                .Solve(Vector<double>.Build.Dense(past.Count, i => 1 / sizes[i]))
                .MapIndexed((i, weight) => weight / sizes[i]);
            for (int other = 0; other < past.Count; other++)
            {
                var (weight, earlier) = (mixture[other] / mixture.Sum(), past[other].Result);
                for (int i = 0; other != slot && double.IsFinite(weight) && i < x.Length; i++)
                    x[i] += weight * (earlier[i] - result[i]);
            }

            // A mixture can overshoot where the law is tiny, and it must stay positive.
            for (int i = 0; i < x.Length; i++)
                x[i] = Math.Clamp(x[i], result[i] / 4, result[i] * 4);
            Chain.Normalise(x);
        }
    }
}
