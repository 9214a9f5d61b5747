using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>The chance that a job goes on to an operation, by its number in the route.</summary>
internal readonly record struct Turn(int To, double Chance = 1)
{
    /// <summary>As <see cref="To"/>, the job is finished.</summary>
    public const int Out = int.MaxValue;
}

/// <summary>A visit to a station, or a loaded trip between two of a vehicle's stops.</summary>
internal sealed record Operation(int Resource, Distribution Time, int From = 0, int To = 0)
{
    /// <summary>Where a job goes from here; empty if always to the next in the route.</summary>
    public ValueList<Turn> Turns { get; init; } = [];
}

internal sealed record Part(string Name, Distribution Arrivals, IReadOnlyList<Operation> Route)
{
    /// <summary>The priority of a part that has none.</summary>
    public const int Last = int.MaxValue;

    /// <summary>The lowest goes first.</summary>
    public int Priority { get; init; } = Last;

    /// <summary>Where a job begins.</summary>
    public ValueList<Turn> Entry { get; init; } = [new(0)];

    /// <summary>How often a job comes to each operation, if none is thrown out.</summary>
    public double[] Passes => Visits(_ => 1);

    public ValueList<Turn> After(int step) =>
        Route[step].Turns.Count > 0 ? Route[step].Turns : [new(step + 1 < Route.Count ? step + 1 : Turn.Out)];

    /// <summary>How often a job comes to each operation: the traffic equations, solved by taking out the last operation first.</summary>
    /// <param name="survival">The chance that a job gets through the operation of a number.</param>
    public double[] Visits(Func<int, double> survival)
    {
        const int Outside = -1;
        SortedDictionary<int, double>[] feeders = [.. Route.Select(_ => new SortedDictionary<int, double>())];
        HashSet<int>[] fedBack = [.. Route.Select(_ => new HashSet<int>())];
        void Feed(int from, int to, double share)
        {
            feeders[to][from] = feeders[to].GetValueOrDefault(from) + share;
            if (from > to)
                fedBack[from].Add(to);
        }

        for (int step = Outside; step < Route.Count; step++)
        {
            foreach (var (to, chance) in (step == Outside ? Entry : After(step)).Where(turn => turn.To != Turn.Out))
                Feed(step, to, chance * (step == Outside ? 1 : survival(step)));
        }

        double[] repeats = new double[Route.Count],
            visits = new double[Route.Count];
        for (int step = Route.Count - 1; step >= 0; step--)
        {
            repeats[step] = 1 / Math.Max(0, 1 - (feeders[step].Remove(step, out double again) ? again : 0));
            foreach (int earlier in fedBack[step])
            {
                feeders[earlier].Remove(step, out double back);
                foreach (var (from, share) in feeders[step])
                    Feed(from, earlier, share * repeats[step] * back);
            }
        }

        for (int step = 0; step < visits.Length; step++)
            visits[step] = repeats[step] * feeders[step].Sum(feeder => feeder.Value * (feeder.Key == Outside ? 1 : visits[feeder.Key]));
        return visits;
    }
}
