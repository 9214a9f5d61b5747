using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// One lane of <see cref="RecursionKernel{L, V}"/>, for a run that is not cut in time. Its lanes hold successive jobs.
/// </summary>
internal sealed unsafe class PathKernel<L, V> : IBlockKernel
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Chunk = PathDraws<L, V>.Chunk,
        Starved = 0,
        Jobs = 1,
        Worked = 2,
        Held = 3,
        SumCount = 4;

    /// <summary>Doubles hold every whole number below this.</summary>
    private const long ExactBelow = 1L << 53;

    private readonly Arena arena = new();
    private readonly RecursionModel model;
    private readonly PathDraws<L, V> draws;
    private readonly PathRecursion<L, V> recursion;
    private readonly V* running,
        used;
    private readonly long[] sums;
    private RecursionKernel<L, V>? lanes;
    private bool isExact;

    public PathKernel(RecursionModel model)
    {
        Debug.Assert(BitOperations.IsPow2(model.BlockJobs));
        (this.model, sums) = (model, new long[model.Columns]);
        draws = new PathDraws<L, V>(model, arena);
        recursion = new PathRecursion<L, V>(model.Plant, model.BlockJobs, arena);
        for (int i = 0; i < recursion.Length; i++)
            recursion.Stages[i].Work = draws.Work(i);
        running = arena.Take<V>(SumCount * recursion.Length);
        used = arena.Take<V>(1);
        new Span<long>(used, Math.Min(model.BlockJobs, Doubles)).Fill(-1);
    }

    public int Lanes => 1;

    private static int Doubles => sizeof(V) / sizeof(double);

    public void Load(int lane, long[] state)
    {
        Debug.Assert(lane == 0 && state.Length == model.Empty.Length);
        recursion.Arrivals[-1] = StateTime.Ticks(state[0]);
        int at = 1;
        for (var stage = recursion.Stages; stage < recursion.Stages + recursion.Length; stage++)
        {
            for (int lag = 1; lag <= stage->LeaveDepth; lag++)
                stage->Leave[-lag] = StateTime.Ticks(state[at++]);
            for (int lag = 1; lag <= stage->FinishDepth; lag++)
                stage->Finish[-lag] = StateTime.Ticks(state[at++]);
        }
        Debug.Assert(recursion.Stages[recursion.Length - 1].Leave[-1] == 0, "A state's origin is its last departure.");
    }

    public long[] Save(int lane)
    {
        long[] state = new long[model.Empty.Length];
        state[0] = StateTime.Of(recursion.Arrivals[-1]);
        int at = 1;
        for (var stage = recursion.Stages; stage < recursion.Stages + recursion.Length; stage++)
        {
            for (int lag = 1; lag <= stage->LeaveDepth; lag++)
                state[at++] = StateTime.Of(stage->Leave[-lag]);
            for (int lag = 1; lag <= stage->FinishDepth; lag++)
                state[at++] = StateTime.Of(stage->Finish[-lag]);
        }

        return state;
    }

    public void AddSums(int lane, Span<Int128> into, int sign = 1)
    {
        if (isExact)
            Ledger.Add(sums, into, sign);
        else
            lanes?.AddSums(0, into, sign);
    }

    [MethodImpl(Jit.Hot)]
    public void Advance(ReadOnlySpan<BlockKey> keys)
    {
        Debug.Assert(keys.Length == 1);
        draws.BeginBlock(keys[0]);
        Array.Clear(sums);
        new Span<V>(running, SumCount * recursion.Length).Clear();
        for (int done = 0, jobs = Math.Min(Chunk, model.BlockJobs); done < model.BlockJobs; done += jobs)
        {
            draws.Draw(jobs);
            recursion.Run(done, jobs, draws.Gaps);
            Count(done, jobs);
            if (model.Layout.HasHistogram)
                CountFlowTimes(done, jobs);
        }

        isExact = Close();
        if (isExact)
            recursion.Rewind(model.BlockJobs);
        else
            RepeatInLane(keys);
    }

    public void Dispose()
    {
        lanes?.Dispose();
        arena.Dispose();
    }

    [MethodImpl(Jit.Inline)]
    private static V At(double* times) => Unsafe.ReadUnaligned<V>(times);

    [MethodImpl(Jit.Inline)]
    private static double Total(V* lanes)
    {
        double total = 0;
        for (int lane = 0; lane < Doubles; lane++)
            total += ((double*)lanes)[lane];
        return total;
    }

    /// <summary>A block is a power of two of jobs, so it fills whole vectors, or the <see cref="used"/> part of one.</summary>
    [MethodImpl(Jit.Hot)]
    private void Count(int first, int jobs)
    {
        V* sum = running;
        for (PathStage* stage = recursion.Stages, last = stage + recursion.Length; stage < last; stage++, sum += SumCount)
        {
            double* leave = stage->Leave + first,
                arrive = stage->Arrive + first,
                rawArrive = stage->RawArrive + first,
                work = stage->Work;
            V starved = sum[Starved],
                present = sum[Jobs],
                worked = sum[Worked];
            for (nint job = 0; job < jobs; job += Doubles)
            {
                V came = L.Max(At(arrive + job), At(rawArrive + job));
                starved = L.Add(starved, L.Max(L.Subtract(came, At(leave + job - 1)), default));
                present = L.Add(present, L.Subtract(At(leave + job), came));
                worked = L.Add(worked, At(work + job));
            }

            sum[Starved] = L.And(starved, *used);
            sum[Jobs] = L.And(present, *used);
            sum[Worked] = L.And(worked, *used);
            if (stage->FinishDepth == 0)
                continue;
            V held = sum[Held];
            for (nint job = 0; job < jobs; job += Doubles)
                held = L.Add(held, L.Subtract(At(leave + job), At(stage->Finish + first + job)));
            sum[Held] = L.And(held, *used);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void CountFlowTimes(int first, int jobs)
    {
        var histogram = sums.AsSpan(model.Layout.Histogram);
        double* leave = recursion.Stages[recursion.Length - 1].Leave,
            arrive = recursion.Stages->Arrive,
            rawArrive = recursion.Stages->RawArrive;
        for (int job = first; job < first + jobs; job++)
            histogram[SumLayout.BucketOf(leave[job] - double.MaxNative(arrive[job], rawArrive[job]))]++;
    }

    /// <summary>Completes the sums, and says whether they were small enough to be exact in any order of adding.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Close()
    {
        var entrance = recursion.Stages;
        double flow = 0,
            largest = 0,
            elapsed = recursion.Stages[recursion.Length - 1].Leave[model.BlockJobs - 1];
        for (int i = 0; i < recursion.Length; i++)
        {
            var station = sums.AsSpan(SumLayout.Of(i));
            double* leave = recursion.Stages[i].Leave;
            double worked = Total(running + SumCount * i + Worked),
                starved = Total(running + SumCount * i + Starved),
                jobs = Total(running + SumCount * i + Jobs);
            station[SumLayout.Busy] = (long)(worked - draws.Down(i));
            station[SumLayout.Down] = (long)draws.Down(i);
            station[SumLayout.Blocked] = (long)(leave[model.BlockJobs - 1] - leave[-1] - worked - starved);
            station[SumLayout.Starved] = (long)starved;
            station[SumLayout.Jobs] = (long)jobs;
            (flow, largest) = (flow + jobs, Math.Max(largest, jobs));
            if (!model.Layout.HasWaits)
                continue;
            double held =
                model.Plant.Blocking == Blocking.Manufacturing ? station[SumLayout.Blocked] : Total(running + SumCount * i + Held);
            (sums[model.Layout.Waited(i)], sums[model.Layout.Started(i)]) = ((long)(jobs - worked - held), model.BlockJobs);
        }

        (sums[SumLayout.Time], sums[SumLayout.Departures], sums[SumLayout.Flow]) = ((long)elapsed, model.BlockJobs, (long)flow);

        // The lanes hold, on the way, the sum of a chunk's times at each of two stations.
        double earliest = Math.Min(recursion.Arrivals[-1], entrance->Leave[-entrance->LeaveDepth]);
        return largest + 2 * WorkSource.Chunk * (elapsed - earliest) < ExactBelow;
    }

    /// <summary>A sum that is rounded must be rounded as the lanes do it, or the result would depend on how the run is cut.</summary>
    private void RepeatInLane(ReadOnlySpan<BlockKey> keys)
    {
        lanes ??= new RecursionKernel<L, V>(model);
        lanes.Load(0, Save(0));
        lanes.Advance(keys);
        Load(0, lanes.Save(0));
    }
}
