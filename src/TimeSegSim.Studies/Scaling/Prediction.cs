using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Paths;

namespace TimeSegSim.Studies.Scaling;

/// <summary>The time on more ranks than could be measured, from the costs that were. Ranks have one thread each.</summary>
/// <param name="Fixed">Start-up, the pilot and the output, which no rank shortens.</param>
/// <param name="Launch">What starting several ranks adds to that.</param>
/// <param name="Parallel">The work that divides among ranks.</param>
/// <param name="LeadIn">What each rank pays in each round, however short its span; null if the work goes out as separate items.</param>
/// <param name="Pieces">The most ranks that the work can be divided among.</param>
/// <param name="EachMessage">The coordinator's time for an order to another rank, and for its reply.</param>
internal sealed record Prediction(
    double Fixed,
    double Launch,
    double Parallel,
    double? LeadIn,
    double Pieces,
    double RoundTrip,
    double EachMessage
)
{
    private const int MostRanks = 4096;

    /// <summary>More ranks that gain less than this are said to gain nothing.</summary>
    private const double WorthwhileGain = 1.05;

    public static IEnumerable<int> RankCounts => Enumerable.Range(0, 1 + int.Log2(MostRanks)).Select(power => 1 << power);

    public int UsefulRanks => RankCounts.First(ranks => Seconds(ranks) <= WorthwhileGain * RankCounts.Min(Seconds));

    /// <param name="single">A run on one thread.</param>
    /// <param name="spread">A run on several ranks, if there was one.</param>
    public static Prediction From(Trial single, Trial? spread, bool isOnePoint)
    {
        double computing = single.Timings.Computing,
            startUp = single.Seconds - computing;
        double launch = spread is null ? 0 : Math.Max(0, spread.Seconds - spread.Timings.Computing - startUp);
        var (roundTrip, eachMessage) = (spread?.Timings.RoundTrip ?? 0, spread?.Timings.EachMessage ?? 0);
        if (isOnePoint && single.Timings.OneLeadIn > 0)
        {
            double coupled = single.Timings.Coupled,
                leadIn = single.Timings.OneLeadIn;
            return new Prediction(
                startUp + Math.Max(0, computing - coupled - single.Timings.LeadIns),
                launch,
                coupled,
                leadIn,
                Math.Max(1, coupled / (2 * leadIn)),
                roundTrip,
                eachMessage
            );
        }
        double items = Math.Min(computing, single.Timings.WorkItems);
        return new Prediction(
            startUp + computing - items,
            launch,
            items,
            null,
            Math.Max(1, single.Record.WorkItems),
            roundTrip,
            eachMessage
        );
    }

    /// <summary>
    /// The orders and replies that the coordinator passes through MPI: in each round, or in all if the work goes out as items.
    /// </summary>
    public double Messages(int ranks)
    {
        double used = Math.Min(ranks, Pieces),
            slices = Math.Max(1, Parallel / Pieces / ThreadWorkers.UsualSlice + 0.5);
        return 2 * (used - 1) * (LeadIn is null ? Pieces / used * slices : 1);
    }

    public double Seconds(int ranks)
    {
        double used = Math.Min(ranks, Pieces),
            share = Parallel / used,
            start = Fixed + (ranks > 1 ? Launch : 0),
            talking = Messages(ranks) / 2 * EachMessage;
        if (LeadIn is not { } leadIn)
        {
            return start + Math.Max(Math.Ceiling(Pieces / used) * (Parallel / Pieces + (ranks > 1 ? RoundTrip : 0)), talking);
        }

        double rounds = Math.Ceiling(
            share / Math.Clamp(RoundPlanner.LeadInsInRound * leadIn, RoundPlanner.UsualRound, RoundPlanner.LongestRound)
        );
        return start + share + rounds * (leadIn + (ranks > 1 ? RoundTrip + talking : 0));
    }
}
