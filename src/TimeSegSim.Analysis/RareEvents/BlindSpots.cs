using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>How much a run has measured.</summary>
/// <param name="Time">Of all its replications together.</param>
/// <param name="Longest">The measured time of one.</param>
/// <param name="LongestEvent">A replication of a fixed time cuts an event short. One of so many jobs, or a steady state, does not.</param>
internal readonly record struct Exposure(double Time, double Longest, double LongestEvent, double Confidence)
{
    /// <summary>Whether it stands for the long run, and not for a period of its own length.</summary>
    public bool IsSteady { get; init; }
}

/// <summary>
/// What a run's own spread cannot show: long events that it may have missed, and states that it never or seldom met.
/// Both are added to its intervals in quadrature, so they fade as the run sees more.
/// </summary>
/// <param name="plain">The intervals from the spread alone.</param>
internal sealed class BlindSpots(IOdds odds, MeasuredRun plain, Exposure exposure)
{
    /// <summary>A doubt is worth a warning if it is so much of the plain half-width, and so much of the mean.</summary>
    private const double TellingOfWidth = 0.5,
        TellingOfMean = 1e-3;

    /// <summary>An interval that is narrower than this share of its mean has no width, but for rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>A tilt is a bias of known size, and adding it in quadrature covers it only with some to spare.</summary>
    private const double TiltMargin = 1.5;

    private const double FewJobs = 100;

    private readonly double throughput = plain[Measures.Throughput].Mean > 0 ? plain[Measures.Throughput].Mean : 1 / exposure.Time;
    private readonly bool isDeterministic = odds.IsDeterministic;

    /// <summary>The share of jobs that the tail's events delay.</summary>
    public double Delayed => Hazards.Count == 0 ? 0 : Tail.Delayed / (throughput * exposure.Time);

    private List<Hazard> Hazards => field ??= isDeterministic ? [] : [.. odds.Hazards(throughput)];

    private ILookup<int?, Hazard> ByStation => field ??= Hazards.ToLookup(hazard => hazard.Station);

    private Tail Tail => field ??= TailOf(Hazards);

    private Tail Droughts => field ??= TailOf(ByStation[null]);

    private bool? hasUnseen;

    private double? episodes,
        tilt;

    /// <summary>Whether some state that the model allows was never met.</summary>
    private bool HasUnseen =>
        hasUnseen ??= plain.List.All.Any(one =>
            one.Measure.Unit == Unit.Share && plain[one.Measure, one.Item].Mean == 0 && !odds.Fixes(one.Measure, one.Item)
        );

    /// <summary>
    /// The share of the run that the most episodes would take which it could well have missed: Poisson's bound for none seen.
    /// An episode is taken to last while the model remembers it, which is twice a job's stay and a repair.
    /// </summary>
    private double MissedShare
    {
        get
        {
            double Episode() =>
                (plain[Measures.FlowTime].Mean is >= 0 and var stay ? 2 * stay : exposure.Longest)
                + 1 / throughput
                + Hazards
                    .Where(hazard => hazard.IsRepair && hazard.Rate * exposure.Time >= 1)
                    .Select(hazard => hazard.Length.Mean)
                    .DefaultIfEmpty()
                    .Max();
            return episodes ??= Math.Min(
                1,
                -PortableMath.Log((1 - exposure.Confidence) / 2) * Math.Min(Episode(), exposure.Longest) / exposure.Time
            );
        }
    }

    public static bool IsTelling(double doubt, Estimate plain) =>
        doubt > Math.Max(TellingOfWidth * plain.HalfWidth, TellingOfMean * Math.Abs(plain.Mean));

    /// <summary>Every ratio's interval, widened.</summary>
    public IEnumerable<Estimate> Widened() =>
        plain.List.All.Select((one, i) => Tilted(one.Measure, Widened(one.Measure, one.Item, plain.Estimates[i])));

