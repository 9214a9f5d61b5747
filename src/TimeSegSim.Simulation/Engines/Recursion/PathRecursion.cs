using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// What the recursion needs of one station on one path. Each pointer but <see cref="Work"/> is indexed by a job's number in the block.
/// </summary>
internal unsafe struct PathStage
{
    public double* Leave,
        Finish,
        Work;

    /// <summary>The times that a job waits for, as in <see cref="Stage{V}"/>.</summary>
    public double* Arrive,
        RawArrive,
        TotalRoom,
        RawRoom,
        FinishedRoom;

    public int LeaveDepth,
        FinishDepth;
    public bool BlocksBeforeService;
}

/// <summary>
/// The recursion of <see cref="LaneRecursion{L, V}"/> for a single path. A block's times are written in a row
/// on tapes, after those of the state, so that their sums can be taken afterwards in vectors.
/// </summary>
internal sealed unsafe class PathRecursion<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>A station serves so few jobs in a row that the processor can overlap them with the next stations'.</summary>
    private const int MostInRow = 4,
        MostVectorsInRow = 4;

    /// <summary>The doubles in the widest vector. Job 0 is aligned to it on every tape, and no vector runs off a tape's end.</summary>
    private const int Alignment = 8;

    private readonly Blocking blocking;
    private readonly int lookahead;
    private readonly bool hasArrivals,
        scans;

    public PathRecursion(Plant plant, int blockJobs, Arena arena)
    {
        (blocking, Length) = (plant.Blocking, plant.Length);
        int vectors = RecursionModel.Lookahead(plant, Math.Min(blockJobs, MostVectorsInRow * Doubles)) / Doubles;
        scans = vectors > 0 && blocking is (Blocking.Manufacturing or Blocking.Communication);
        lookahead = scans ? vectors * Doubles : RecursionModel.Lookahead(plant, MostInRow);
        int tapeLength = Aligned(blockJobs);
        double* Tape(int depth) => arena.Take<double>(Aligned(depth) + tapeLength) + Aligned(depth);
        double* never = Tape(0);
        new Span<double>(never, tapeLength).Fill(double.NegativeInfinity);
        double* Back(double* tape, int lag) => lag == Limits.None ? never : tape - lag;

        hasArrivals = plant.Arrivals is not null;
        Arrivals = Tape(1);
        Stages = arena.Take<PathStage>(Length);
        double* totalRoom = never,
            rawRoom = never;
        for (int i = Length - 1; i >= 0; i--)
        {
            var (station, limits) = (plant.Stations[i], plant.Stations[i].Limits);
            var (leaveDepth, finishDepth) = (RecursionModel.LeaveDepth(station), RecursionModel.FinishDepth(plant, station));
            double* leave = Tape(leaveDepth),
                finish = finishDepth > 0 ? Tape(finishDepth) : never;
            Stages[i] = new PathStage
            {
                Leave = leave,
                Finish = finish,
                RawArrive = never,
                TotalRoom = totalRoom,
                RawRoom = rawRoom,
                FinishedRoom = Back(leave, limits.Finished),
                LeaveDepth = leaveDepth,
                FinishDepth = finishDepth,
                BlocksBeforeService = limits.Finished == 0,
            };
            if (i < Length - 1)
                Stages[i + 1].Arrive = leave;
            totalRoom = Back(leave, limits.Total);
            rawRoom = Back(finish, limits.Raw < limits.Total ? limits.Raw : Limits.None);
        }

        Stages->Arrive = plant.Arrivals is null ? totalRoom : Arrivals;
        Stages->RawArrive = rawRoom;
    }

    public int Length { get; }

    public PathStage* Stages { get; }

    /// <summary>They stay 0 on a line that is never starved.</summary>
    public double* Arrivals { get; }

    private static int Doubles => sizeof(V) / sizeof(double);

    [MethodImpl(Jit.Hot)]
    public void Run(int first, int jobs, double* gaps)
    {
        Debug.Assert(jobs > 0 && (!scans || (first % Doubles == 0 && jobs % Doubles == 0)), "A scan takes whole vectors.");
        double arrival = Arrivals[first - 1];
        for (int j = 0; hasArrivals && j < jobs; j++)
            Arrivals[first + j] = arrival += gaps[j];
        if (scans && blocking == Blocking.Manufacturing)
            Scan<No>(first, jobs);
        else if (scans)
            Scan<Yes>(first, jobs);
        else if (blocking == Blocking.Manufacturing)
            Run<No, No>(first, jobs);
        else if (blocking == Blocking.Communication)
            Run<No, Yes>(first, jobs);
        else
            Run<Yes, No>(first, jobs);
    }

    /// <summary>Moves the state after so many jobs to the start of the tapes, and the origin of time to the last departure.</summary>
    [MethodImpl(Jit.Hot)]
    public void Rewind(int jobs)
    {
        Debug.Assert(LeaveInOrder(jobs));
        double origin = Stages[Length - 1].Leave[jobs - 1];
        for (var stage = Stages; stage < Stages + Length; stage++)
        {
            Rewind(stage->Leave, stage->LeaveDepth, jobs, origin);
            Rewind(stage->Finish, stage->FinishDepth, jobs, origin);
        }

        if (hasArrivals)
            Arrivals[-1] = Arrivals[jobs - 1] - origin;
    }

    private static int Aligned(int doubles) => doubles + Alignment - 1 & -Alignment;

    /// <summary>Whether each job left each station after it came, and after the job before it.</summary>
    private bool LeaveInOrder(int jobs)
    {
        for (var stage = Stages; stage < Stages + Length; stage++)
        {
            for (int job = 0; job < jobs; job++)
            {
                if (stage->Leave[job] < Math.Max(stage->Arrive[job], stage->Leave[job - 1]))
                    return false;
            }
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private static void Rewind(double* tape, int depth, int jobs, double origin)
    {
        double* time = tape - depth;
        for (V shift = L.Double(origin); time + Doubles <= tape; time += Doubles)
            Unsafe.WriteUnaligned(time, L.Subtract(Unsafe.ReadUnaligned<V>(time + jobs), shift));
        for (; time < tape; time++)
            *time = time[jobs] - origin;
    }

    /// <summary>
    /// Where buffers hold a vector of jobs, a station serves them at once. Let c be a job's leave time were the server free,
    /// and S the running sum of the work. Then leave[j] = S[j] + max(the last leave time, c[k] - S[k] for every k up to j).
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Scan<TBefore>(nint first, int jobs)
        where TBefore : struct, IFlag
    {
        nint end = first + jobs,
            step = lookahead;
        for (nint from = first; from < end; from += step)
        {
            nint to = Math.Min(from + step, end);
            for (PathStage* stage = Stages, last = Stages + Length; stage < last; stage++)
            {
                double* leave = stage->Leave,
                    arrive = stage->Arrive,
                    totalRoom = stage->TotalRoom,
                    works = stage->Work - first;

                // A never-starved line's next job comes when the last has left, and these have not left yet.
                if (stage == Stages && !hasArrivals)
                    arrive = stage->RawArrive;
                V left = L.Double(leave[from - 1]);
                for (nint job = from; job < to; job += Doubles)
                {
                    V work = *(V*)(works + job),
                        came = *(V*)(arrive + job),
                        room = Unsafe.ReadUnaligned<V>(totalRoom + job),
                        sums = L.RunningSums(work);
                    V unhindered = TBefore.IsSet ? L.Add(L.Max(came, room), work) : L.Max(L.Add(came, work), room);
                    left = L.Last(*(V*)(leave + job) = L.Add(sums, L.Max(left, L.RunningMaxima(L.Subtract(unhindered, sums)))));
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Run<TLimits, TBefore>(nint first, int jobs)
        where TLimits : struct, IFlag
        where TBefore : struct, IFlag
    {
        nint end = first + jobs,
            step = lookahead;
        for (nint from = first; from < end; from += step)
        {
            nint to = Math.Min(from + step, end);
            for (PathStage* stage = Stages, last = Stages + Length; stage < last; stage++)
            {
                double* leave = stage->Leave,
                    arrive = stage->Arrive,
                    totalRoom = stage->TotalRoom,
                    work = stage->Work - first;
                double left = leave[from - 1];
                nint job = from;
                do
                {
                    double room = totalRoom[job],
                        start = double.MaxNative(left, arrive[job]);
                    if (TBefore.IsSet)
                        start = double.MaxNative(start, room);
                    if (TLimits.IsSet)
                    {
                        room = double.MaxNative(room, stage->RawRoom[job]);
                        double ready = double.MaxNative(double.MaxNative(arrive[job], stage->RawArrive[job]), stage->Finish[job - 1]);
                        start = double.MaxNative(ready, stage->BlocksBeforeService ? room : stage->FinishedRoom[job]);
                    }

                    double finish = start + work[job];
                    if (TLimits.IsSet)
                        stage->Finish[job] = finish;
                    leave[job] = left = TBefore.IsSet ? finish : double.MaxNative(finish, room);
                } while (++job < to);
            }
        }
    }
}
