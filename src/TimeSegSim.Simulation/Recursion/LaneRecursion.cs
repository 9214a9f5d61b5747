using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Recursion;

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
internal sealed unsafe class LaneRecursion<L, V> where L : struct, ILanes<V> where V : unmanaged
{
    private const int Chunk = WorkDraws<L, V>.Chunk;
    private readonly Blocking blocking;
    private readonly V* gaps;
    private readonly Precedent<V> totalEntry, rawEntry;

    public LaneRecursion(Line line, WorkDraws<L, V> draws, Arena arena)
    {
        (blocking, Length) = (line.Blocking, line.Length);
        gaps = line.Arrivals is null ? null : draws.Gaps;
        Stages = arena.Take<Stage<V>>(Length);
        Entry = arena.Take<V>(2);
        Window = arena.Take<V>(4);
        Flows = arena.Take<V>(2 * Chunk);
        Departures = arena.Take<V>(2 * Chunk);
        var never = new History<V>(arena, 1);
        never.Slots[0] = never.Slots[1] = L.Double(double.NegativeInfinity);
        Precedent<V> Back(History<V> history, int lag) => lag == Limits.None ? new(never, 0) : new(history, lag);

        totalEntry = rawEntry = Back(never, 0);
        for (int i = Length - 1; i >= 0; i--)
        {
            var (station, limits) = (line.Stations[i], line.Stations[i].Limits);
            var leave = new History<V>(arena, RecursionModel.LeaveDepth(station));
            var finish = new History<V>(arena, RecursionModel.FinishDepth(line, station));
            Stages[i] = new Stage<V>
            {
                Leave = leave,
                Finish = finish,
                TotalRoom = totalEntry,
                RawRoom = rawEntry,
                FinishedRoom = Back(leave, limits.Finished),
                BlocksBeforeService = limits.Finished == 0,
                Work = draws.Work(i),
                Sums = arena.Take<V>(Stage<V>.SumCount),
                Starts = station.Failure is null ? null : arena.Take<V>(2 * Chunk),
            };
            (totalEntry, rawEntry) = (Back(leave, limits.Total), Back(finish, limits.Raw < limits.Total ? limits.Raw : Limits.None));
        }
    }

    public int Length { get; }

    public Stage<V>* Stages { get; }

    /// <summary>The number of the next job. It only places times in the histories.</summary>
    public nint Job { get; private set; }

    /// <summary>When the last job entered the line.</summary>
    public V* Entry { get; }

    /// <summary>The start and the end of the measured time.</summary>
    public V* Window { get; }

    /// <summary>Of each job of the last chunk.</summary>
    public V* Flows { get; }

    public V* Departures { get; }

    /// <param name="clipped">Whether times can lie outside <see cref="Window"/>.</param>
    public void Run(int jobs, bool clipped)
    {
        if (clipped) RunRule<Yes>(jobs);
        else RunRule<No>(jobs);
        Job += jobs;
    }

    [MethodImpl(Jit.Inline)]
    public V Clip(V time, int half) => L.Min(L.Max(time, Window[half]), Window[2 + half]);

    /// <summary>Returns the job's leave time.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Serve<TLimits, TBefore, TClip>(Stage<V>* stage, nint job, nint at, int half, V arrive, V* previous, V* next, V* roomAt, V* window)
        where TLimits : struct, IFlag where TBefore : struct, IFlag where TClip : struct, IFlag
    {
        V left = previous[half], room = roomAt[half], present = L.Max(arrive, left), start = TBefore.IsSet ? L.Max(present, room) : present;
        if (TLimits.IsSet)
        {
            room = L.Max(room, stage->RawRoom[job][half]);
            start = L.Max(L.Max(arrive, stage->Finish[job - 1][half]), stage->BlocksBeforeService ? room : stage->FinishedRoom[job][half]);
        }
        V work = stage->Work[at + half], finish = L.Add(start, work), leave = TBefore.IsSet ? finish : L.Max(finish, room), until = leave;
        if (TLimits.IsSet) stage->Finish[job][half] = finish;
        next[half] = leave;

        V* sums = stage->Sums + half;
        if (TClip.IsSet)
        {
            if (stage->Starts != null) stage->Starts[at + half] = start;
            V from = window[half], to = window[2 + half];
            work = L.Subtract(L.Min(L.Max(finish, from), to), L.Min(L.Max(start, from), to));
            arrive = L.Min(L.Max(arrive, from), to);
            left = L.Min(L.Max(left, from), to);
            until = L.Min(L.Max(leave, from), to);
            present = L.Max(arrive, left);
        }
        sums[Stage<V>.Starved] = L.Add(sums[Stage<V>.Starved], L.Subtract(present, left));
        sums[Stage<V>.Jobs] = L.Add(sums[Stage<V>.Jobs], L.Subtract(until, arrive));
        sums[Stage<V>.Worked] = L.Add(sums[Stage<V>.Worked], work);
        return leave;
    }

    private void RunRule<TClip>(int jobs) where TClip : struct, IFlag
    {
        if (blocking == Blocking.Manufacturing) Run<No, No, TClip>(jobs);
        else if (blocking == Blocking.Communication) Run<No, Yes, TClip>(jobs);
        else Run<Yes, No, TClip>(jobs);
    }

    [MethodImpl(Jit.Hot)]
    private void Run<TLimits, TBefore, TClip>(int jobs) where TLimits : struct, IFlag where TBefore : struct, IFlag where TClip : struct, IFlag
    {
        V* window = Window;
        V lowerEntry = Entry[0], upperEntry = Entry[1];
        Stage<V>* end = Stages + Length;
        for (nint at = 0, job = Job; at < 2 * jobs; at += 2, job++)
        {
            lowerEntry = gaps != null ? L.Add(lowerEntry, gaps[at]) : L.Max(totalEntry[job][0], rawEntry[job][0]);
            upperEntry = gaps != null ? L.Add(upperEntry, gaps[at + 1]) : L.Max(totalEntry[job][1], rawEntry[job][1]);
            V lower = lowerEntry, upper = upperEntry;
            for (Stage<V>* stage = Stages; stage < end; stage++)
            {
                V* previous = stage->Leave[job - 1], next = stage->Leave[job], room = stage->TotalRoom[job];
                lower = Serve<TLimits, TBefore, TClip>(stage, job, at, 0, lower, previous, next, room, window);
                upper = Serve<TLimits, TBefore, TClip>(stage, job, at, 1, upper, previous, next, room, window);
            }
            Departures[at] = lower;
            Departures[at + 1] = upper;
            Flows[at] = L.Subtract(lower, lowerEntry);
            Flows[at + 1] = L.Subtract(upper, upperEntry);
        }
        Entry[0] = lowerEntry;
        Entry[1] = upperEntry;
    }
}
