using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// Any number of servers, with every interval clipped. A good job is handed on once its finish comes before every known free time, since
// no later start can then pass it.
internal sealed unsafe partial class ScrapRecursion<L, V>
{
    /// <summary>Takes the first of a list out, in the lanes of a mask.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Pop(V* list, int count, V mask)
    {
        for (V* end = list + 2 * count; list < end; list += 2)
            *list = L.Select(mask, list[2], *list);
    }

    /// <summary>Puts a time into a list that has room for it. Infinity changes nothing.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Insert(V* list, int count, V time)
    {
        for (V* end = list + 2 * count; list < end; list += 2)
        {
            V later = L.Max(*list, time);
            *list = L.Min(*list, time);
            time = later;
        }
    }

    /// <summary>What <see cref="Insert"/> is about to do to a list, done to its tags. Of equal times, the older goes first.</summary>
    [MethodImpl(Jit.Inline)]
    private static void InsertTag(V* list, V* tags, int count, V time, V tag)
    {
        for (int at = 0; at < 2 * count; at += 2)
        {
            V isSooner = L.Less(time, list[at]),
                other = tags[at];
            tags[at] = L.Select(isSooner, tag, other);
            tag = L.Select(isSooner, other, tag);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ServeAny(ScrapStage<V>* stage, nint from, nint to, bool keepsStarts)
    {
        V mask = L.Word(stage->RoomMask);
        var luck = FreshWords<L, V>.Open(stage->Luck);
        for (nint step = from; step < to; step++)
        {
            var token = Tokens + step;
            (token->Came, token->Held, token->Row) = (token->Live, token->Row, *stage->Sent);
            token->Live = L.And(token->Came, IsLucky(luck.Next(), L.Word((uint)stage->WorstLuck)));
            token->Awaited = L.And(L.SubtractWords(token->Row, L.Word(stage->RoomLag)), mask);
            ServeHalf(stage, step, 0, keepsStarts);
            ServeHalf(stage, step, 1, keepsStarts);
            L.Scatter((byte*)stage->Freed, (int*)&token->Held, stage->Free[0], stage->Free[1]);
            *stage->Sent = L.And(L.AddWords(token->Row, L.And(L.SignMask(L.ShiftLeft(token->Live, 2)), L.Word(RowBytes))), mask);
        }

        luck.Close(stage->Luck);
    }

    [MethodImpl(Jit.Inline)]
    private void ServeHalf(ScrapStage<V>* stage, nint step, int half, bool keepsStarts)
    {
        var token = Tokens + step;
        V* sums = stage->Sums + half,
            free = stage->Free + half,
            pending = stage->Pending + half,
            tags = stage->Tags + half;
        V opens = Window[half],
            closes = Window[2 + half],
            never = L.Double(double.PositiveInfinity);
        [MethodImpl(Jit.Inline)]
        static V Within(V begins, V ends, V opens, V closes) =>
            L.Subtract(L.Min(L.Max(ends, opens), closes), L.Min(L.Max(begins, opens), closes));
        V live = L.Less(default, L.Doubles(&token->Came, half)),
            good = L.Less(default, L.Doubles(&token->Live, half)),
            bad = L.Xor(live, good),
            sent = stage->IsSource ? *free : token->Time[half],
            ready = L.Add(sent, L.Double(stage->Transport)),
            start = L.Max(*free, ready),
            finish = L.Add(start, stage->IsNarrow ? L.Doubles(stage->Work + step, half) : stage->Work[2 * step + half]);
        Add(sums + Node<V>.Moved, L.And(live, Within(sent, ready, opens, closes)));
        Add(sums + Node<V>.Waited, L.And(live, Within(ready, start, opens, closes)));
        Add(sums + Node<V>.Starved, L.And(live, Within(*free, start, opens, closes)));
        Add(sums + Node<V>.Worked, L.And(live, Within(start, finish, opens, closes)));
        Add(sums + Node<V>.Started, L.And(L.And(live, LaneSums<L, V>.IsWithin(start, opens, closes)), L.Double(1)));
        Add(sums + ScrapStage<V>.Scrapped, L.And(L.And(bad, LaneSums<L, V>.IsWithin(finish, opens, closes)), L.Double(1)));
        if (keepsStarts && stage->ChunkStarts != null)
            stage->ChunkStarts[2 * step + half] = L.Select(live, start, L.Double(NoStart));
        Pop(free, stage->Servers, live);
        Insert(free, stage->Servers, L.Select(bad, finish, never));
        InsertTag(pending, tags, stage->Servers, L.Select(good, finish, never), stage->IsSource ? start : token->Entered[half]);
        Insert(pending, stage->Servers, L.Select(good, finish, never));

        V goes = L.Less(*pending, *free),
            leave = L.Max(*pending, L.Gather((byte*)stage->Room, (int*)&token->Awaited, half));
        Add(sums + Node<V>.Blocked, L.And(goes, Within(*pending, leave, opens, closes)));
        Insert(free, stage->Servers, L.Select(goes, leave, never));
        L.Narrow(&token->Live, half, L.And(goes, L.Double(1)));
        (token->Time[half], token->Entered[half]) = (L.Select(goes, leave, L.Double(-NoStart)), *tags);
        Pop(pending, stage->Servers, goes);
        Pop(tags, stage->Servers, goes);
    }
}
