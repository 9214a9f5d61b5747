using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// Drives a graph's recursion through whole blocks for the stitcher, and through exact windows for replications and cuts.
/// </summary>
internal sealed unsafe class GraphKernel<L, V> : ScoutedKernel
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly GraphModel model;
    private readonly GraphDraws<L, V> draws;
    private readonly GraphRecursion<L, V> recursion;
    private readonly GraphTally<L, V> tally;
    private readonly GraphState<L, V> state;

    /// <summary>The lanes that were given the empty plant. Their first steps need the block's draws, and so wait for it.</summary>
    private readonly bool[] isEmpty = new bool[WorkSource<L, V>.Lanes];

    public GraphKernel(GraphModel model)
        : base(model, WorkSource<L, V>.Lanes)
    {
        this.model = model;
        draws = new GraphDraws<L, V>(model, model.Row, model.StartLead, Arena);
        recursion = new GraphRecursion<L, V>(model, draws, Arena);
        tally = new GraphTally<L, V>(model, recursion, draws, Arena);
        state = new GraphState<L, V>(model, recursion, Arena);
    }

    protected override double* Bounds => (double*)recursion.Window;

    protected override double* Origin => (double*)recursion.Last->Servers;

    public override long[] Save(int lane) => isEmpty[lane] ? model.Empty : state.Save(lane);

    public override void AddSums(int lane, Span<Int128> into, int sign = 1) => tally.Sums.AddTo(into, lane, sign);

    [MethodImpl(Jit.Hot)]
    public override void Advance(ReadOnlySpan<BlockKey> keys, int first, int jobs)
    {
        BeginBlock(keys, first);
        for (int count; jobs > 0; jobs -= count)
        {
            recursion.Run(count = draws.Draw(jobs, countRepairs: true));
            tally.CountWhole(count);
        }

        tally.Close();
        state.Rebase();
    }

    protected override void LoadState(int lane, long[] state)
    {
        isEmpty[lane] = !GraphState<L, V>.HasBegun(state);
        if (!isEmpty[lane])
            this.state.Load(lane, state);
    }

    protected override void Rebase() => state.Rebase();

    [MethodImpl(Jit.Hot)]
    protected override bool MeasureBlock(ReadOnlySpan<Cursor> cursors, ReadOnlySpan<BlockKey> keys, int first, Window window)
    {
        BeginBlock(keys, first);
        bool done = false;
        for (long job = keys[0].Block * model.BlockJobs + first, end = job - first + model.BlockJobs; job < end && !done;)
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
    protected override bool ScoutBlock(Cursor[] scouts, ReadOnlySpan<BlockKey> keys, int first, Window window)
    {
        BeginBlock(keys, first);
        var (job, warmup, last) = (keys[0].Block * model.BlockJobs + first, (long)window.Warmup, (long)window.End);
        for (long end = Math.Min(last, job - first + model.BlockJobs); job < end;)
        {
            int count = draws.Draw((int)((job < warmup ? Math.Min(warmup, end) : end) - job), countRepairs: true);
            recursion.Run(count);
            job += count;
            for (int lane = 0; lane < scouts.Length && (job == warmup || job == last); lane++)
                scouts[lane].Pass(job, Origin[lane], window);
        }

        return job == last;
    }

    [MethodImpl(Jit.Hot)]
    private void BeginBlock(ReadOnlySpan<BlockKey> keys, int first)
    {
        tally.Open();
        var empties = isEmpty.AsSpan(0, keys.Length);
        draws.BeginBlock(keys, first, areAhead: !empties.Contains(true));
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
}
