using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Analysis.Search;

/// <summary>
/// Kim and Nelson's (2001) fully sequential selection of the smallest mean, which allows common random numbers. If it
/// ends, then with the given confidence the survivor is the best of the candidates, provided that the best is better
/// than the rest by the indifference or more. Looking after every batch, not every observation, keeps that guarantee.
/// </summary>
internal sealed class Selection(int candidates, double indifference, double confidence)
{
    private Moments[] samples = new Moments[candidates];
    private double[] reach = [];
    private int[] alive = [.. Enumerable.Range(0, candidates)];

    public IReadOnlyList<int> Alive => alive;

    public IReadOnlyList<Moments> Samples => samples;

    /// <summary>Observations of each survivor.</summary>
    public long Count => samples[alive[0]].Count;

    public int Leader => alive.MinBy(candidate => samples[candidate].Mean);

    /// <summary>Takes the next observations of each survivor, equally many, and drops those that have fallen too far behind.</summary>
    public void Add(IReadOnlyList<double[]> observations)
    {
        if (reach.Length == 0)
        {
            int first = observations[0].Length;
            double squared = (first - 1) * (PortableMath.Pow(2 * (1 - confidence) / Math.Max(1, candidates - 1), -2.0 / (first - 1)) - 1);
            reach =
            [
                .. observations.SelectMany(a =>
                    observations.Select(b => squared * Moments.Of(a.Zip(b, (x, y) => x - y)).Variance / (2 * indifference))
                ),
            ];
        }
        foreach (var (candidate, values) in alive.Zip(observations))
            samples[candidate].Add(Moments.Of(values));
        double Allowance(int a, int b) => Math.Max(0, reach[a * candidates + b] / Count - indifference / 2);

        // Once the allowance is gone, an exact tie goes to the earlier candidate.
        alive =
        [
            .. alive.Where(a =>
                alive.All(b => samples[a].Mean - samples[b].Mean is var behind && (behind < Allowance(a, b) || (behind == 0 && a <= b)))
            ),
        ];
    }

    public void Write(RecordWriter writer)
    {
        writer.List("samples", samples, sample => sample.Write(writer));
        writer.Put("reach", reach);
        writer.Put("alive", alive);
    }

    public void Restore(RecordReader reader) =>
        (samples, reach, alive) = ([.. reader.List("samples", Moments.Read)], reader.Doubles("reach"), reader.Ints("alive"));
}
