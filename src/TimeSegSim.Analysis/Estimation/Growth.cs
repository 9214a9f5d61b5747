namespace TimeSegSim.Analysis.Estimation;

/// <summary>Tells a queue that grows for ever from one that only wanders.</summary>
internal static class Growth
{
    private const int Parts = 5;

    /// <summary>Linear growth from empty makes the last fifth nine times the first. A few jobs more are no sign of anything.</summary>
    private const double LeastFactor = 3,
        LeastJobs = 20;

    /// <summary>A queue that settles within the run has a ratio of a half, one at a load of 1 has this, and one above it has 1.</summary>
    private const double LeastExplained = 0.75,
        LeastInSwings = 0.6,
        MostInSwings = 2;

    /// <summary>Whether clearly more comes in than goes out, and that is what has made the queue as long as it is.</summary>
    /// <param name="middle">The time from the start to the middle of the measured window.</param>
    public static bool FillsQueue(Estimate inflow, Estimate outflow, double waiting, double middle) =>
        inflow.Mean - outflow.Mean is var excess
        && excess > 2 * double.Hypot(inflow.HalfWidth, outflow.HalfWidth)
        && excess * middle > LeastExplained * waiting
        && waiting > LeastJobs;

    /// <summary>
    /// Whether a shop fills in ever larger swings, which hide its growth from its intervals. Far more jobs wait than chance could bring,
    /// and about as many as a steady excess would leave.
    /// </summary>
    public static bool Swells(double inflow, double outflow, double waiting, double middle) =>
        waiting > LeastJobs + LeastFactor * Math.Sqrt(2 * middle * inflow)
            && (inflow - outflow) * middle / waiting is > LeastInSwings and < MostInSwings;

    public static bool IsRelentless(Series jobs)
    {
        if (jobs.Count < Parts)
            return false;
        var parts = jobs.Batched(Parts);
        double[] means = [.. parts.Top.Zip(parts.Bottom, (top, bottom) => top / bottom)];
        return means.Zip(means.Skip(1)).All(pair => pair.Second > pair.First) && means[^1] > Math.Max(LeastFactor * means[0], LeastJobs);
    }
}
