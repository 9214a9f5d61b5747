namespace TimeSegSim.Analysis.Search;

/// <summary>
/// Each design's mean loss over so many replications, on fresh random numbers that they share. NaN for one that cannot run.
/// </summary>
internal delegate double[] Trial(IReadOnlyList<int[]> designs, int replications);

/// <summary>
/// The search of a large space. Each step moves every key up and down on common random numbers, fits each a parabola, and shares the
/// totals so that all keys gain alike from their last unit. That move is tried at several lengths on fresh numbers, and the best is
/// taken. The reach of a step shrinks as the search goes on.
/// </summary>
internal sealed class Descent(DesignSpace space, Trial trial, int[] start)
{
    /// <summary>The reach of the first step from a poor start and of the last, as a share of a key's units.</summary>
    public const double FarReach = 0.7,
        NearReach = 0.2;

    /// <summary>Replications come in multiples of this where they can, which fills the lanes.</summary>
    private const int Lanes = 16;

    private const int UsualSteps = 10,
        FewestSteps = 6,
        MostCandidates = 7,
        MostNeighbourKeys = 6;

    private static readonly double[] Lengths = [1, 0.5, 1.6];

    private readonly List<int[]> path = [start];
    private Parabola[] model = [];

    public int[] Current => path[^1];

    /// <summary>The designs after each step.</summary>
    public IReadOnlyList<int[]> Path => path;

    /// <summary>Observations in a step, for each of its replications. Candidates have twice as many.</summary>
    public static int StepCost(DesignSpace space) => 2 * space.Keys + 1 + 2 * MostCandidates;

    /// <summary>Down to a multiple of the lanes, if there are that many.</summary>
    public static int Filling(double replications) =>
        (int)Math.Clamp(replications < Lanes ? replications : Lanes * Math.Floor(replications / Lanes), 1, 1_000_000);

    public void Run(long budget, double firstReach = FarReach, int usualSteps = UsualSteps)
    {
        // A few steps with full lanes cost no more time than many with empty ones.
        long cost = StepCost(space);
        int replications = budget >= Math.Min(usualSteps, FewestSteps) * Lanes * cost
            ? Math.Max(Lanes, Filling(budget / (cost * usualSteps)))
            : Filling(budget / (cost * usualSteps));
        long steps = Math.Min(2 * usualSteps, budget / (cost * replications));
        for (int step = 0; step < steps; step++)
            Step(firstReach * Math.Pow(NearReach / firstReach, step / Math.Max(1.0, steps - 1)), replications);
    }

    /// <summary>The design in hand, those before it, and its most promising neighbours.</summary>
    public IEnumerable<int[]> Leaders() =>
        new[] { Current, Average() }.Concat(path.TakeLast(3)).Concat(Neighbours()).Concat(Enumerable.Reverse(path))
            .Distinct(DesignSpace.Comparer);

    private void Step(double reach, int replications)
    {
        int[] here = Current;
        int[] Moved(int key, int by) => [.. here[..key], here[key] + by, .. here[(key + 1)..]];
        var probes = here.Select((at, key) => space.Reach(here, key, reach) is var far
            ? (Down: Math.Min(far, at), Up: Math.Min(far, space.Most(key) - at))
            : default).ToList();
        List<int[]> designs = [.. probes.SelectMany((probe, key) => new[] { Moved(key, -probe.Down), Moved(key, probe.Up) }).Prepend(here)
            .Distinct(DesignSpace.Comparer)];
        var losses = designs.Zip(trial(designs, replications)).ToDictionary(DesignSpace.Comparer);
        double Change(int key, int by) => losses[Moved(key, by)] - losses[here];
        model = [.. probes.Select((probe, key) => Parabola.Through(here[key], probe.Down, Change(key, -probe.Down), probe.Up,
            Change(key, probe.Up)))];

        double[] best = Optimum(here);
        List<int[]> candidates =
        [
            .. Lengths.Select(length => space.Nearest([.. here.Select((at, key) => at + length * (best[key] - at))]))
                .Prepend(here)
                .Append(Average())
                .Concat(Neighbours())
                .Distinct(DesignSpace.Comparer)
                .Take(MostCandidates),
        ];
        path.Add(candidates.Zip(trial(candidates, 2 * replications)).MinBy(one => double.IsNaN(one.Second) ? double.MaxValue : one.Second)
            .First);
    }