    /// <summary>How far the tail's events could move a measure down, and up.</summary>
    public (double Down, double Up) Doubt(Measure measure, int item)
    {
        if (Hazards.Count == 0 || odds.Fixes(measure, item))
            return default;
        double mean = plain[measure, item].Mean,
            stall = Tail.Stall / exposure.Time,
            backlog = Tail.Delay / exposure.Time;
        double Own(bool repairsOnly) => TailOf(ByStation[item].Where(hazard => hazard.IsDown || !repairsOnly)).Stall / exposure.Time;
        bool isOfWhole = !measure.Scope.HasFlag(Scope.Station) && !measure.Scope.HasFlag(Scope.Resource);
        return measure.Unit switch
        {
            _ when measure == Measures.Yield => default,
            _ when measure == Measures.CrewBusy => (0, TailOf(Hazards.Where(hazard => hazard.IsDown)).Stall / exposure.Time),
            Unit.Rate => (mean * (odds.PassesAll ? Droughts.Stall / exposure.Time : stall), 0),
            Unit.Time when !isOfWhole => (mean * Math.Min(1, stall), Math.Min(backlog, stall * odds.Places(item)) / throughput),
            Unit.Time => (0, backlog / throughput),
            Unit.Jobs => (mean * Math.Min(1, stall), isOfWhole ? backlog : Math.Min(backlog, stall * odds.Places(item))),
            _ when measure == Measures.Down || measure == Measures.ResourceDown => (0, Own(repairsOnly: true)),
            _ when odds.StopsSpread => (measure == Measures.Lost ? 0 : mean * stall, stall),
            Unit.Share when !isOfWhole && measure != Measures.Empty => (mean * Droughts.Stall / exposure.Time, Own(repairsOnly: false)),
            _ => default,
        };
    }

    /// <summary>How far something that was never seen could move a measure; 0 if the model rules that out.</summary>
    public double Unseen(Measure measure, int item) =>
        isDeterministic || odds.Fixes(measure, item) ? 0
        : measure.Unit == Unit.Share || (measure.Unit == Unit.Jobs && plain[measure, item].Mean == 0) ? MissedShare
        : measure == Measures.WaitingTime ? MissedShare * Math.Max(1 / throughput, plain[measure, item].Mean)
        : measure.Unit == Unit.Rate && plain[measure, item].Mean == 0 ? MissedShare * Math.Max(throughput, 1 / exposure.Time / MissedShare)
        : MissedShare * Math.Abs(plain[measure, item].Mean);

    /// <summary>Null if the run has seen enough, or what it has not seen matters little to these measures.</summary>
    public Rarity? RarityFor(IEnumerable<(Measure Measure, int Item)> measures)
    {
        bool Matters((Measure Measure, int Item) one) =>
            Doubt(one.Measure, one.Item) is var (down, up) && IsTelling(Math.Max(down, up), plain[one.Measure, one.Item]);
        return Hazards.Count > 0 && measures.Any(Matters) ? Tail.Rarity : null;
    }

    /// <summary>
    /// Few episodes give a count whose spread grows with it, so its interval leans away from 0. The bound for none
    /// seen takes over as the half-width nears the mean.
    /// </summary>
    private static double Seldom(double seen, double reach, double unseen)
    {
        double rough = seen > 0 ? reach / seen : double.PositiveInfinity;
        return double.Hypot(reach * (1 + Math.Min(1, rough / 2)), unseen * Math.Min(1, rough * rough));
    }

    /// <summary>Batches of about a whole number of a timetable's periods all look alike, and hide what the odd part of one does.</summary>
    private Estimate Tilted(Measure measure, Estimate value)
    {
        tilt ??= exposure.IsSteady ? odds.Tilt(plain) : 0;
        double reach = tilt.Value * (measure == Measures.Stopped ? value.Mean > 0 ? 1 - value.Mean : 0 : value.Mean) * TiltMargin;
        return reach > 0 && measure != Measures.Yield ? value.Widened(reach, reach) : value;
    }

