namespace TimeSegSim.Simulation.Segmentation;

/// <summary>Bounding paths on the same random numbers, keeping no sums. Paths that have met are merged.</summary>
internal sealed class Bundle(IReadOnlyList<long[]> starts, uint replication, long first, long end)
{
    private readonly uint replication = replication;
    private readonly long end = end;
    private long block = first;

    public IReadOnlyList<long[]> States { get; private set; } = starts;

    public static void Run(IReadOnlyList<Bundle> bundles, PathRunner runner)
    {
        for (long done = 0; bundles.Any(bundle => bundle.block < bundle.end);)
        {
            // Comparing costs little, but not nothing, so it thins out as the paths go on.
            long step = bundles.All(bundle => bundle.States.Count == 1) ? long.MaxValue / 2 : 1 + done / 4;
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
