namespace TimeSegSim.Analysis.Estimation;

/// <summary>Tells a queue that grows for ever from one that only wanders.</summary>
internal static class Growth
{
    private const int Parts = 5;

    /// <summary>Linear growth from empty makes the last fifth nine times the first. A few jobs more are no sign of anything.</summary>
    private const double LeastFactor = 3,
        LeastJobs = 20;

    public static bool IsRelentless(Series jobs)
    {
        if (jobs.Count < Parts)
            return false;
        var parts = jobs.Batched(Parts);
        double[] means = [.. parts.Top.Zip(parts.Bottom, (top, bottom) => top / bottom)];
        return means.Zip(means.Skip(1)).All(pair => pair.Second > pair.First) && means[^1] > Math.Max(LeastFactor * means[0], LeastJobs);
    }
}
