using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Simulation.Engines.Recursion;

internal interface IWindowKernel : IBlockKernel
{
    /// <summary>Advances through only the first jobs of the block, to see the state there.</summary>
    void Advance(ReadOnlySpan<BlockKey> keys, int jobs);

    /// <summary>
    /// Moves cursors that stand at the same block, one in each lane, by at most <paramref name="blocks"/>. A window in jobs
    /// sets their From and To as those jobs leave; for a window in time the caller has set them.
    /// </summary>
    void Measure(ReadOnlySpan<Cursor> cursors, Window window, long blocks);
}