    /// <summary>
    /// Of the parabolas. Every key of a total goes as low as it may, and the units go back one by one to where they gain most.
    /// </summary>
    private double[] Optimum(int[] here)
    {
        int[] design = [.. model.Select(key => key.Least)];
        for (int list = 0; list < space.Lists; list++)
        {
            while (design[list] < model[list].Most && model[list].Next(design[list]) < 0)
                design[list]++;
        }

        foreach (var keys in space.Shared)
        {
            var next = new PriorityQueue<int, (double, int)>();
            void Offer(int key)
            {
                // Where nothing is gained, units stay where they were.
                if (design[key] < model[key].Most)
                    next.Enqueue(key, (model[key].Next(design[key]), design[key] - here[key]));
            }

            keys.ForEach(Offer);
            for (int left = keys.Sum(key => here[key] - design[key]); left > 0; left--)
            {
                int key = next.Dequeue();
                design[key]++;
                Offer(key);
            }
        }

        return [.. design.Select(units => (double)units)];
    }

    /// <summary>The noise of the last steps averages out.</summary>
    private int[] Average() =>
        space.Nearest([.. Current.Select((_, key) => path.TakeLast(Math.Max(1, path.Count / 3)).Average(design => design[key]))]);

    /// <summary>Adjacent designs, the best by the parabolas first.</summary>
    private IEnumerable<int[]> Neighbours()
    {
        int[] here = Current;
        double Loss((int Key, int By) move) =>
            move.By > 0 ? model[move.Key].Next(here[move.Key]) : -model[move.Key].Next(here[move.Key] - 1);
        IEnumerable<(int Key, int By)> Best(IEnumerable<int> keys, int by) =>
            keys.Where(key => model.Length > 0 && here[key] + by >= 0 && here[key] + by <= space.Most(key)).Select(key => (key, by))
                .OrderBy(Loss).Take(MostNeighbourKeys);
        var lists = Enumerable.Range(0, space.Lists);
        return space.Shared
            .SelectMany(keys =>
                Best(keys, 1).SelectMany(gain => Best(keys, -1).Where(loss => loss.Key != gain.Key).Select(loss => new[] { gain, loss })))
            .Concat(Best(lists, 1).Concat(Best(lists, -1)).Select(move => new[] { move }))
            .OrderBy(moves => moves.Sum(Loss))
            .Select(moves => here.Select((at, key) => at + moves.Where(move => move.Key == key).Sum(move => move.By)).ToArray());
    }

    /// <summary>One key's loss about a value, between the least and the most at which it was seen.</summary>
    private readonly record struct Parabola(int At, int Least, int Most, double Slope, double Curvature)
    {
        public static Parabola Through(int at, int down, double lossDown, int up, double lossUp)
        {
            (down, up) = (double.IsNaN(lossDown) ? 0 : down, double.IsNaN(lossUp) ? 0 : up);
            double below = down == 0 ? 0 : -lossDown / down,
                above = up == 0 ? 0 : lossUp / up;

            // Noise can flatten a curve, and one side shows none. A place is worth about half as much in a buffer twice as long.
            double least = Math.Max(Math.Abs(below), Math.Abs(above)) / (4 * (at + up + 1));
            if (down == 0 || up == 0)
                return new(at, at - down, at + up, below + above + least * (down - up), least);
            return new(at, at - down, at + up, (below * up + above * down) / (up + down), Math.Max(least, (above - below) / (up + down)));
        }

        /// <summary>What one more unit adds to the loss.</summary>
        public double Next(int units) => Slope + Curvature * (2 * (units - At) + 1);
    }
}
