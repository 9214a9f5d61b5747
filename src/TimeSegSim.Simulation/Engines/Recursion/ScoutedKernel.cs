using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A kernel whose stations pass a time before the jobs of that time leave. It cannot clip a window in jobs as it goes, so a scout
/// first finds when that opens and closes. A scout's one total is the time since it set out.
/// </summary>
internal abstract unsafe class ScoutedKernel(JobModel model, int lanes) : IWindowKernel
{
    private readonly BlockKey[] cursorKeys = new BlockKey[lanes];

    public int Lanes => cursorKeys.Length;

    protected Arena Arena { get; } = new();

    /// <summary>Each lane's start of the measured time, and then each one's end of it.</summary>
    protected abstract double* Bounds { get; }

    /// <summary>In each lane, the time that <see cref="Rebase"/> will make 0.</summary>
    protected abstract double* Origin { get; }

    public void Load(int lane, long[] state)
    {
        (Bounds[lane], Bounds[Lanes + lane]) = (double.NegativeInfinity, double.PositiveInfinity);
        LoadState(lane, state);
    }

    public abstract long[] Save(int lane);

    public abstract void AddSums(int lane, Span<Int128> into, int sign = 1);

    public void Advance(ReadOnlySpan<BlockKey> keys) => Advance(keys, model.BlockJobs);

    public void Advance(ReadOnlySpan<BlockKey> keys, int jobs) => Advance(keys, 0, jobs);

    /// <param name="first">The steps of the block that the lanes have behind them.</param>
    public abstract void Advance(ReadOnlySpan<BlockKey> keys, int first, int jobs);

    [MethodImpl(Jit.Hot)]
    public void Measure(ReadOnlySpan<Cursor> cursors, Window window, long blocks)
    {
        if (cursors[0].Scout is { Done: false })
        {
            Scout(cursors, window, blocks);
            return;
        }

        for (int lane = 0; lane < cursors.Length; lane++)
        {
            LoadState(lane, cursors[lane].State);
            (Bounds[lane], Bounds[Lanes + lane]) = (cursors[lane].From, cursors[lane].To);
        }

        long block = cursors[0].Block;
        bool done = false;
        for (long end = block + blocks, first = cursors[0].Job; block < end && !done; block++, first = 0)
        {
            done = MeasureBlock(cursors, KeysOf(cursors, block), (int)first, window);
            for (int lane = 0; lane < cursors.Length; lane++)
                AddSums(lane, cursors[lane].Totals);
            if (!done)
                Rebase();
        }

        for (int lane = 0; lane < cursors.Length; lane++)
        {
            var cursor = cursors[lane];
            (cursor.Block, cursor.From, cursor.To, cursor.Done) = (block, Bounds[lane], Bounds[Lanes + lane], done);
            if (!done)
                cursor.State = Save(lane);
        }
    }

    public void Dispose() => Arena.Dispose();

    protected abstract void LoadState(int lane, long[] state);

    /// <summary>Moves the origin. Times then stay small however long the run, and equal states look equal.</summary>
    protected abstract void Rebase();

    /// <summary>Clips a block to the lanes' bounds, and says whether all lanes are past them.</summary>
    protected abstract bool MeasureBlock(ReadOnlySpan<Cursor> cursors, ReadOnlySpan<BlockKey> keys, int first, Window window);

    /// <summary>Sets the scouts' From and To if those jobs leave in this block, and says whether all have their To.</summary>
    protected abstract bool ScoutBlock(Cursor[] scouts, ReadOnlySpan<BlockKey> keys, int first, Window window);

    [MethodImpl(Jit.Hot)]
    private void Scout(ReadOnlySpan<Cursor> cursors, Window window, long blocks)
    {
        Cursor[] scouts = [.. cursors.ToArray().Select(cursor => cursor.Scout ?? cursor)];
        for (int lane = 0; lane < scouts.Length; lane++)
        {
            Load(lane, scouts[lane].State);
            scouts[lane].To = scouts[lane].Departed == (long)window.End && double.IsInfinity(scouts[lane].To) ? 0 : scouts[lane].To;
        }

        long block = scouts[0].Block;
        bool done = Array.TrueForAll(scouts, scout => double.IsFinite(scout.To));
        for (long stop = block + blocks, first = scouts[0].Job; block < stop && !done; block++, first = 0)
        {
            done = ScoutBlock(scouts, KeysOf(cursors, block), (int)first, window);
            for (int lane = 0; lane < scouts.Length; lane++)
                scouts[lane].Totals[0] += (Int128)Origin[lane];
            Rebase();
        }

        foreach (var (lane, scout) in scouts.Index())
        {
            (scout.Block, scout.Done) = (block, done);
            if (done)
                (cursors[lane].From, cursors[lane].To) = (scout.From, scout.To);
            else
                scout.State = Save(lane);
        }
    }

    private ReadOnlySpan<BlockKey> KeysOf(ReadOnlySpan<Cursor> cursors, long block)
    {
        for (int lane = 0; lane < cursors.Length; lane++)
            cursorKeys[lane] = new BlockKey(cursors[lane].Replication, block);
        return cursorKeys.AsSpan(0, cursors.Length);
    }
}
