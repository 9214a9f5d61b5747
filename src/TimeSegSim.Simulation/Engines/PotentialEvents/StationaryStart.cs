using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// Coupling from the past (Propp and Wilson, 1996). The extreme paths start ever further before time 0, on the same
/// potential events. Once they agree at time 0, so would a path from the infinite past: the state is an exact draw.
/// </summary>
internal static class StationaryStart
{
    public static long[][] Draw(PotentialEventModel model, PathRunner runner, uint firstReplication, int count)
    {
        var extremes = model.Line.ExtremeStarts();
        long[][] states = new long[count][];
        var open = Enumerable.Range(0, count).ToList();
        for (long blocks = 1; open.Count > 0; blocks *= 2)
        {
            var bundles = open.Select(i => new Bundle(extremes, firstReplication + (uint)i, -blocks, 0)).ToList();
            Bundle.Run(bundles, runner);
            for (int i = 0; i < open.Count; i++)
                states[open[i]] = bundles[i].States[0];
            open = [.. open.Where((_, i) => bundles[i].States.Count > 1)];
        }
        return states;
    }
}
