using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Drives the recursion through whole blocks for the stitcher, and through exact windows for replications and cuts.</summary>
internal sealed unsafe class RecursionKernel<L, V> : IWindowKernel
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Chunk = WorkSource.Chunk;

    /// <summary>Drawing ahead wastes a chunk at the block's end, which only a longer block than this makes up for.</summary>
    private const int DrawAheadAboveJobs = 16 * Chunk;

    private readonly Arena arena = new();
    private readonly RecursionModel model;
    private readonly WorkDraws<L, V> draws;
    private readonly LaneRecursion<L, V> recursion;
    private readonly LaneTally<L, V> tally;
    private readonly History<V>[] histories;
    private readonly BlockKey[] cursorKeys = new BlockKey[sizeof(V) / sizeof(int)];

    public RecursionKernel(RecursionModel model)
    {
        this.model = model;
        draws = new WorkDraws<L, V>(model, arena);
        recursion = new LaneRecursion<L, V>(model.Plant, model.Samplers, draws, arena);
        tally = new LaneTally<L, V>(recursion, draws, model, arena);
        histories = new History<V>[2 * recursion.Length];
        for (int i = 0; i < recursion.Length; i++)
            (histories[2 * i], histories[2 * i + 1]) = (recursion.Stages[i].Leave, recursion.Stages[i].Finish);
    }

    public int Lanes => cursorKeys.Length;

    private double* Entry => (double*)recursion.Entry;

    private double* From => (double*)recursion.Window;

    private double* To => (double*)(recursion.Window + 2);

    private V* LastDeparture => recursion.Stages[recursion.Length - 1].Leave[recursion.Job - 1];

    [MethodImpl(Jit.Hot)]
    public void Load(int lane, long[] state)
    {
        Debug.Assert(lane >= 0 && lane < Lanes && state.Length == model.Empty.Length);
        (From[lane], To[lane]) = (double.NegativeInfinity, double.PositiveInfinity);
        Entry[lane] = model.Plant.Arrivals is null ? double.NegativeInfinity : StateTime.Ticks(state[0]);
        int at = 1;
        foreach (var history in histories)
        {
            for (int lag = 1; lag <= history.Depth; lag++)
                ((double*)history[recursion.Job - lag])[lane] = StateTime.Ticks(state[at++]);
        }
        Debug.Assert(((double*)LastDeparture)[lane] == 0, "A state's origin is its last departure.");
    }

    [MethodImpl(Jit.Hot)]
    public long[] Save(int lane)
    {
        Debug.Assert(lane >= 0 && lane < Lanes && ((double*)LastDeparture)[lane] == 0);
        long[] state = new long[model.Empty.Length];
        if (model.Plant.Arrivals is not null)
            state[0] = StateTime.Of(Entry[lane]);
        int at = 1;
        foreach (var history in histories)
        {
            for (int lag = 1; lag <= history.Depth; lag++)
                state[at++] = StateTime.Of(((double*)history[recursion.Job - lag])[lane]);
        }

        return state;
    }

    public void AddSums(int lane, Span<Int128> into, int sign = 1) => tally.Sums.AddTo(into, lane, sign);

    public void Advance(ReadOnlySpan<BlockKey> keys) => Advance(keys, model.BlockJobs);

    [MethodImpl(Jit.Hot)]
    public void Advance(ReadOnlySpan<BlockKey> keys, int jobs)
    {
        bool hasHistogram = model.Layout.HasHistogram,
            drawsAhead = LaneRecursion<L, V>.CanDrawAhead && recursion.Telescopes && model.BlockJobs > DrawAheadAboveJobs;
        draws.BeginBlock(keys);
        tally.Open();
        for (int done = 0; done < jobs; done += Chunk)
        {
            int count = Math.Min(Chunk, jobs - done);
            draws.Draw(count, countRepairs: true, skipExponential: drawsAhead && done > 0);
            recursion.Run(count, clipped: false, drawsAhead);
            if (hasHistogram)
                tally.CountDepartures(count);
        }

        tally.Close();
        tally.CountWholeBlock(jobs);
        Rebase();
    }

    [MethodImpl(Jit.Hot)]
    public void Measure(ReadOnlySpan<Cursor> cursors, Window window, long blocks)
    {
        Debug.Assert(cursors.Length > 0 && cursors.Length <= Lanes);
        bool areEmpty = true;
        foreach (var cursor in cursors)
            areEmpty &= cursor.State == model.Empty;
        if (areEmpty)
            LoadEmpty();
        for (int lane = 0; lane < cursors.Length; lane++)
        {
            Debug.Assert(!cursors[lane].Done && cursors[lane].Block == cursors[0].Block && cursors[lane].From <= cursors[lane].To);
            if (!areEmpty)
                Load(lane, cursors[lane].State);
            (From[lane], To[lane]) = (cursors[lane].From, cursors[lane].To);
        }
        long block = cursors[0].Block;
        bool done = false;
        for (long end = block + blocks; block < end && !done; block++)
        {
            for (int lane = 0; lane < cursors.Length; lane++)
                cursorKeys[lane] = new BlockKey(cursors[lane].Replication, block);
            draws.BeginBlock(cursorKeys.AsSpan(0, cursors.Length));
            tally.Open();
            done = window.InJobs ? MeasureJobs(block, (long)window.Warmup, (long)window.End, cursors.Length) : MeasureTime(cursors.Length);
            tally.Close();
            for (int lane = 0; lane < cursors.Length && (!window.InJobs || (block + 1) * model.BlockJobs > window.Warmup); lane++)
                tally.Sums.AddTo(cursors[lane].Totals, lane);
            if (!done)
                Rebase();
        }
        for (int lane = 0; lane < cursors.Length; lane++)
        {
            var cursor = cursors[lane];
            (cursor.Block, cursor.From, cursor.To, cursor.Done) = (block, From[lane], To[lane], Entry[lane] > To[lane]);
            if (!cursor.Done)
                cursor.State = Save(lane);
        }
    }

    public void Dispose() => arena.Dispose();

    /// <summary>
    /// For all lanes at once. Lane by lane, long buffers would take longer to load than a short replication takes to run.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void LoadEmpty()
    {
        recursion.Entry[0] = recursion.Entry[1] = L.Double(model.Plant.Arrivals is null ? double.NegativeInfinity : 0);
        foreach (var history in histories)
        {
            for (int lag = 1; lag <= history.Depth; lag++)
                history[recursion.Job - lag][0] = history[recursion.Job - lag][1] = default;
        }
    }

    [MethodImpl(Jit.Hot)]
    private bool MeasureTime(int lanes)
    {
        for (int done = 0; done < model.BlockJobs; done += Chunk)
        {
            int jobs = Math.Min(Chunk, model.BlockJobs - done);
            Run(jobs, clipped: true);
            tally.CountDeparturesInWindow(jobs);
            if (AllEnteredAfter(To, lanes))
                return true;
        }
        return false;
    }

    [MethodImpl(Jit.Hot)]
    private bool MeasureJobs(long block, long warmup, long last, int lanes)
    {
        for (long job = block * model.BlockJobs, end = job + model.BlockJobs; job < end;)
        {
            // A chunk stops where the window opens or closes.
            long edge =
                job < warmup ? warmup
                : job < last ? last
                : end;
            int jobs = (int)Math.Min(Chunk, Math.Min(end, edge) - job);
            if (job == last)
                CopyLastDeparture(recursion.Window + 2);
            Run(jobs, clipped: job >= last || (warmup > 0 && job >= warmup && !AllEnteredAfter(From, lanes)));
            if (job < last)
                tally.CountDepartures(jobs);
            job += jobs;
            if (job > last && AllEnteredAfter(To, lanes))
                return true;
            if (job != warmup)
                continue;
            CopyLastDeparture(recursion.Window);
            tally.Open();
        }
        return false;
    }

    private void CopyLastDeparture(V* bound)
    {
        bound[0] = LastDeparture[0];
        bound[1] = LastDeparture[1];
    }

    [MethodImpl(Jit.Inline)]
    private bool AllEnteredAfter(double* bound, int lanes)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            if (Entry[lane] <= bound[lane])
                return false;
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Run(int jobs, bool clipped)
    {
        draws.Draw(jobs, countRepairs: !clipped);
        recursion.Run(jobs, clipped, drawAhead: false);
        for (int i = 0; clipped && i < recursion.Length; i++)
        {
            if (recursion.Stages[i].Starts != null)
                draws[i].CountRepairsWithin(recursion.Stages[i].Starts, recursion.Window);
        }
    }

    /// <summary>Moves the origin to the last departure. Times then stay small however long the run, and equal states look equal.</summary>
    [MethodImpl(Jit.Hot)]
    private void Rebase()
    {
        V lower = LastDeparture[0],
            upper = LastDeparture[1];
        Shift(recursion.Entry, lower, upper);
        Shift(recursion.Window, lower, upper);
        Shift(recursion.Window + 2, lower, upper);
        foreach (var history in histories)
        {
            for (int lag = 1; lag <= history.Depth; lag++)
                Shift(history[recursion.Job - lag], lower, upper);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Shift(V* time, V lower, V upper)
    {
        time[0] = L.Subtract(time[0], lower);
        time[1] = L.Subtract(time[1], upper);
    }
}
