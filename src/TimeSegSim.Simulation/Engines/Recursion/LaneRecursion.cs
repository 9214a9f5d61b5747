using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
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
    private const int Chunk = WorkDraws<L, V>.Chunk;
    private readonly Blocking blocking;
    private readonly V* gaps,
        signs;
    private readonly History<V> arrivals;

    /// <summary>Jobs that a station can serve before it needs a newer time from the next.</summary>
    private readonly int lookahead;

    public LaneRecursion(Plant plant, PlantSamplers samplers, WorkDraws<L, V> draws, Arena arena)
    {
        (blocking, Length) = (plant.Blocking, plant.Length);
        int slack = RecursionModel.Lookahead(plant, Chunk);
        lookahead = (int)Math.Ceiling(Chunk / Math.Ceiling(Chunk / (double)slack));
        Telescopes =
            lookahead >= 4 && blocking == Blocking.Manufacturing && plant.Stations.All(station => station.Limits.Total != Limits.None);
        Stages = arena.Take<Stage<V>>(Length);
        signs = arena.Take<V>(2);
        signs[0] = L.Double(1);
        signs[1] = L.Double(-1);
        Entry = arena.Take<V>(2);
        Window = arena.Take<V>(4);
        var never = new History<V>(arena, 1, 1);
        never.Slots[0] = never.Slots[1] = L.Double(double.NegativeInfinity);
        Precedent<V> Back(History<V> history, int lag) => lag == Limits.None ? new(never, 0) : new(history, lag);

        Precedent<V> totalRoom = Back(never, 0),
            rawRoom = totalRoom;
        for (int i = Length - 1; i >= 0; i--)
        {
            // Flow times are read off the first and last stations after a whole chunk.
            var (station, limits) = (plant.Stations[i], plant.Stations[i].Limits);
            var (leaveDepth, finishDepth) = (RecursionModel.LeaveDepth(station), RecursionModel.FinishDepth(plant, station));
            var leave = new History<V>(
                arena,
                leaveDepth,
                i == 0 ? leaveDepth + Chunk
                    : i == Length - 1 ? Chunk
                    : lookahead
            );
            var finish = new History<V>(arena, finishDepth, i == 0 && finishDepth > 0 ? finishDepth + Chunk : 1);
            Stages[i] = new Stage<V>
            {
                Leave = leave,
                Finish = finish,
                RawArrive = Back(never, 0),
                TotalRoom = totalRoom,
                RawRoom = rawRoom,
                FinishedRoom = Back(leave, limits.Finished),
                BlocksBeforeService = limits.Finished == 0,
                Work = draws.Work(i),
                IsNarrow = draws.IsNarrow(i),
                Generator = draws.ExponentialGenerator(i),
                Exponential = samplers.Services[i].Exponential ?? default,
                Sums = arena.Take<V>(Stage<V>.SumCount),
                Starts = station.Failure is null ? null : arena.Take<V>(2 * Chunk),
            };
            if (i < Length - 1)
                Stages[i + 1].Arrive = Back(leave, 0);
            (totalRoom, rawRoom) = (Back(leave, limits.Total), Back(finish, limits.Raw < limits.Total ? limits.Raw : Limits.None));
        }
        (Stages->Arrive, Stages->RawArrive) = (totalRoom, rawRoom);
        if (plant.Arrivals is null)
            return;
        gaps = draws.Gaps;
        Stages->Arrive = Back(arrivals = new History<V>(arena, 0, Chunk), 0);
    }

    public int Length { get; }

    /// <summary>Whether <see cref="RunTelescoped"/> repays its work for each run of jobs.</summary>
    public bool Telescopes { get; }

    public Stage<V>* Stages { get; }

    /// <summary>The number of the next job. It only places times in the histories.</summary>
    public nint Job { get; private set; }

    /// <summary>When the last job entered the line.</summary>
    public V* Entry { get; }

    /// <summary>The start and the end of the measured time.</summary>
    public V* Window { get; }

    /// <param name="clipped">Whether times can lie outside <see cref="Window"/>.</param>
    /// <param name="drawAhead">Whether to replace exponential work, as it is used, with the next chunk's. Only if it
    /// <see cref="Telescopes"/>.</param>
    [MethodImpl(Jit.Hot)]
    public void Run(int jobs, bool clipped, bool drawAhead)
    {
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
        Entry[0] = Entered(Job - 1, 0);
        Entry[1] = Entered(Job - 1, 1);
    }

    /// <summary>When a job of the last chunk entered the line.</summary>
    [MethodImpl(Jit.Inline)]
    public V Entered(nint job, int half) => L.Max(Stages->Arrive[job][half], Stages->RawArrive[job][half]);

    [MethodImpl(Jit.Inline)]
    public V Clip(V time, int half) => L.Min(L.Max(time, Window[half]), Window[2 + half]);

    /// <summary>Serves one job in half the lanes. <paramref name="left"/> is the last job's leave time, and becomes this one's.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Serve<TLimits, TBefore, TClip>(
        Stage<V>* stage,
        nint at,
        int half,
        V arrive,
        V room,
        V work,
        V* workAt,
        V* window,
        V plus,
        V minus,
        ref V left,
        ref V starved,
        ref V jobs,
        ref V worked
    )
        where TLimits : struct, IFlag
        where TBefore : struct, IFlag
        where TClip : struct, IFlag
    {
        if (TLimits.IsSet)
            arrive = L.Max(arrive, stage->RawArrive.At(at)[half]);
        V before = left,
            present = L.Max(arrive, before),
            start = TBefore.IsSet ? L.Max(present, room) : present;
        if (TLimits.IsSet)
        {
            room = L.Max(room, stage->RawRoom.At(at)[half]);
            start = L.Max(
                L.Max(arrive, stage->Finish.At(at - History<V>.Offset(1))[half]),
                stage->BlocksBeforeService ? room : stage->FinishedRoom.At(at)[half]
            );
        }
        V finish = L.Add(start, work),
            until = left = TBefore.IsSet ? finish : L.Max(finish, room);
        if (TLimits.IsSet)
            stage->Finish.At(at)[half] = finish;
        if (TClip.IsSet)
        {
            if (stage->Starts != null)
                stage->Starts[workAt - stage->Work + half] = start;
            V from = window[half],
                to = window[2 + half];
            work = L.Subtract(L.Min(L.Max(finish, from), to), L.Min(L.Max(start, from), to));
            arrive = L.Min(L.Max(arrive, from), to);
            before = L.Min(L.Max(before, from), to);
            until = L.Min(L.Max(until, from), to);
            present = L.Max(arrive, before);
        }
        starved = L.AddSigned(starved, L.AddSigned(present, before, minus), plus);
        jobs = L.AddSigned(jobs, L.AddSigned(until, arrive, minus), plus);
        worked = L.AddSigned(worked, work, plus);
    }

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
        V plus = signs[0],
            minus = signs[1];
        for (nint done = 0; done < count; done += lookahead)
        {
            nint from = History<V>.Offset(Job + done),
                to = History<V>.Offset(Job + Math.Min(done + lookahead, count));
            for (Stage<V>* stage = Stages, last = Stages + Length; stage < last; stage++)
            {
                if (stage->IsNarrow)
                    RunStation<TLimits, TBefore, TClip, Yes>(stage, from, to, stage->Work + done, plus, minus);
                else
                    RunStation<TLimits, TBefore, TClip, No>(stage, from, to, stage->Work + 2 * done, plus, minus);
            }
        }
    }

    /// <summary>A station serves as many jobs in a row as its buffers allow, with its sums in registers meanwhile.</summary>
    [MethodImpl(Jit.Inline)]
    private void RunStation<TLimits, TBefore, TClip, TNarrow>(Stage<V>* stage, nint at, nint end, V* work, V plus, V minus)
        where TLimits : struct, IFlag
        where TBefore : struct, IFlag
        where TClip : struct, IFlag
        where TNarrow : struct, IFlag
    {
        Precedent<V> arriving = stage->Arrive,
            rooms = stage->TotalRoom;
        History<V> leaving = stage->Leave;
        V* sums = stage->Sums,
            leave = leaving.At(at - History<V>.Offset(1)),
            window = Window;
        V lower = leave[0],
            lowerStarved = sums[Stage<V>.Starved],
            lowerJobs = sums[Stage<V>.Jobs],
            lowerWorked = sums[Stage<V>.Worked];
        V upper = leave[1],
            upperStarved = sums[Stage<V>.Starved + 1],
            upperJobs = sums[Stage<V>.Jobs + 1],
            upperWorked = sums[Stage<V>.Worked + 1];
        do
        {
            V* arrive = arriving.At(at),
                room = rooms.At(at);
            V lowerWork = TNarrow.IsSet ? L.Doubles(work, 0) : work[0],
                upperWork = TNarrow.IsSet ? L.Doubles(work, 1) : work[1];
            Serve<TLimits, TBefore, TClip>(
                stage,
                at,
                0,
                arrive[0],
                room[0],
                lowerWork,
                work,
                window,
                plus,
                minus,
                ref lower,
                ref lowerStarved,
                ref lowerJobs,
                ref lowerWorked
            );
            Serve<TLimits, TBefore, TClip>(
                stage,
                at,
                1,
                arrive[1],
                room[1],
                upperWork,
                work,
                window,
                plus,
                minus,
                ref upper,
                ref upperStarved,
                ref upperJobs,
                ref upperWorked
            );
            leave = leaving.At(at);
            leave[0] = lower;
            leave[1] = upper;
            work += TNarrow.IsSet ? 1 : 2;
            at += History<V>.Offset(1);
        } while (at < end);
        sums[Stage<V>.Starved] = lowerStarved;
        sums[Stage<V>.Starved + 1] = upperStarved;
        sums[Stage<V>.Jobs] = lowerJobs;
        sums[Stage<V>.Jobs + 1] = upperJobs;
        sums[Stage<V>.Worked] = lowerWorked;
        sums[Stage<V>.Worked + 1] = upperWorked;
    }
}
