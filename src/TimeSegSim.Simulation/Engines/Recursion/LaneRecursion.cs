using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// The departure-time recursion, one path in each lane. For job j at station i, with limits a, b and k:
/// <code>
/// room   = max(finish[j - a(i+1)][i+1], leave[j - k(i+1)][i+1])
/// start  = max(leave[j][i-1], finish[j-1][i], b(i) > 0 ? leave[j - b(i)][i] : room)
/// finish = start + service + repairs
/// leave  = max(finish, room)
/// </code>
/// Ticks are held in doubles, where they are exact up to 2^53 and every instruction set has a maximum.
/// </summary>
internal sealed unsafe partial class LaneRecursion<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Chunk = WorkSource.Chunk;

    /// <summary>Telescoping has a fixed cost for each row of jobs, which a shorter row does not repay.</summary>
    private const int LeastTelescopedRow = 4;

    private readonly Blocking blocking;
    private readonly V* gaps,
        signs;
    private readonly History<V> arrivals;

    /// <summary>Holds minus infinity, for a limit that no job ever waits for.</summary>
    private readonly History<V> never;

    /// <summary>Jobs that a station can serve before it needs a newer time from the next.</summary>
    private readonly int lookahead;

    public LaneRecursion(Plant plant, PlantSamplers samplers, WorkDraws<L, V> draws, Arena arena)
    {
        (blocking, Length) = (plant.Blocking, plant.Length);
        int slack = RecursionModel.Lookahead(plant, Chunk);

        // The fewest rows that the slack allows, made about equally long.
        lookahead = (int)Math.Ceiling(Chunk / Math.Ceiling(Chunk / (double)slack));
        Debug.Assert(lookahead >= 1 && lookahead <= slack);
        Telescopes =
            lookahead >= LeastTelescopedRow
            && blocking == Blocking.Manufacturing
            && plant.Stations.All(station => station.Limits.Total != Limits.None);
        Stages = arena.Take<Stage<V>>(Length);
        signs = arena.Take<V>(2);
        signs[0] = L.Double(1);
        signs[1] = L.Double(-1);
        Entry = arena.Take<V>(2);
        Window = arena.Take<V>(4);
        never = new History<V>(arena, 1, 1);
        never.Slots[0] = never.Slots[1] = L.Double(double.NegativeInfinity);
        for (int i = Length - 1; i >= 0; i--)
            Stages[i] = NewStage(plant, i, samplers.Services[i], draws, arena);
        Link(plant);
        if (plant.Arrivals is null)
            return;
        gaps = draws.Gaps;
        Stages->Arrive = Back(arrivals = new History<V>(arena, 0, Chunk), 0);
    }

    public int Length { get; }

    /// <summary>Whether <see cref="RunTelescoped"/> repays its work for each row of jobs.</summary>
    public bool Telescopes { get; }

    public Stage<V>* Stages { get; }

    /// <summary>The number of the next job. It only places times in the histories.</summary>
    public nint Job { get; private set; }

    /// <summary>The jobs so far that were not clipped, and so are missing from the stages' counts of starts.</summary>
    public nint WholeJobs { get; private set; }

    /// <summary>When the last job entered the line.</summary>
    public V* Entry { get; }

    /// <summary>The start and the end of the measured time, in two vectors each.</summary>
    public V* Window { get; }

    /// <param name="clipped">Whether times can lie outside <see cref="Window"/>.</param>
    /// <param name="drawAhead">Whether to replace exponential work, as it is used, with the next chunk's. Only if it
    /// <see cref="Telescopes"/>.</param>
    [MethodImpl(Jit.Hot)]
    public void Run(int jobs, bool clipped, bool drawAhead)
    {
        Debug.Assert(jobs is > 0 and <= Chunk);
        Debug.Assert(!drawAhead || (CanDrawAhead && Telescopes && !clipped));
        V lower = Entry[0],
            upper = Entry[1];
        for (nint j = 0; gaps != null && j < jobs; j++)
        {
            arrivals[Job + j][0] = lower = L.Add(lower, gaps[2 * j]);
            arrivals[Job + j][1] = upper = L.Add(upper, gaps[2 * j + 1]);
        }
        if (clipped)
            RunRule<Yes>(jobs);
        else if (Telescopes)
            RunTelescoped(jobs, drawAhead);
        else
            RunRule<No>(jobs);
        Job += jobs;
        WholeJobs += clipped ? 0 : jobs;
        Entry[0] = Entered(Job - 1, 0);
        Entry[1] = Entered(Job - 1, 1);
    }

    /// <summary>When a job of the last chunk entered the line.</summary>
    [MethodImpl(Jit.Inline)]
    public V Entered(nint job, int half) => L.Max(Stages->Arrive[job][half], Stages->RawArrive[job][half]);

    [MethodImpl(Jit.Inline)]
    public V Clip(V time, int half) => L.Min(L.Max(time, Window[half]), Window[2 + half]);

    private Stage<V> NewStage(Plant plant, int i, TimeSampler service, WorkDraws<L, V> draws, Arena arena)
    {
        var station = plant.Stations[i];
        var (leaveDepth, finishDepth) = (RecursionModel.LeaveDepth(station), RecursionModel.FinishDepth(plant, station));

        // Flow times are read off the first and last stations after a whole chunk.
        int leavesKept =
            i == 0 ? leaveDepth + Chunk
            : i == Length - 1 ? Chunk
            : lookahead;
        return new Stage<V>
        {
            Leave = new History<V>(arena, leaveDepth, leavesKept),
            Finish = new History<V>(arena, finishDepth, i == 0 && finishDepth > 0 ? finishDepth + Chunk : 1),
            BlocksBeforeService = station.Limits.Finished == 0,
            Work = draws[i].Work,
            IsNarrow = draws[i].IsNarrow,
            Generator = draws[i].IsExponential ? draws[i].Generator : null,
            Exponential = service.Exponential ?? default,
            Sums = arena.Take<V>(Stage<V>.SumCount),
            Starts = station.Failures.Count == 0 ? null : arena.Take<V>(2 * Chunk),
        };
    }

    /// <summary>Points each stage at the times that it waits for. A job comes to the first as soon as there is room.</summary>
    private void Link(Plant plant)
    {
        Precedent<V> totalRoom = Back(never, 0),
            rawRoom = totalRoom;
        for (int i = Length - 1; i >= 0; i--)
        {
            var stage = Stages + i;
            var limits = plant.Stations[i].Limits;
            (stage->TotalRoom, stage->RawRoom, stage->FinishedRoom) = (totalRoom, rawRoom, Back(stage->Leave, limits.Finished));
            totalRoom = Back(stage->Leave, limits.Total);
            rawRoom = Back(stage->Finish, limits.Raw < limits.Total ? limits.Raw : Limits.None);
            (stage->Arrive, stage->RawArrive) = i == 0 ? (totalRoom, rawRoom) : (Back(stage[-1].Leave, 0), Back(never, 0));
        }
    }

    private Precedent<V> Back(History<V> history, int lag) => lag == Limits.None ? new(never, 0) : new(history, lag);

    [MethodImpl(Jit.Inline)]
    private void RunRule<TClip>(int jobs)
        where TClip : struct, IFlag
    {
        if (blocking == Blocking.Manufacturing)
            Run<No, No, TClip>(jobs);
        else if (blocking == Blocking.Communication)
            Run<No, Yes, TClip>(jobs);
        else
            Run<Yes, No, TClip>(jobs);
    }

    [MethodImpl(Jit.Hot)]
    private void Run<TLimits, TBefore, TClip>(int count)
        where TLimits : struct, IFlag
        where TBefore : struct, IFlag
        where TClip : struct, IFlag
    {
        var sign = new Signs(signs[0], signs[1]);
        for (nint done = 0; done < count; done += lookahead)
        {
            nint from = History<V>.Offset(Job + done),
                to = History<V>.Offset(Job + Math.Min(done + lookahead, count));
            for (Stage<V>* stage = Stages, last = Stages + Length; stage < last; stage++)
            {
                if (stage->IsNarrow)
                    RunStation<TLimits, TBefore, TClip, Yes>(stage, new Row(from, to, stage->Work + done), sign);
                else
                    RunStation<TLimits, TBefore, TClip, No>(stage, new Row(from, to, stage->Work + 2 * done), sign);
            }
        }
    }

    /// <summary>A station serves as many jobs in a row as its buffers allow, with its sums in registers meanwhile.</summary>
    [MethodImpl(Jit.Inline)]
    private void RunStation<TLimits, TBefore, TClip, TNarrow>(Stage<V>* stage, Row row, Signs sign)
        where TLimits : struct, IFlag
        where TBefore : struct, IFlag
        where TClip : struct, IFlag
        where TNarrow : struct, IFlag
    {
        Precedent<V> arriving = stage->Arrive,
            rooms = stage->TotalRoom;
        History<V> leaving = stage->Leave;
        V* sums = stage->Sums,
            leave = leaving.At(row.At - History<V>.Offset(1)),
            window = Window;
        Server lower = new(leave[0], sums, 0),
            upper = new(leave[1], sums, 1);
        do
        {
            V* arrive = arriving.At(row.At),
                room = rooms.At(row.At);
            lower.Serve<TLimits, TBefore, TClip>(stage, row, 0, new Visit(arrive[0], room[0], row.WorkOf<TNarrow>(0)), window, sign);
            upper.Serve<TLimits, TBefore, TClip>(stage, row, 1, new Visit(arrive[1], room[1], row.WorkOf<TNarrow>(1)), window, sign);
            leave = leaving.At(row.At);
            leave[0] = lower.Left;
            leave[1] = upper.Left;
            row.Advance<TNarrow>();
        } while (row.HasJob);
        lower.Close(sums, 0);
        upper.Close(sums, 1);
    }
}
