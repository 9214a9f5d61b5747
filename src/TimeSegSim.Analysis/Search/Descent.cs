using TimeSegSim.Simulation.Randomness;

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
        MostNeighbourKeys = 6,
        FewestKeysOfLong = 12;

    private static readonly double[] Lengths = [1, 0.5, 1.6];

    /// <summary>In keys. A move is split into what is smooth over the first, what is smooth over the second, and the rest.</summary>
    private static readonly double[] Spans = [4, 1.2];

    private readonly List<int[]> path = [start];
    private Parabola[] model = [];

    /// <summary>The length that suited each band last, about which the next step looks.</summary>
    private readonly double[] bandLengths = [0.25, 1, 1.5];

    public int[] Current => path[^1];

    /// <summary>The designs after each step.</summary>
    public IReadOnlyList<int[]> Path => path;

    /// <summary>Observations in a step, for each of its replications. Candidates have twice as many.</summary>
    public static int StepCost(DesignSpace space) =>
        2 * space.Keys + 1 + 2 * MostCandidates + (IsLong(space) ? 4 * (Spans.Length + 1) + 2 : 0);

    public static bool IsLong(DesignSpace space) => space.Keys >= FewestKeysOfLong;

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
            Step(firstReach * PortableMath.Pow(NearReach / firstReach, step / Math.Max(1.0, steps - 1)), replications);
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

        double[] best = IsLong(space) ? ByBands(here, Optimum(here), 2 * replications) : Optimum(here);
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
    /// Neighbouring buffers stand in for each other. A move that each would want alone is too long where a whole stretch makes it, and
    /// too short where they only trade places. So each band of it gets its own length, from a parabola.
    /// </summary>
    private double[] ByBands(int[] here, double[] target, int replications)
    {
        const double Short = 0.5,
            Long = 1.5,
            Least = 0.4,
            Most = 1.6,

            // The bands overlap, so their best lengths add up to too much.
            Together = 0.7;
        double[] rest = [.. target.Zip(here, (to, from) => to - from)];
        List<double[]> bands = [];
        foreach (double span in Spans)
        {
            double[] whole = rest;
            double Weight(int key, int other) => Math.Max(0, 1 - Math.Abs(key - other) / (2 * span));
            bands.Add([.. whole.Select((_, key) => whole.Select((by, other) => by * Weight(key, other))
                .Sum() / whole.Select((_, other) => Weight(key, other)).Sum())]);
            rest = [.. whole.Zip(bands[^1], (all, smooth) => all - smooth)];
        }

        bands = [.. bands.Append(rest).Zip(bandLengths, (band, length) => Array.ConvertAll(band, by => by * length))];
        int[] Along(double[] band, double length) => space.Nearest([.. here.Select((at, key) => at + length * band[key])]);
        double[] losses = trial([here, .. bands.SelectMany(band => new[] { Along(band, Short), Along(band, Long) })], replications);
        double Length(int band)
        {
            double near = (losses[1 + 2 * band] - losses[0]) / Short,
                far = (losses[2 + 2 * band] - losses[0]) / Long,
                curvature = (far - near) / (Long - Short);
            return Math.Clamp(curvature > 0 ? (Short - near / curvature) / 2 : far < 0 ? Most : 0, Least, Most);
        }

        double[] lengths = [.. bands.Select((_, band) => Length(band))];
        foreach (var (band, length) in lengths.Index())
            bandLengths[band] *= length;
        return [.. here.Select((at, key) => at + Together * bands.Zip(lengths, (band, length) => length * band[key]).Sum())];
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
