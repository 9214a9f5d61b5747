using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// Manufacturing blocking with no window to clip to, where a long run spends its time. A job's leave time is the next
// job's "before" and the next station's "arrive", so a run of jobs adds up plain times and takes the differences once.
internal sealed unsafe partial class LaneRecursion<L, V>
{
    /// <summary>The recursion and the draws together need the 32 registers of AVX-512.</summary>
    public static bool CanDrawAhead => sizeof(V) == 64;

    [MethodImpl(Jit.Hot)]
    private void RunTelescoped(int count, bool drawAhead)
    {
        V plus = signs[0];
        for (nint done = 0; done < count; done += lookahead)
        {
            nint from = History<V>.Offset(Job + done),
                to = History<V>.Offset(Job + Math.Min(done + lookahead, count));
            V lowerLeft = default,
                upperLeft = default;
            for (Stage<V>* stage = Stages, last = Stages + Length; stage < last; stage++)
            {
                if (CanDrawAhead && drawAhead && stage->Generator != null)
                    Telescope<Yes, Yes>(stage, from, to, stage->Work + done, plus, ref lowerLeft, ref upperLeft);
                else if (stage->IsNarrow)
                    Telescope<Yes, No>(stage, from, to, stage->Work + done, plus, ref lowerLeft, ref upperLeft);
                else
                    Telescope<No, No>(stage, from, to, stage->Work + 2 * done, plus, ref lowerLeft, ref upperLeft);
            }

            // No station has summed the first one's arrivals.
            var entering = Stages->Arrive;
            V* jobs = Stages->Sums + Stage<V>.Jobs;
            V lower = jobs[0],
                upper = jobs[1];
            for (nint at = from; at < to; at += History<V>.Offset(1))
            {
                lower = L.Subtract(lower, entering.At(at)[0]);
                upper = L.Subtract(upper, entering.At(at)[1]);
            }
            jobs[0] = lower;
            jobs[1] = upper;
        }
    }

    /// <summary>
    /// Takes the sums of the leave times at the station before, and replaces them with this one's. The recursion waits on
    /// its own chain of maxima, so drawing the next chunk's work in the same loop costs much less than in one of its own.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static void Telescope<TNarrow, TDraws>(Stage<V>* stage, nint at, nint end, V* work, V plus, ref V lowerLeft, ref V upperLeft)
        where TNarrow : struct, IFlag
        where TDraws : struct, IFlag
    {
        Reel<V> arrive = stage->Arrive.From(at),
            room = stage->TotalRoom.From(at),
            leave = stage->Leave.From(at - History<V>.Offset(1));
        V* sums = stage->Sums;
        V lower = leave.Lower,
            lowerStarved = L.Subtract(sums[Stage<V>.Starved], lower),
            lowerWorked = sums[Stage<V>.Worked];
        V upper = leave.Upper,
            upperStarved = L.Subtract(sums[Stage<V>.Starved + 1], upper),
            upperWorked = sums[Stage<V>.Worked + 1];
        V lowerJobs = L.Subtract(sums[Stage<V>.Jobs], lowerLeft),
            upperJobs = L.Subtract(sums[Stage<V>.Jobs + 1], upperLeft);
        lowerLeft = upperLeft = default;
        var words = TDraws.IsSet ? FreshWords<L, V>.Open(stage->Generator) : default;
        V k = default,
            r = default;
        if (TDraws.IsSet)
            stage->Exponential.Reduce<L, V>(words.Next(), out k, out r);
        while (true)
        {
            V lowerWork = TNarrow.IsSet ? L.Doubles(work, 0) : work[0],
                upperWork = TNarrow.IsSet ? L.Doubles(work, 1) : work[1];

            // Written out for each half: through a helper, the JIT no longer folds the reels' addresses into the maxima.
            V start = L.Max(lower, arrive.Lower);
            lower = L.Max(L.Add(start, lowerWork), room.Lower);
            Sum(start, lower, lowerWork, plus, ref lowerStarved, ref lowerLeft, ref lowerWorked);
            start = L.Max(upper, arrive.Upper);
            upper = L.Max(L.Add(start, upperWork), room.Upper);
            Sum(start, upper, upperWork, plus, ref upperStarved, ref upperLeft, ref upperWorked);
            arrive.Advance();
            room.Advance();
            leave.Advance();
            leave.Lower = lower;
            leave.Upper = upper;
            if (TDraws.IsSet)
                *work = stage->Exponential.Finish<L, V>(k, r);
            work += TNarrow.IsSet ? 1 : 2;
            if ((at += History<V>.Offset(1)) >= end)
                break;
            if (TDraws.IsSet)
                stage->Exponential.Reduce<L, V>(words.Next(), out k, out r);
        }

        if (TDraws.IsSet)
            words.Close(stage->Generator);
        sums[Stage<V>.Starved] = L.Add(L.Subtract(lowerStarved, lowerLeft), lower);
        sums[Stage<V>.Starved + 1] = L.Add(L.Subtract(upperStarved, upperLeft), upper);
        sums[Stage<V>.Jobs] = L.Add(lowerJobs, lowerLeft);
        sums[Stage<V>.Jobs + 1] = L.Add(upperJobs, upperLeft);
        sums[Stage<V>.Worked] = lowerWorked;
        sums[Stage<V>.Worked + 1] = upperWorked;
    }

    [MethodImpl(Jit.Inline)]
    private static void Sum(V start, V left, V work, V plus, ref V starts, ref V leaves, ref V worked)
    {
        starts = L.AddSigned(starts, start, plus);
        leaves = L.AddSigned(leaves, left, plus);
        worked = L.AddSigned(worked, work, plus);
    }
}
