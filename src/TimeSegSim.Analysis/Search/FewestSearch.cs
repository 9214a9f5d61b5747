using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.Search;

/// <summary>
/// The smallest total whose best sharing brings a loss down to a goal. Doubling brackets it, descents find how a total near there is
/// best shared, and bisection on one set of random numbers ends on two neighbours. That is repeated on more replications until the
/// two are clearly on either side of the goal, or the budget is spent.
/// </summary>
/// <param name="spaceOf">The space in which so many units are shared.</param>
/// <param name="weigh">A design's loss over so many replications, on the same random numbers every time. NaN if it cannot run.</param>
internal sealed class FewestSearch(Func<int, DesignSpace> spaceOf, int mostUnits, double goal, Trial trial, Func<int[], int,
    Estimate> weigh)
{
    /// <summary>The intervals that decide must hold over so many looks.</summary>
    public const int Looks = 4;

    private const int Passes = 3,
        Growth = 4,
        UsualWeighings = 5;

    /// <summary>A sharing that is scaled by less than this needs no new descent.</summary>
    private const double Near = 0.04;

    private readonly SortedDictionary<int, (int[] Design, bool IsSearched)> sharings = [];
    private readonly Dictionary<(int Units, int Replications), Estimate> weighed = [];
    private Func<long> left = () => 0;
    private long forPolish;

    /// <summary>By units: the best design found, and its loss from the most replications.</summary>
    public SortedDictionary<int, (int[] Design, Estimate Loss)> Curve { get; } = [];

    /// <summary>Null if no total up to the most reaches the goal.</summary>
    public int? Fewest { get; private set; }

    /// <summary>The smallest total from the fewest on whose whole interval reaches the goal; null if none.</summary>
    public int? Safe => Curve.Where(point => point.Key >= Fewest && point.Value.Loss.High <= goal).Min(point => (int?)point.Key);

    /// <param name="unspent">What is left of the budget.</param>
    public void Run(Func<long> unspent)
    {
        long budget = (left = unspent)();
        int replications = Descent.Filling(Math.Max(2, budget / 500.0)),
            guess = 0;
        while (!Reaches(guess, replications) && guess < mostUnits && left() > budget / 2)
            guess = (int)Math.Min(mostUnits, Math.Max(1, 2L * guess));

        for (int pass = 0; pass < Passes; pass++)
        {
            Search(guess, budget / 7, pass == 0 ? Descent.FarReach : 2 * Descent.NearReach, steps: 4);
            guess = Bisect(guess, replications, tolerance: Near) ?? guess;
        }

        forPolish = budget / 40;
        for (int look = 0; look < Looks; look++)
        {
            guess = (Fewest = Bisect(guess, replications, tolerance: 0)) ?? guess;
            int more = Descent.Filling(Math.Min(Growth * replications, left() / (Fewest is null ? 1.0 : UsualWeighings)));
            if (look == Looks - 1 || more < 2 * replications
                || !(Curve[guess].Loss.Holds(goal) || (Curve.TryGetValue(guess - 1, out var below) && below.Loss.Holds(goal))))
            {
                break;
            }

            replications = more;
        }

        // What is left goes to showing that some total near the fewest is surely enough.
        forPolish = 0;
        int from = TooClose()?.To ?? mostUnits;
        for (int step = 0; from + step < (Safe ?? mostUnits) && left() >= replications; step = 2 * step + 1)
            Reaches(from + step, replications);
    }

    /// <summary>The first and last total that cannot be told from the goal, by the slope of the curve there; null if none.</summary>
    public (int From, int To)? TooClose()
    {
        if (Fewest is not { } fewest || Curve[fewest].Loss is var at && !at.Holds(goal)
            && !(Curve.TryGetValue(fewest - 1, out var below) && below.Loss.Holds(goal)))
        {
            return null;
        }

        double slope = Slope(fewest);
        if (!(slope > 0))
            return (Curve.Keys.First(units => !(Curve[units].Loss.Low > goal)), fewest);
        int Crossing(double loss) => (int)Math.Clamp(Math.Ceiling(fewest + (loss - goal) / slope), 0, mostUnits);
        int from = Math.Min(Crossing(at.Low), Curve.TryGetValue(fewest - 1, out below) && below.Loss.Holds(goal) ? fewest - 1 : fewest);
        int fails = Curve.Where(point => point.Key < fewest && point.Value.Loss.Low > goal).Max(point => (int?)point.Key) ?? -1;
        return (Math.Max(from, fails + 1), Math.Clamp(Crossing(at.High), fewest, Safe ?? mostUnits));
    }

    /// <summary>What a unit gains just below a total, from two points on the same replications.</summary>
    private double Slope(int units)
    {
        var same = weighed.Where(one => one.Key.Units != units && weighed.ContainsKey((units, one.Key.Replications))
            && double.IsFinite(one.Value.Mean));
        return same.OrderBy(one => Math.Abs(Math.Abs(one.Key.Units - units) - Near * units))
            .Select(one => (one.Value.Mean - weighed[(units, one.Key.Replications)].Mean) / (units - one.Key.Units)).FirstOrDefault();
    }

    /// <summary>
    /// Steps away from a guess until the goal lies between, and closes in. It ends early, on a total that reaches, if the budget does.
    /// </summary>
    private int? Bisect(int guess, int replications, double tolerance)
    {
        int? fails = null,
            reaches = null;
        for (int units = guess, step = Math.Max(1, (int)(tolerance * guess)); ; step *= 2)
        {
            _ = Reaches(units, replications) ? reaches = units : fails = units;
            if (reaches - (fails ?? -1) <= Math.Max(1, tolerance * units) || fails == mostUnits || left() < replications)
                return reaches ?? (left() < replications && Fewest > fails ? Fewest : null);
            if ((fails, reaches) is ({ } low, { } high))
            {
                double over = weighed[(low, replications)].Mean - goal,
                    share = over / (over + goal - weighed[(high, replications)].Mean);
                units = Math.Clamp(low + (int)Math.Ceiling((high - low) * (double.IsFinite(share) ? Math.Clamp(share, 0.1, 0.9) : 0.5)),
                    low + 1, high - 1);
            }
            else
            {
                double wanted = (weighed[(units, replications)].Mean - goal) / Slope(units);
                int stride = Math.Max(step, double.IsFinite(wanted) ? (int)Math.Min(Math.Abs(wanted), units / 2.0) : 0);
                units = (int)Math.Clamp(reaches is null ? (long)units + stride : units - stride, 0, mostUnits);
            }
        }
    }

    private bool Reaches(int units, int replications)
    {
        if (!sharings.TryGetValue(units, out var known) || !known.IsSearched)
        {
            bool isFar = !sharings.Any(other => other.Value.IsSearched && Math.Abs(other.Key - units) <= Near * units);
            if (isFar && forPolish > 0 && left() > 4 * forPolish)
                Search(units, forPolish, Descent.NearReach, steps: 2);
            else
                Keep(units, Scaled(units), isSearched: false);
        }

        if (!weighed.TryGetValue((units, replications), out var loss))
            Curve[units] = (sharings[units].Design, weighed[(units, replications)] = loss = weigh(sharings[units].Design, replications));
        return loss.Mean <= goal;
    }

    private void Search(int units, long budget, double reach, int steps)
    {
        var descent = new Descent(spaceOf(units), trial, Scaled(units));
        if (spaceOf(units).Size > 1)
            descent.Run(budget, reach, steps);
        Keep(units, descent.Current, isSearched: true);
    }

    private void Keep(int units, int[] design, bool isSearched)
    {
        if (sharings.TryGetValue(units, out var known) && !DesignSpace.Comparer.Equals(known.Design, design))
            weighed.Keys.Where(key => key.Units == units).ToList().ForEach(key => weighed.Remove(key));
        sharings[units] = (design, isSearched);
    }

    /// <summary>The sharing of the nearest total that has been searched, in proportion.</summary>
    private int[] Scaled(int units) =>
        sharings.Where(one => one.Value.IsSearched).OrderBy(one => Math.Abs(one.Key - units)).Select(one => one.Value.Design)
            .FirstOrDefault() is { } nearest
            ? spaceOf(units).Nearest([.. nearest.Select(value => (double)value)])
            : spaceOf(units).Even;
}
