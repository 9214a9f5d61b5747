using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// What the inner loops hold. The JIT keeps these structs in registers, but not if a field is assigned straight from a
// conditional expression: that exposes the struct's address. So such values pass through a local.
internal sealed unsafe partial class LaneRecursion<L, V>
{
    /// <summary>1 and -1, for <see cref="ILanes{V}.AddSigned"/>.</summary>
    [method: MethodImpl(Jit.Inline)]
    private readonly struct Signs(V plus, V minus)
    {
        public readonly V Plus = plus,
            Minus = minus;
    }

    /// <summary>When a job comes to a station, when the next has room for it, and the work that it brings.</summary>
    [method: MethodImpl(Jit.Inline)]
    private readonly struct Visit(V arrive, V room, V work)
    {
        public readonly V Arrive = arrive,
            Room = room,
            Work = work;
    }

    /// <summary>The jobs that a station serves in a row, as offsets in the histories, and the next one's work.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Row(nint at, nint end, V* work)
    {
        public nint At = at;
        public V* Work = work;

        public readonly bool HasJob
        {
            [MethodImpl(Jit.Inline)]
            get => At < end;
        }

        [MethodImpl(Jit.Inline)]
        public readonly V WorkOf<TNarrow>(int half)
            where TNarrow : struct, IFlag => TNarrow.IsSet ? L.Doubles(Work, half) : Work[half];

        [MethodImpl(Jit.Inline)]
        public void Advance<TNarrow>()
            where TNarrow : struct, IFlag
        {
            Debug.Assert(HasJob);
            int vectors = TNarrow.IsSet ? 1 : 2;
            Work += vectors;
            At += History<V>.Offset(1);
        }
    }

    /// <summary>A station's server and its sums, in half the lanes.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Server(V left, V* sums, int half)
    {
        /// <summary>When the last job left.</summary>
        public V Left = left;

        private V starved = sums[Stage<V>.Starved + half],
            jobs = sums[Stage<V>.Jobs + half],
            worked = sums[Stage<V>.Worked + half];

        /// <typeparam name="TLimits">Whether the raw and finished limits count, as well as the total.</typeparam>
        /// <typeparam name="TBefore">Whether blocking is before service. Not with <typeparamref name="TLimits"/>.</typeparam>
        /// <typeparam name="TClip">Whether only the time within the window is summed.</typeparam>
        [MethodImpl(Jit.Inline)]
        public void Serve<TLimits, TBefore, TClip>(Stage<V>* stage, Row row, int half, Visit job, V* window, Signs sign)
            where TLimits : struct, IFlag
            where TBefore : struct, IFlag
            where TClip : struct, IFlag
        {
            V arrive = TLimits.IsSet ? L.Max(job.Arrive, stage->RawArrive.At(row.At)[half]) : job.Arrive,
                room = job.Room,
                before = Left,
                present = L.Max(arrive, before),
                start = TBefore.IsSet ? L.Max(present, room) : present;
            if (TLimits.IsSet)
            {
                room = L.Max(room, stage->RawRoom.At(row.At)[half]);
                start = StartUnderLimits(stage, row.At, half, arrive, room);
            }
            V finish = L.Add(start, job.Work),
                work = job.Work,
                until = TBefore.IsSet ? finish : L.Max(finish, room);
            Left = until;
            Debug.Assert(L.LessBits(Left, present) == 0, "A job leaves after it came, and after the job before it.");
            if (TLimits.IsSet)
                stage->Finish.At(row.At)[half] = finish;
            if (TClip.IsSet)
            {
                V from = window[half],
                    to = window[2 + half];
                NoteStart(stage, row, half, start, LaneSums<L, V>.IsWithin(start, from, to));
                finish = L.Min(L.Max(finish, from), to);
                work = L.Subtract(finish, L.Min(L.Max(start, from), to));
                arrive = L.Min(L.Max(arrive, from), to);
                until = L.Min(L.Max(until, from), to);
                present = L.Max(arrive, before = L.Min(L.Max(before, from), to));
            }

            if (TLimits.IsSet)
                stage->Sums[Stage<V>.Held + half] = L.Add(stage->Sums[Stage<V>.Held + half], L.Subtract(until, finish));
            starved = L.AddSigned(starved, L.AddSigned(present, before, sign.Minus), sign.Plus);
            jobs = L.AddSigned(jobs, L.AddSigned(until, arrive, sign.Minus), sign.Plus);
            worked = L.AddSigned(worked, work, sign.Plus);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Close(V* sums, int half)
        {
            sums[Stage<V>.Starved + half] = starved;
            sums[Stage<V>.Jobs + half] = jobs;
            sums[Stage<V>.Worked + half] = worked;
        }

        [MethodImpl(Jit.Inline)]
        private static V StartUnderLimits(Stage<V>* stage, nint at, int half, V arrive, V room) =>
            L.Max(
                L.Max(arrive, stage->Finish.At(at - History<V>.Offset(1))[half]),
                stage->BlocksBeforeService ? room : stage->FinishedRoom.At(at)[half]
            );

        [MethodImpl(Jit.Inline)]
        private static void NoteStart(Stage<V>* stage, Row row, int half, V start, V isWithin)
        {
            if (stage->Starts != null)
                stage->Starts[row.Work - stage->Work + half] = start;
            stage->Sums[Stage<V>.Started + half] = L.Add(stage->Sums[Stage<V>.Started + half], L.And(isWithin, L.Double(1)));
        }
    }
}
