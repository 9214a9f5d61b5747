namespace TimeSegSim.Simulation.Segmentation;

/// <summary>Bounding paths on the same random numbers, keeping no sums. Paths that have met are merged.</summary>
internal sealed class Bundle(IReadOnlyList<long[]> starts, uint replication, long first, long end)
{
    /// <summary>A step that reaches any end, and can still be added to a block's number.</summary>
    private const long ToTheEnd = long.MaxValue / 2;

    private readonly uint replication = replication;
    private readonly long end = end;
    private long block = first;

    public IReadOnlyList<long[]> States { get; private set; } = starts;

    /// <summary>
    /// The blocks until paths are next compared. That costs little, but not nothing, so it thins out as they go on: paths
    /// that have met run at most a quarter longer.
    /// </summary>
    public static long StepAfter(long done) => 1 + done / 4;

    public static void Run(IReadOnlyList<Bundle> bundles, PathRunner runner)
    {
        for (long done = 0; bundles.Any(bundle => bundle.block < bundle.end);)
        {
            long step = bundles.All(bundle => bundle.States.Count == 1) ? ToTheEnd : StepAfter(done);
            var walks = bundles
                .Select(b => b.States.Select(state => new Walk(state, b.replication, b.block, Math.Min(b.end, b.block + step))).ToList())
                .ToList();
            runner.Run(walks.SelectMany(paths => paths));
            foreach (var (bundle, paths) in bundles.Zip(walks))
            {
                bundle.block = paths[0].End;
                bundle.States = [.. paths.Select(walk => walk.State).Distinct(SameState.Comparer)];
            }
            done += step;
        }
    }
}
