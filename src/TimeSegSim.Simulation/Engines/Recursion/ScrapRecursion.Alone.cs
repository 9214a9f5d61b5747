using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// One server and no window to clip to, where a long run spends its time. A lane without a job takes a task of no length. That may
// move its server's free time on, but never past the coming of its next job, so no time of a real job changes.
internal sealed unsafe partial class ScrapRecursion<L, V>
{
    [MethodImpl(Jit.Hot)]
    private static void ServeAlone<TNarrow, TSource, TConveyed>(ScrapStage<V>* stage, Token<V>* tokens, nint from, nint to)
        where TNarrow : struct, IFlag
        where TSource : struct, IFlag
        where TConveyed : struct, IFlag
    {
        Route(stage, tokens + from, tokens + to);
        V* work = stage->Work + (TNarrow.IsSet ? from : 2 * from);
        byte* room = (byte*)stage->Room,
            freed = (byte*)stage->Freed;
        V transport = TConveyed.IsSet ? L.Double(stage->Transport) : default;
        Server lower = new(stage->Free[0]),
            upper = new(stage->Free[1]);
        for (Token<V>* token = tokens + from, end = tokens + to; token < end; token++)
        {
            // A choice among the arguments would keep the servers out of registers.
            V task = TNarrow.IsSet ? L.Doubles(work, 0) : work[0];
            lower.Serve<TSource, TConveyed>(token, 0, task, room, transport);
            task = TNarrow.IsSet ? L.Doubles(work, 1) : work[1];
            upper.Serve<TSource, TConveyed>(token, 1, task, room, transport);
            if (!TSource.IsSet)
                L.Scatter(freed, (int*)&token->Held, lower.Left, upper.Left);
            int vectors = TNarrow.IsSet ? 1 : 2;
            work += vectors;
        }

        lower.Close(stage, 0);
        upper.Close(stage, 1);
    }

    /// <summary>With one server, which jobs go on and where they go does not depend on any time. So it is found in words.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Route(ScrapStage<V>* stage, Token<V>* token, Token<V>* end)
    {
        var luck = FreshWords<L, V>.Open(stage->Luck);
        V worst = L.Word((uint)stage->WorstLuck),
            mask = L.Word(stage->RoomMask),
            lag = L.Word(stage->RoomLag),
            back = L.Word(0 - RowBytes),
            sent = *stage->Sent,
            started = default,
            passed = default;
        for (; token < end; token++)
        {
            V came = token->Live,
                good = L.And(came, IsLucky(luck.Next(), worst)),
                step = L.And(L.SignMask(L.ShiftLeft(good, 2)), back);
            token->Came = came;
            token->Live = good;
            token->Held = token->Row;
            token->Row = sent;

            // The offset of the row before the ring has every bit of any other's, and more.
            token->Awaited = L.Or(L.And(L.SubtractWords(sent, lag), mask), L.Xor(step, back));
            sent = L.And(L.SubtractWords(sent, step), mask);
            started = L.AddFloats(started, came);
            passed = L.AddFloats(passed, good);
        }

        luck.Close(stage->Luck);
        *stage->Sent = sent;
        stage->Counts[0] = L.AddFloats(stage->Counts[0], started);
        stage->Counts[1] = L.AddFloats(stage->Counts[1], passed);
    }

    /// <summary>A server and a row's sums, in half the lanes.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Server(V left)
    {
        /// <summary>When the last job left.</summary>
        public V Left = left;

        private V worked,
            blocked,
            waited;

        [MethodImpl(Jit.Inline)]
        public void Serve<TSource, TConveyed>(Token<V>* token, int half, V work, byte* room, V transport)
            where TSource : struct, IFlag
            where TConveyed : struct, IFlag
        {
            V* time = (V*)&token->Time + half;
            V came = L.Doubles(&token->Came, half),
                ready = TConveyed.IsSet ? L.Add(*time, transport) : *time,
                start = TSource.IsSet ? Left : L.Max(Left, ready),
                finish = L.AddSigned(start, work, came),
                awaited = L.Gather(room, (int*)&token->Awaited, half);
            Left = L.Max(finish, awaited);
            *time = Left;
            if (TSource.IsSet)
                ((V*)&token->Entered)[half] = start;
            else
                waited = L.AddSigned(waited, L.Subtract(start, ready), came);
            worked = L.AddSigned(worked, work, came);
            blocked = L.Add(blocked, L.Subtract(Left, finish));
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Close(ScrapStage<V>* stage, int half)
        {
            V* sums = stage->Sums + half;
            Add(sums + Node<V>.Starved, L.Subtract(L.Subtract(Left, stage->Free[half]), L.Add(worked, blocked)));
            Add(sums + Node<V>.Worked, worked);
            Add(sums + Node<V>.Blocked, blocked);
            Add(sums + Node<V>.Waited, waited);
            stage->Free[half] = Left;
        }
    }
}