    /// <summary>
    /// Scrapped jobs, and those of a rare product, come one by one. Few of them are known no better than a Poisson count.
    /// </summary>
    private (double Low, double High) Counted(Measure measure, Estimate value)
    {
        bool isYield = measure == Measures.Yield;
        double each = isYield ? Math.Max(value.Mean, Rounding) / (throughput * exposure.Time) : 1 / exposure.Time,
            seen = Math.Round((isYield ? 1 - value.Mean : value.Mean) / each);
        if (seen > FewJobs)
            return (value.Low, value.High);
        double z = Critical.Normal(exposure.Confidence),
            less = each * Math.Min(seen, z * Math.Sqrt(seen)),
            more = each * (z * Math.Sqrt(seen + 1) + (z * z + 2) / 3);
        return (Math.Min(value.Low, value.Mean - (isYield ? more : less)), Math.Max(value.High, value.Mean + (isYield ? less : more)));
    }

    private Tail TailOf(IEnumerable<Hazard> hazards) => new([.. hazards], exposure.Time, exposure.LongestEvent);

    /// <summary>Whether a station was seldom or never seen to wait in a way that it can. That would come out of its other shares.</summary>
    private bool LeavesOut(Measure measure, int station) =>
        measure.Scope.HasFlag(Scope.Station)
        && plain.List.IsOfLine
        && Array.Exists(
            [Measures.Blocked, Measures.Starved],
            wait => plain[wait, station].Mean <= 2 * plain[wait, station].HalfWidth && !odds.Fixes(wait, station)
        );

    private Estimate Widened(Measure measure, int item, Estimate value)
    {
        if (!value.HasInterval || isDeterministic)
            return value;
        if (measure == Measures.RelativeDifference)
        {
            var used = Widened(Measures.Utilization, item, plain[Measures.Utilization, item]);
            double predicted = plain.List.NewTotals().Predicted(item);
            return new Estimate(value.Mean, Math.Max(0, used.Low) / predicted - 1, Math.Min(1, used.High) / predicted - 1);
        }

        var (down, up) = Doubt(measure, item);
        var (mean, low, high) = value;
        bool isFlat = value.HalfWidth <= Rounding * Math.Abs(mean);
        if (odds.Fixes(measure, item) && measure.HasNeutralValue)
            return value;
        if (measure == Measures.Yield || measure == Measures.Scrapped || measure == Measures.ProductThroughput)
        {
            (low, high) = Counted(measure, value);
        }
        else if (measure.Unit == Unit.Share && (!isFlat || mean == 0))
        {
            // The model knows how much a station is down, seen or not.
            bool isKnown = measure == Measures.Down || measure == Measures.ResourceDown;
            high = mean + Seldom(mean, high - mean, isKnown ? 0 : Unseen(measure, item));
            low = mean - double.Hypot(Seldom(1 - mean, mean - low, 0), LeavesOut(measure, item) ? mean * MissedShare : 0);
        }
        else if (measure == Measures.WaitingTime)
        {
            high =
                mean + double.Hypot(Seldom(mean, high - mean, Unseen(measure, item)), LeavesOut(measure, item) ? Unseen(measure, item) : 0);
            low -= isFlat && mean > 0 ? Unseen(measure, item) : 0;
        }
        else if (measure == Measures.Jobs && !isFlat)
        {
            // A station that is nearly always full seldom shows how empty it can get.
            low = double.IsFinite(odds.Places(item)) ? mean - Seldom(odds.Places(item) - mean, mean - low, Unseen(measure, item)) : low;
            high = mean + double.Hypot(high - mean, LeavesOut(measure, item) ? MissedShare : 0);
        }
        else if (isFlat && (mean == 0 || measure.Unit == Unit.Time || HasUnseen))
        {
            (low, high) = (mean - Unseen(measure, item), mean + Unseen(measure, item));
        }

        return new Estimate(mean, low, high).Widened(down, up);
    }
}
