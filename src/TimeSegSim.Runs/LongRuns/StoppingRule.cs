using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Runs.LongRuns;

/// <summary>How far a long run has gone.</summary>
/// <param name="Length">Of each run.</param>
internal readonly record struct Extent(int Runs, double Length);

/// <summary>
/// When a long run has reached its precision, and how it grows until then. Looks are at the first length times a power of two. Looking
/// more often would stop more runs on a variance that is low by luck, and their intervals would hold less often.
/// </summary>
/// <param name="maySpread">Whether the run may go on as several.</param>
internal sealed class StoppingRule(IScenario scenario, bool maySpread)
{
    /// <summary>A look lengthens the run by at most so many doublings, since a short run's variance is a poor guide.</summary>
    private const int MostDoublings = 6,
        MostDoublingsAlone = 3,
        MostRuns = 256;

    /// <summary>A queue that still grows after so many first looks will not settle, and no precision can be reached.</summary>
    private const double HopelessLooks = 100;

    /// <summary>See <see cref="IsAmple"/>.</summary>
    private const double Ample = 30,
        AmpleRoundTrips = 1000;

    /// <summary>A run that may become several is first looked at after so many jobs at most, since it has one core until then.</summary>
    private const double MostInPilot = 1e5;

    private readonly RunPlan plan = scenario.Plan;

    public double FirstLength =>
        plan.Length ?? Math.Min(plan.FirstLook, maySpread ? plan.Window.Warmup + MostInPilot : double.PositiveInfinity);

    /// <summary>Where to look next, or null to stop.</summary>
    public Extent? After(Look look) => Doublings(look) is { } doublings ? Grow(look, doublings) : null;

    private int? Doublings(Look look)
    {
        var (runs, length) = look.Extent;
        bool isHopeless = length > HopelessLooks * plan.FirstLook && look.IsGrowing;
        if (plan.Precision is not { } precision || length >= Math.Floor(plan.Cap / runs) || isHopeless)
            return null;
        var estimate = look.Target;
        double needed = PortableMath.Pow(estimate.HalfWidth / precision.HalfWidthAt(estimate.Mean), 2);
        if (runs * length < plan.FirstLook)
        {
            needed = Math.Max(needed, plan.FirstLook / (runs * length));
        }
        else if (look.IsTight(estimate) && (!look.Batching.IsTooShort || IsAmple(look, estimate)))
        {
            var appraisal = look.Appraise(look.Account());
            if (look.IsTight(appraisal.Values[scenario.Target]) && appraisal.Rarity is null)
                return null;
            needed = appraisal.Rarity?.Longer ?? 1;
        }

        return double.IsFinite(needed) ? (int)Math.Clamp(Math.Ceiling(Math.Log2(needed)), 1, MostDoublings) : 1;
    }

    /// <summary>
    /// Carriers that start together go round in a convoy, which may take a million rounds to spread out. An interval that is far
    /// tighter than was asked for need not wait for that, once the run has many round trips. It still warns.
    /// </summary>
    private bool IsAmple(Look look, Estimate estimate) =>
        look.RememberedJobs > 0
        && look.Extent.Length >= AmpleRoundTrips * look.RememberedJobs
        && Ample * estimate.HalfWidth <= plan.Precision?.HalfWidthAt(estimate.Mean);

    /// <summary>
    /// Half the doublings go to the number of runs, and half to their length. What a start, or the odd part of a cycle, leaves in the
    /// result then shrinks as fast as the interval does.
    /// </summary>
    private Extent Grow(Look look, int doublings)
    {
        var (runs, length) = look.Extent;
        if (maySpread && (look.Batching.IsTooShort || look.IsGrowing))
        {
            doublings = runs == 1 ? Math.Min(doublings, MostDoublingsAlone) : doublings;
        }
        else if (maySpread)
        {
            for (; doublings > 0; doublings--)
            {
                bool isTurn = runs <= 2 * length / Math.Min(plan.FirstLook, MostInPilot) && (doublings % 2 == 1 || runs == 1);
                if (isTurn && runs < MostRuns && 2 * runs * length <= plan.Cap)
                    runs *= 2;
                else
                    length *= 2;
            }
        }

        return new Extent(runs, Math.Min(Math.Floor(plan.Cap / runs), length * Math.Pow(2, doublings)));
    }
}
