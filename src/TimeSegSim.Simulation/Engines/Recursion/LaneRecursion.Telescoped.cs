using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// Manufacturing blocking with no window to clip to, where a long run spends its time. A job's leave time is the next
// job's "before" and the next station's "arrive", so a row of jobs adds up plain times and takes the differences once.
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
                    Telescope<Yes, Yes>(stage, new Row(from, to, stage->Work + done), plus, ref lowerLeft, ref upperLeft);
                else if (stage->IsNarrow)
                    Telescope<Yes, No>(stage, new Row(from, to, stage->Work + done), plus, ref lowerLeft, ref upperLeft);
                else
                    Telescope<No, No>(stage, new Row(from, to, stage->Work + 2 * done), plus, ref lowerLeft, ref upperLeft);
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
    private static void Telescope<TNarrow, TDraws>(Stage<V>* stage, Row row, V plus, ref V lowerLeft, ref V upperLeft)
        where TNarrow : struct, IFlag
        where TDraws : struct, IFlag
    {
        Reel<V> arrive = stage->Arrive.From(row.At),
            room = stage->TotalRoom.From(row.At),
            leave = stage->Leave.From(row.At - History<V>.Offset(1));
        V* sums = stage->Sums;
        TelescopedServer lower = new(leave.Lower, sums, 0, lowerLeft),
            upper = new(leave.Upper, sums, 1, upperLeft);
        lowerLeft = upperLeft = default;
        var words = TDraws.IsSet ? FreshWords<L, V>.Open(stage->Generator) : default;
        V k = default,
            r = default;
        if (TDraws.IsSet)
            stage->Exponential.Reduce<L, V>(words.Next(), out k, out r);
        while (true)
        {
            V lowerWork = row.WorkOf<TNarrow>(0),
                upperWork = row.WorkOf<TNarrow>(1);

            // Written out for each half: through a helper, the JIT no longer folds the reels' addresses into the maxima.
            V start = L.Max(lower.Left, arrive.Lower);
            lower.Left = L.Max(L.Add(start, lowerWork), room.Lower);
            lower.Sum(start, lowerWork, plus, ref lowerLeft);
            start = L.Max(upper.Left, arrive.Upper);
            upper.Left = L.Max(L.Add(start, upperWork), room.Upper);
            upper.Sum(start, upperWork, plus, ref upperLeft);
            arrive.Advance();
            room.Advance();
            leave.Advance();
            leave.Lower = lower.Left;
            leave.Upper = upper.Left;
            if (TDraws.IsSet)
                *row.Work = stage->Exponential.Finish<L, V>(k, r);
            row.Advance<TNarrow>();
            if (!row.HasJob)
                break;
            if (TDraws.IsSet)
                stage->Exponential.Reduce<L, V>(words.Next(), out k, out r);
        }

        if (TDraws.IsSet)
            words.Close(stage->Generator);
        lower.Close(sums, 0, lowerLeft);
        upper.Close(sums, 1, upperLeft);
    }

    /// <summary>A <see cref="Server"/> whose sums are incomplete until the row's leave times have been added up.</summary>
    /// <param name="arrivals">The sum of the row's leave times at the station before.</param>
    [method: MethodImpl(Jit.Inline)]
    private struct TelescopedServer(V left, V* sums, int half, V arrivals)
    {
        /// <summary>When the last job left.</summary>
        public V Left = left;

        private V starved = L.Subtract(sums[Stage<V>.Starved + half], left),
            worked = sums[Stage<V>.Worked + half];
        private readonly V jobs = L.Subtract(sums[Stage<V>.Jobs + half], arrivals);

        /// <summary>Counts the job that has just <see cref="Left"/>.</summary>
        [MethodImpl(Jit.Inline)]
        public void Sum(V start, V work, V plus, ref V leaves)
        {
            Debug.Assert(L.LessBits(Left, start) == 0, "A job leaves after it started.");
            starved = L.AddSigned(starved, start, plus);
            leaves = L.AddSigned(leaves, Left, plus);
            worked = L.AddSigned(worked, work, plus);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Close(V* sums, int half, V leaves)
        {
            sums[Stage<V>.Starved + half] = L.Add(L.Subtract(starved, leaves), Left);
            sums[Stage<V>.Jobs + half] = L.Add(jobs, leaves);
            sums[Stage<V>.Worked + half] = worked;
        }
    }
}
