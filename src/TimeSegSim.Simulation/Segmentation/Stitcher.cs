using System.Diagnostics;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>A stretch that was simulated from a wrong start, and the state that its predecessor really ended in.</summary>
internal sealed record Rerun(Stretch Stretch, long[] Start);

/// <summary>
/// Exact time segmentation. A segment's lead-in runs over the blocks just before it, so its predecessor's own work is
/// the replay, and verifying is comparing two states. The same three steps join lanes, threads and ranks.
/// </summary>
internal static class Stitcher
{
    /// <summary>The wrong one and the right one.</summary>
    private const int PathsPerRerun = 2;

    /// <summary>Runs a span's segments in this thread's lanes and joins them. The sums go into the ledger.</summary>
    public static Stretch Simulate(SpanOrder order, PathRunner runner, Ledger ledger, ref Effort effort)
    {
        var before = runner.Spent;
        var starts = runner.Model.StartStates(order.Starts);
        var bundles = Enumerable
            .Range(0, order.Segments)
            .Select(i =>
                i == 0 && order.Start is { } known
                    ? new Bundle([known], 0, 0, 0)
                    : new Bundle(starts, 0, order.Edge(i) - order.LeadIn, order.Edge(i))
            )
            .ToList();
        Bundle.Run(bundles, runner);
        var ledIn = runner.Spent;

        var walks = bundles.Select((bundle, i) => new Walk(bundle.States[0], 0, order.Edge(i), order.Edge(i + 1), ledger)).ToList();
        runner.Run(walks);
        var segments = bundles.Select(
            (b, i) => new Stretch(order.Edge(i), walks[i].End, b.States[0], walks[i].State, starts.Count > 1 && b.States.Count == 1)
        );

        var walked = runner.Spent;
        var span = Join([.. segments], Math.Max(1, runner.Lanes / PathsPerRerun), reruns => Mend(reruns, runner, ledger), ref effort);
        effort += new Effort(order.Segments, 0, 0, walked - ledIn, ledIn - before, runner.Spent - walked);
        return span;
    }

    /// <summary>
    /// Verifies that each stretch starts where its predecessor ends, and has those that do not mended. A mended stretch
    /// that ends in a new state puts its successor in doubt again. The first mismatch is always mended for good, so this ends.
    /// </summary>
    /// <param name="freeReruns">How many re-runs take no longer than one.</param>
    public static Stretch Join(
        Stretch[] stretches,
        int freeReruns,
        Func<IReadOnlyList<Rerun>, IReadOnlyList<Stretch>> mend,
        ref Effort effort
    )
    {
        Debug.Assert(freeReruns > 0 && stretches.Zip(stretches.Skip(1)).All(pair => pair.First.End == pair.Second.First));
        Stretch[] original = [.. stretches];
        for (int previousCount = int.MaxValue; ;)
        {
            var wrong = Enumerable
                .Range(1, stretches.Length - 1)
                .Where(i => !SameState.Comparer.Equals(stretches[i].Start, stretches[i - 1].Finish))
                .ToList();
            if (wrong.Count == 0)
                break;

            // Where paths do not meet, a re-run from a doubtful state is work thrown away.
            var chosen = wrong.Count <= previousCount / 2 ? wrong : wrong[..Math.Min(freeReruns, wrong.Count)];
            previousCount = wrong.Count;
            var mended = mend([.. chosen.Select(i => new Rerun(stretches[i], stretches[i - 1].Finish))]);
            Debug.Assert(mended.Count == chosen.Count && SameState.Comparer.Equals(mended[0].Start, stretches[wrong[0] - 1].Finish));
            foreach (var (i, stretch) in chosen.Zip(mended))
                stretches[i] = stretch;
        }
        foreach (var (first, final) in original.Zip(stretches))
        {
            if (SameState.Comparer.Equals(first.Start, final.Start))
                continue;
            effort.Uncoupled++;
            if (first.BoundsMet)
                effort.FalseCouplings++;
        }
        return stretches[0] with { End = stretches[^1].End, Finish = stretches[^1].Finish };
    }

    /// <summary>
    /// Runs the wrong path again beside the right one, subtracting the one's sums and adding the other's, until they
    /// meet. Nothing had to be kept along the way.
    /// </summary>
    public static IReadOnlyList<Stretch> Mend(IReadOnlyList<Rerun> reruns, PathRunner runner, Ledger ledger)
    {
        Stretch[] mended = [.. reruns.Select(rerun => rerun.Stretch with { Start = rerun.Start })];
        var open = reruns
            .Select((rerun, index) => (Index: index, Block: rerun.Stretch.First, Wrong: rerun.Stretch.Start, Right: rerun.Start))
            .ToList();
        for (long done = 0, step = 1; open.Count > 0; done += step, step = Bundle.StepAfter(done))
        {
            var pairs = open.Select(pair =>
                {
                    long end = Math.Min(pair.Block + step, mended[pair.Index].End);
                    return (
                        pair.Index,
                        Wrong: new Walk(pair.Wrong, 0, pair.Block, end, ledger, -1),
                        Right: new Walk(pair.Right, 0, pair.Block, end, ledger)
                    );
                })
                .ToList();
            runner.Run(pairs.SelectMany(pair => new[] { pair.Wrong, pair.Right }));
            open.Clear();
            foreach (var (index, wrong, right) in pairs)
            {
                if (right.End == mended[index].End)
                    mended[index] = mended[index] with { Finish = right.State };
                else if (!SameState.Comparer.Equals(wrong.State, right.State))
                    open.Add((index, right.End, wrong.State, right.State));
            }
        }
        return mended;
    }
}
