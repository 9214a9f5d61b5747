using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Drives a row with scrap through whole blocks for the stitcher, and through exact windows for replications and cuts.</summary>
internal sealed unsafe class ScrapKernel<L, V> : ScoutedKernel
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly ScrapModel model;
    private readonly GraphDraws<L, V> draws;
    private readonly ScrapRecursion<L, V> recursion;
    private readonly LaneSums<L, V> sums;

    /// <summary>Where each time of one lane's state lies.</summary>
    private readonly double** places;

    /// <summary>The number of each lane's last departure, in a window in jobs.</summary>
    private readonly V* departed;

    public ScrapKernel(ScrapModel model)
        : base(model, WorkSource<L, V>.Lanes)
    {
        this.model = model;
        draws = new GraphDraws<L, V>(model, model.Row, model.StartLead, Arena);
        recursion = new ScrapRecursion<L, V>(model, draws, Arena);
        sums = new LaneSums<L, V>(model.Layout, Arena);
        places = (double**)Arena.Take<nint>(model.Empty.Length);
        departed = Arena.Take<V>(2);

        // Lanes that are not in use run too, and must not spoil the infinities that end the lists.
        for (int lane = 0; lane < Lanes; lane++)
            Load(lane, model.Empty);
    }

    protected override double* Bounds => (double*)recursion.Window;

    protected override double* Origin => (double*)recursion[model.Plant.Length - 1]->Free;

    [MethodImpl(Jit.Hot)]
    public override long[] Save(int lane)
    {
        Find(lane);
        long[] state = new long[model.Empty.Length];
        for (int i = recursion[0]->IsSource ? 1 : 0; i < state.Length; i++)
            state[i] = StateTime.Of(*places[i]);
        return state;
    }

    public override void AddSums(int lane, Span<Int128> into, int sign = 1) => sums.AddTo(into, lane, sign);

    [MethodImpl(Jit.Hot)]
    public override void Advance(ReadOnlySpan<BlockKey> keys, int first, int jobs)
    {
        Open(keys, first);
        for (int count; jobs > 0; jobs -= count)
        {
            recursion.Run(count = draws.Draw(jobs, countRepairs: false), isClipped: false);
            CountWhole(count, 0);
            CountWhole(count, 1);
        }

        Close();
        Rebase();
    }

    [MethodImpl(Jit.Hot)]
    protected override void LoadState(int lane, long[] state)
    {
        Find(lane);
        for (int i = 0; i < state.Length; i++)
            *places[i] = StateTime.Ticks(state[i]);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Rebase()
    {
        V lower = ((V*)Origin)[0],
            upper = ((V*)Origin)[1];
        void Shift(V* times, long count)
        {
            for (V* end = times + 2 * count; times < end; times += 2)
                (times[0], times[1]) = (L.Subtract(times[0], lower), L.Subtract(times[1], upper));
        }

        Shift(recursion.Window, 2);
        Shift(recursion.Arrival, 1);
        for (int i = 0; i < model.Plant.Length; i++)
        {
            var stage = recursion[i];
            Shift(stage->Free, stage->Servers);
            Shift(stage->Pending, stage->Servers - 1);
            Shift(stage->Tags, stage->Servers - 1);
            Shift(stage->Room, stage->RoomMask / ScrapRecursion<L, V>.RowBytes + 1);
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override bool MeasureBlock(ReadOnlySpan<Cursor> cursors, ReadOnlySpan<BlockKey> keys, int first, Window window)
    {
        Open(keys, first);
        for (int lane = 0; lane < cursors.Length; lane++)
            ((double*)departed)[lane] = cursors[lane].Departed;
        bool done = false;
        for (int left = model.BlockJobs - first, count; left > 0 && !done; left -= count)
        {
            recursion.Run(count = draws.Draw(left, countRepairs: false), isClipped: true);
            for (int at = 0, half = 0; at < 2 * count; half = ++at & 1)
            {
                var token = recursion.Tokens + at / 2;
                departed[half] = L.Add(departed[half], L.Doubles(&token->Live, half));
                V isWithin = window.InJobs
                    ? LaneSums<L, V>.IsWithin(departed[half], L.Double(window.Warmup), L.Double(window.End))
                    : LaneSums<L, V>.IsWithin(token->Time[half], recursion.Window[half], recursion.Window[2 + half]);
                sums.Count(Flow(token, half), L.And(Live(token, half), isWithin), half);
            }

            done = IsPastWindow(keys.Length);
        }

        for (int lane = 0; lane < cursors.Length; lane++)
            cursors[lane].Departed = (long)((double*)departed)[lane];
        Close();
        return done;
    }

    [MethodImpl(Jit.Hot)]
    protected override bool ScoutBlock(Cursor[] scouts, ReadOnlySpan<BlockKey> keys, int first, Window window)
    {
        Open(keys, first);
        bool done = false;
        for (int left = model.BlockJobs - first, count; left > 0 && !done; left -= count)
        {
            recursion.Run(count = draws.Draw(left, countRepairs: false), isClipped: false);
            done = true;
            for (int lane = 0; lane < scouts.Length; lane++)
            {
                var scout = scouts[lane];
                for (Token<V>* token = recursion.Tokens, end = token + count; token < end; token++)
                {
                    if (((float*)&token->Live)[lane] != 0)
                        scout.Pass(++scout.Departed, ((double*)&token->Time)[lane], window);
                }

                done &= double.IsFinite(scout.To);
            }
        }

        return done;
    }

    [MethodImpl(Jit.Inline)]
    private static V Live(Token<V>* token, int half) => L.Less(default, L.Doubles(&token->Live, half));

    [MethodImpl(Jit.Inline)]
    private static V Flow(Token<V>* token, int half) => L.Subtract(token->Time[half], token->Entered[half]);

    /// <summary>Counts all of a chunk's departures.</summary>
    [MethodImpl(Jit.Inline)]
    private void CountWhole(int steps, int half)
    {
        V departures = sums[SumLayout.Departures][half],
            flows = sums[SumLayout.Flow][half];
        Token<V>* end = recursion.Tokens + steps;
        for (var token = recursion.Tokens; token < end; token++)
        {
            departures = L.Add(departures, L.Doubles(&token->Live, half));
            flows = L.Add(flows, L.And(Live(token, half), Flow(token, half)));
        }

        (sums[SumLayout.Departures][half], sums[SumLayout.Flow][half]) = (departures, flows);
        for (var token = sums.HasHistogram ? recursion.Tokens : end; token < end; token++)
            sums.CountInHistograms(Flow(token, half), Live(token, half), half);
    }

    /// <summary>Whether every server is free only after the window, and no job is left that finishes within it.</summary>
    [MethodImpl(Jit.Hot)]
    private bool IsPastWindow(int lanes)
    {
        ulong past = 0;
        for (int half = 0; half < 2; half++)
        {
            V settled = recursion[0]->IsSource ? L.Double(double.PositiveInfinity) : recursion.Arrival[half];
            for (int i = 0; i < model.Plant.Length; i++)
                settled = L.Min(settled, L.Min(recursion[i]->Free[half], recursion[i]->Pending[half]));
            past |= L.LessBits(recursion.Window[2 + half], settled) << (half * Lanes / 2);
        }

        return BitOperations.TrailingZeroCount(~past) >= lanes;
    }

    /// <summary>In the order of <see cref="ScrapModel.Empty"/>.</summary>
    [MethodImpl(Jit.Hot)]
    private void Find(int lane)
    {
        double** next = places;
        *next++ = (double*)recursion.Arrival + lane;
        for (int i = 0; i < model.Plant.Length; i++)
        {
            var stage = recursion[i];
            for (int server = 0; server < stage->Servers; server++)
                *next++ = (double*)(stage->Free + 2 * server) + lane;
            for (int server = 0; server < stage->Servers - 1; server++)
            {
                *next++ = (double*)(stage->Pending + 2 * server) + lane;
                *next++ = (double*)(stage->Tags + 2 * server) + lane;
            }

            for (uint lag = 1; lag <= model.Depths[i]; lag++)
            {
                uint row = ((uint*)stage[-1].Sent)[lane] - lag * ScrapRecursion<L, V>.RowBytes & stage[-1].RoomMask;
                *next++ = (double*)((byte*)stage->Freed + row) + lane;
            }
        }

        Debug.Assert(next == places + model.Empty.Length);
    }

    [MethodImpl(Jit.Hot)]
    private void Open(ReadOnlySpan<BlockKey> keys, int first)
    {
        draws.BeginBlock(keys, first, areAhead: true);
        sums.Open();
        for (int i = 0; i < model.Plant.Length; i++)
        {
            new Span<V>(recursion[i]->Sums, ScrapStage<V>.SumCount).Clear();
            draws[i].Down[0] = draws[i].Down[1] = recursion[i]->Counts[0] = recursion[i]->Counts[1] = default;
        }
    }

    /// <summary>A block begins at time 0.</summary>
    [MethodImpl(Jit.Hot)]
    private void Close()
    {
        var layout = model.Layout;
        for (int half = 0; half < 2; half++)
        {
            V Clip(V time) => L.Min(L.Max(time, recursion.Window[half]), recursion.Window[2 + half]);
            (sums[SumLayout.Time][half], sums[layout.Wip][half]) = (L.Subtract(Clip(((V*)Origin)[half]), Clip(default)), default);
            for (int i = 0; i < layout.Stations; i++)
            {
                ScrapRecursion<L, V>.SettleCounts(recursion[i], half);
                V* running = recursion[i]->Sums + half;
                sums[layout.Wip][half] = L.Add(sums[layout.Wip][half], sums.SetStation(i, half, running, draws[i].Down[half]));
                sums[layout.Losses(i) + SumLayout.Scrapped][half] = running[ScrapStage<V>.Scrapped];
            }
        }
    }
}
