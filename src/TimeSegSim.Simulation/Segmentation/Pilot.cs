namespace TimeSegSim.Simulation.Segmentation;

/// <summary>Measures how long a lead-in must be, before a run is cut.</summary>
internal static class Pilot
{
    /// <summary>The whole pilot's time, by the model's rough estimate.</summary>
    private const double MostSeconds = 2;

    /// <summary>The pilot's time over its longest length's: doubled by the shorter ones, and by a guess's earlier start.</summary>
    private const double CostOverLongest = 4;

    /// <summary>No length above about 1% of the run is tried, so that the pilot costs a few percent of it.</summary>
    private const double RunOverLongest = 96;

    /// <summary>A trial compares two paths at least: bounding ones, or a guess and its earlier start.</summary>
    private const int LeastPaths = 2;

    /// <summary>Between these, there are as many trials as fill one vector.</summary>
    private const int LeastTrials = 4,
        MostTrials = 16;

    /// <summary>A length is near the limit within this factor, which is four doublings.</summary>
    private const int NearLimit = 16;

    /// <summary>
    /// Twice the first doubling length at which every trial coupled, or null if there is none within a few percent of a sequential run.
    /// </summary>
    public static long? LeadIn(PathRunner runner, Starts starts, long runBlocks)
    {
        var states = runner.Model.StartStates(starts);
        int paths = Math.Max(LeastPaths, states.Count),
            trials = Math.Clamp(runner.Lanes / paths, LeastTrials, MostTrials);
        double vectors = Math.Ceiling(trials * paths / (double)runner.Lanes);
        double longest = Math.Min(runBlocks / RunOverLongest, MostSeconds / CostOverLongest / runner.Model.BlockSeconds) / vectors;
        for (long blocks = 1; blocks <= Math.Max(1, longest); blocks *= 2)
        {
            // Near the limit, one trial goes first. It costs less, and a line that will not couple needs no more.
            bool mayFail = blocks > 1 && NearLimit * blocks > longest && !runner.Model.PrefersLanes(paths);
            if ((!mayFail || Couple(runner, states, 1, blocks)) && Couple(runner, states, trials, blocks))
                return 2 * blocks;
        }

        return null;
    }

    /// <summary>Bounding paths have coupled when they meet; a guess, when starting it twice as early changes nothing.</summary>
    private static bool Couple(PathRunner runner, IReadOnlyList<long[]> states, int trials, long blocks)
    {
        List<Bundle> Trials(long length) => [.. Enumerable.Range(1, trials).Select(trial => new Bundle(states, (uint)trial, -length, 0))];
        List<Bundle> near = Trials(blocks),
            far = states.Count > 1 ? near : Trials(2 * blocks);
        Bundle.Run([.. near.Union(far)], runner);
        return near.Zip(far)
            .All(pair => pair.First.States.Count == 1 && SameState.Comparer.Equals(pair.First.States[0], pair.Second.States[0]));
    }
}
