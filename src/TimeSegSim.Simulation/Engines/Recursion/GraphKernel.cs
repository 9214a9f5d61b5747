using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// Drives a graph's recursion through whole blocks for the stitcher, and through exact windows for replications and cuts.
/// </summary>
internal sealed unsafe class GraphKernel<L, V> : IWindowKernel
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly Arena arena = new();
    private readonly GraphModel model;
    private readonly GraphDraws<L, V> draws;
    private readonly GraphRecursion<L, V> recursion;
    private readonly GraphTally<L, V> tally;
    private readonly GraphState<L, V> state;
    private readonly BlockKey[] cursorKeys = new BlockKey[WorkSource<L, V>.Lanes];

    /// <summary>The lanes that were given the empty plant. Their first steps need the block's draws, and so wait for it.</summary>
    private readonly bool[] isEmpty = new bool[WorkSource<L, V>.Lanes];

    public GraphKernel(GraphModel model)
    {
        this.model = model;
        draws = new GraphDraws<L, V>(model, arena);
        recursion = new GraphRecursion<L, V>(model, draws, arena);
        tally = new GraphTally<L, V>(model, recursion, draws, arena);
        state = new GraphState<L, V>(model, recursion, arena);
    }

    public int Lanes => cursorKeys.Length;

    private double* From => (double*)recursion.Window;

    private double* To => (double*)(recursion.Window + 2);

    private double* LastDeparture => (double*)recursion.Last->Servers;

    public void Load(int lane, long[] state)
    {
        (From[lane], To[lane], isEmpty[lane]) = (double.NegativeInfinity, double.PositiveInfinity, !GraphState<L, V>.HasBegun(state));
        if (!isEmpty[lane])
            this.state.Load(lane, state);
    }

    public long[] Save(int lane) => isEmpty[lane] ? model.Empty : state.Save(lane);

    public void AddSums(int lane, Span<Int128> into, int sign = 1) => tally.Sums.AddTo(into, lane, sign);

    public void Advance(ReadOnlySpan<BlockKey> keys) => Advance(keys, model.BlockJobs);

    [MethodImpl(Jit.Hot)]
    public void Advance(ReadOnlySpan<BlockKey> keys, int jobs)
    {
        BeginBlock(keys);
        for (int count; jobs > 0; jobs -= count)
        {
            recursion.Run(count = draws.Draw(jobs, countRepairs: true));
            tally.CountWhole(count);
        }

        tally.Close();
        state.Rebase();
    }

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
            Load(lane, cursors[lane].State);
            (From[lane], To[lane]) = (cursors[lane].From, cursors[lane].To);
        }

        long block = cursors[0].Block;
        bool done = false;
        for (long end = block + blocks; block < end && !done; block++)
        {
            done = MeasureBlock(KeysOf(cursors, block), window);
            for (int lane = 0; lane < cursors.Length; lane++)
                AddSums(lane, cursors[lane].Totals);
            if (!done)
                state.Rebase();
        }

        for (int lane = 0; lane < cursors.Length; lane++)
        {
            var cursor = cursors[lane];
            (cursor.Block, cursor.From, cursor.To, cursor.Done) = (block, From[lane], To[lane], done);
            if (!done)
                cursor.State = Save(lane);
        }
    }

    public void Dispose() => arena.Dispose();

    [MethodImpl(Jit.Hot)]
    private void BeginBlock(ReadOnlySpan<BlockKey> keys)
    {
        tally.Open();
        var empties = isEmpty.AsSpan(0, keys.Length);
        draws.BeginBlock(keys, areAhead: !empties.Contains(true));
        if (!empties.Contains(true))
            return;

        // The first steps take all lanes along, so the others are put aside meanwhile.
        long[]?[] aside = new long[keys.Length][];
        for (int lane = 0; lane < keys.Length; lane++)
            aside[lane] = empties[lane] ? null : state.Save(lane);
        recursion.Begin();
        empties.Clear();
        for (int lane = 0; lane < keys.Length; lane++)
        {
            if (aside[lane] is not { } own)
                continue;
            state.Load(lane, own);
            tally.Forget(lane);
        }
    }

    /// <summary>Returns whether all lanes are past their windows.</summary>
    [MethodImpl(Jit.Hot)]
    private bool MeasureBlock(ReadOnlySpan<BlockKey> keys, Window window)
    {
        BeginBlock(keys);
        bool done = false;
        for (long job = keys[0].Block * model.BlockJobs, end = job + model.BlockJobs; job < end && !done;)
        {
            int count = draws.Draw((int)(end - job), countRepairs: false);
            recursion.RunClipped(count);
            tally.CountWithin(window, job, count);
            job += count;
            done = IsPastWindow(keys.Length);
        }

        tally.Close();
        return done;
    }

    [MethodImpl(Jit.Hot)]
    private bool IsPastWindow(int lanes)
    {
        ulong past = 0;
        for (int half = 0; half < 2; half++)
        {
            V settled = recursion.Entered[recursion.Step - 1][half];
            for (int station = 0; station < model.Plant.Length; station++)
                settled = L.Min(settled, recursion[station]->Settled[half]);
            past |= L.LessBits(recursion.Window[2 + half], settled) << (half * Lanes / 2);
        }

        return BitOperations.TrailingZeroCount(~past) >= lanes;
    }

    /// <summary>
    /// Finds when a window in jobs opens and closes. Stations that lead have passed those times before the jobs leave, so the window
    /// cannot be clipped in the same pass. A scout's one total is the time since it set out.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Scout(ReadOnlySpan<Cursor> cursors, Window window, long blocks)
    {
        Cursor[] scouts = [.. cursors.ToArray().Select(cursor => cursor.Scout ?? cursor)];
        for (int lane = 0; lane < scouts.Length; lane++)
            Load(lane, scouts[lane].State);
        var (block, warmup, last) = (scouts[0].Block, (long)window.Warmup, (long)window.End);
        for (long stop = block + blocks; block < stop && block * model.BlockJobs < last; block++)
        {
            BeginBlock(KeysOf(cursors, block));
            for (long job = block * model.BlockJobs, end = Math.Min(last, job + model.BlockJobs); job < end;)
            {
                int count = draws.Draw((int)((job < warmup ? Math.Min(warmup, end) : end) - job), countRepairs: true);
                recursion.Run(count);
                job += count;
                for (int lane = 0; lane < scouts.Length && job == warmup; lane++)
                    scouts[lane].From = (double)scouts[lane].Totals[0] + LastDeparture[lane];
            }

            for (int lane = 0; lane < scouts.Length; lane++)
                scouts[lane].Totals[0] += (Int128)LastDeparture[lane];
            state.Rebase();
        }

        foreach (var (lane, scout) in scouts.Index())
        {
            (scout.Block, scout.Done) = (block, block * model.BlockJobs >= last);
            if (scout.Done)
                (cursors[lane].From, cursors[lane].To) = (scout.From, (double)scout.Totals[0]);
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
