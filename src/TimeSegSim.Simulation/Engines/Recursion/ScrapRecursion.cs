using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// The recursion of a row with scrap, one path in each lane. A station takes at most one job in a step, and hands at most one on.
/// A scrapped job frees its server and its place as it finishes, so the n-th start takes the n-th time at which a server comes free,
/// and the n-th job to come waits for the (n - buffer)-th.
/// </summary>
internal sealed unsafe class ScrapRecursion<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Chunk = WorkSource.Chunk;

    /// <summary>A start that is beyond any window.</summary>
    private const double NoStart = 1e300;

    private readonly ScrapModel model;
    private readonly GraphDraws<L, V> draws;
    private readonly ScrapStage<V>* stages;
    private readonly int length;

    public ScrapRecursion(ScrapModel model, GraphDraws<L, V> draws, Arena arena)
    {
        (this.model, this.draws, length) = (model, draws, model.Plant.Length);
        Window = arena.Take<V>(4);
        Arrival = arena.Take<V>(2);
        Tokens = arena.Take<Token<V>>(2 * Chunk);
        stages = arena.Take<ScrapStage<V>>(length);
        for (int i = length - 1; i >= 0; i--)
            stages[i] = NewStage(i, arena);
    }

    public static uint RowBytes => 2 * (uint)sizeof(V);

    /// <summary>The start and the end of the measured time, in two vectors each.</summary>
    public V* Window { get; }

    /// <summary>The last one's time.</summary>
    public V* Arrival { get; }

    /// <summary>Two for each step of the last chunk, as they left the last station.</summary>
    public Token<V>* Tokens { get; }

    public ScrapStage<V>* this[int station] => stages + station;

    /// <summary>Takes the chunk that has been drawn, and counts its repairs.</summary>
    [MethodImpl(Jit.Hot)]
    public void Run(int steps, bool isClipped)
    {
        Enter(steps);
        for (nint from = 0, row = model.Row; from < steps; from += row)
        {
            nint to = Math.Min(from + row, steps);
            for (var stage = stages; stage < stages + length; stage++)
            {
                for (nint at = 2 * from; stage->ChunkStarts != null && !isClipped && at < 2 * to; at++)
                    stage->ChunkStarts[at] = Tokens[at].Live;
                for (int half = 0; half < 2; half++)
                {
                    if (isClipped || stage->Serve == null)
                        ServeAny(stage, from, to, half, isClipped);
                    else
                        stage->Serve(stage, Tokens, from, to, half);
                }
            }
        }

        for (int i = 0; i < length; i++)
        {
            if (isClipped)
                draws[i].CountRepairsWithin(stages[i].ChunkStarts, Window);
            else
                draws[i].Breakdowns?.CountAmong((long*)stages[i].ChunkStarts);
        }
    }

    /// <summary>One server, which needs no lists. Where a lane has no job, its times are minus infinity and its work is 0.</summary>
    [MethodImpl(Jit.Hot)]
    private static void ServeAlone<TNarrow, TSource, TConveyed>(ScrapStage<V>* stage, Token<V>* tokens, nint from, nint to, int half)
        where TNarrow : struct, IFlag
        where TSource : struct, IFlag
        where TConveyed : struct, IFlag
    {
        V* sums = stage->Sums + half,
            work = TNarrow.IsSet ? (V*)((byte*)(stage->Work + from) + half * sizeof(V) / 2) : stage->Work + 2 * from + half,
            luck = (V*)((byte*)(stage->Luck + from) + half * sizeof(V) / 2);
        byte* room = (byte*)(stage->Room + half),
            freed = (byte*)(stage->Freed + half);
        V worst = L.Double(stage->WorstLuck),
            transport = TConveyed.IsSet ? L.Double(stage->Transport) : default,
            mask = L.Word(stage->RoomMask),
            lag = L.Word(stage->RoomLag);
        V left = stage->Free[half],
            sent = stage->Sent[half],
            worked = default,
            blocked = default,
            waited = default,
            started = default,
            passed = default;
        for (Token<V>* token = tokens + 2 * from + half, end = tokens + 2 * to; token < end; token += 2, luck++)
        {
            V live = token->Live,
                good = L.And(live, L.Less(worst, L.Doubles(luck, 0))),
                cap = L.Xor(L.Double(double.NegativeInfinity), L.And(good, L.Double(-0.0)));
            token->Awaited = L.And(L.SubtractWords(sent, lag), mask);
            V ready = TConveyed.IsSet ? L.Add(token->Time, transport) : token->Time,
                start = TSource.IsSet ? token->Entered = left : L.Max(left, ready),
                time = L.And(live, TNarrow.IsSet ? L.Doubles(work, 0) : *work),
                finish = L.Add(start, time);
            left = L.Max(finish, L.Min(L.Gather(room, &token->Awaited), cap));
            if (!TSource.IsSet)
            {
                L.Scatter(freed, &token->Row, left);
                waited = L.Add(waited, L.And(live, L.Subtract(start, ready)));
            }

            worked = L.Add(worked, time);
            blocked = L.Add(blocked, L.Subtract(left, finish));
            started = L.SubtractWords(started, live);
            passed = L.SubtractWords(passed, good);
            token->Live = good;
            token->Time = L.Min(left, cap);
            token->Row = sent;
            sent = L.And(L.AddWords(sent, L.And(good, L.Word(RowBytes))), mask);
            int vectors = TNarrow.IsSet ? 1 : 2;
            work += vectors;
        }

        (started, passed) = (Counted(started), Counted(passed));
        Add(sums + Node<V>.Starved, L.Subtract(L.Subtract(left, stage->Free[half]), L.Add(worked, blocked)));
        Add(sums + Node<V>.Worked, worked);
        Add(sums + Node<V>.Blocked, blocked);
        Add(sums + Node<V>.Waited, waited);
        Add(sums + Node<V>.Started, started);
        Add(sums + ScrapStage<V>.Scrapped, L.Subtract(started, passed));
        if (TConveyed.IsSet)
            sums[Node<V>.Moved] = L.AddSigned(sums[Node<V>.Moved], started, transport);
        (stage->Free[half], stage->Sent[half]) = (left, sent);
    }

    /// <summary>The count in each lane's upper word, as a double: the last bits of 2^52 count in ones.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Counted(V words) => L.Subtract(L.Or(L.OddWordsDown(words), L.Double(1L << 52)), L.Double(1L << 52));

    [MethodImpl(Jit.Inline)]
    private static void Add(V* sum, V more) => *sum = L.Add(*sum, more);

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

    /// <summary>
    /// Any number of servers, with every interval clipped. A good job is handed on once its finish comes before every known free
    /// time, since no later start can then pass it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void ServeAny(ScrapStage<V>* stage, nint from, nint to, int half, bool keepsStarts)
    {
        V* sums = stage->Sums + half,
            free = stage->Free + half,
            pending = stage->Pending + half,
            tags = stage->Tags + half;
        V opens = Window[half],
            closes = Window[2 + half],
            never = L.Double(double.PositiveInfinity);
        void Count(int sum, V mask, V begins, V ends) =>
            Add(sums + sum, L.And(mask, L.Subtract(L.Min(L.Max(ends, opens), closes), L.Min(L.Max(begins, opens), closes))));
        for (nint step = from; step < to; step++)
        {
            var token = Tokens + 2 * step + half;
            V live = token->Live,
                good = L.And(live, L.Less(L.Double(stage->WorstLuck), L.Doubles(stage->Luck + step, half))),
                bad = L.Xor(live, good),
                sent = stage->IsSource ? *free : token->Time,
                ready = L.Add(sent, L.Double(stage->Transport)),
                start = L.Max(*free, ready),
                finish = L.Add(start, stage->IsNarrow ? L.Doubles(stage->Work + step, half) : stage->Work[2 * step + half]);
            Count(Node<V>.Moved, live, sent, ready);
            Count(Node<V>.Waited, live, ready, start);
            Count(Node<V>.Starved, live, *free, start);
            Count(Node<V>.Worked, live, start, finish);
            Add(sums + Node<V>.Started, L.And(L.And(live, LaneSums<L, V>.IsWithin(start, opens, closes)), L.Double(1)));
            Add(sums + ScrapStage<V>.Scrapped, L.And(L.And(bad, LaneSums<L, V>.IsWithin(finish, opens, closes)), L.Double(1)));
            if (keepsStarts && stage->ChunkStarts != null)
                stage->ChunkStarts[2 * step + half] = L.Select(live, start, L.Double(NoStart));
            Pop(free, stage->Servers, live);
            Insert(free, stage->Servers, L.Select(bad, finish, never));
            InsertTag(pending, tags, stage->Servers, L.Select(good, finish, never), stage->IsSource ? start : token->Entered);
            Insert(pending, stage->Servers, L.Select(good, finish, never));

            V goes = L.Less(*pending, *free);
            token->Awaited = L.And(L.SubtractWords(stage->Sent[half], L.Word(stage->RoomLag)), L.Word(stage->RoomMask));
            V leave = L.Max(*pending, L.Gather((byte*)(stage->Room + half), &token->Awaited));
            Count(Node<V>.Blocked, goes, *pending, leave);
            Insert(free, stage->Servers, L.Select(goes, leave, never));
            L.Scatter((byte*)(stage->Freed + half), &token->Row, *free);
            (token->Live, token->Entered, token->Row) = (goes, *tags, stage->Sent[half]);
            token->Time = L.Select(goes, leave, L.Double(double.NegativeInfinity));
            Pop(pending, stage->Servers, goes);
            Pop(tags, stage->Servers, goes);
            stage->Sent[half] = L.And(L.AddWords(stage->Sent[half], L.And(goes, L.Word(RowBytes))), L.Word(stage->RoomMask));
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Enter(int steps)
    {
        V* gaps = stages->IsSource ? null : draws.Gaps;
        for (int at = 0; at < 2 * steps; at++)
        {
            (Tokens[at].Live, Tokens[at].Row) = (L.Word(uint.MaxValue), default);
            if (gaps != null)
                Tokens[at].Time = Tokens[at].Entered = Arrival[at & 1] = L.Add(Arrival[at & 1], gaps[at]);
        }
    }

    /// <summary>The next station's must have been made.</summary>
    private ScrapStage<V> NewStage(int i, Arena arena)
    {
        V* Filled(long times, double time)
        {
            V* all = arena.Take<V>(2 * times);
            new Span<V>(all, 2 * (int)times).Fill(L.Double(time));
            return all;
        }

        // A lane without a job writes to the row that its next one will have, so a ring has one more than it needs.
        static uint Rows(int depth) => BitOperations.RoundUpToPowerOf2((uint)depth + 1);
        var (own, source, ahead) = (model.Plant.Stations[i], draws[i], i + 1 < length ? model.Depths[i + 1] : 0);
        bool isSource = i == 0 && model.Plant.Arrivals is null;
        return new ScrapStage<V>
        {
            Servers = own.Servers,
            Free = Filled(own.Servers + 1, double.PositiveInfinity),
            Pending = Filled(own.Servers + 1, double.PositiveInfinity),
            Tags = Filled(own.Servers + 1, double.PositiveInfinity),
            Freed = Filled(Rows(model.Depths[i]), 0),
            Room = ahead > 0 ? stages[i + 1].Freed : Filled(1, double.NegativeInfinity),
            Sent = arena.Take<V>(2),
            RoomMask = (Rows(ahead) - 1) * RowBytes,
            RoomLag = (uint)ahead * RowBytes,
            Transport = own.Inputs is [var input] ? model.Samplers.Ticks.Round(input.Transport) : 0,
            WorstLuck = new Chance(own.Scrap).Words / 2 - 0.5,
            Work = source.Work,
            Luck = source.Luck,
            Sums = arena.Take<V>(ScrapStage<V>.SumCount),
            IsNarrow = source.IsNarrow,
            IsSource = isSource,
            ChunkStarts = own.Failures.Count == 0 ? null : arena.Take<V>(2 * Chunk),
            Serve =
                own.Servers > 1 ? null
                : isSource ? source.IsNarrow ? &ServeAlone<Yes, Yes, No> : &ServeAlone<No, Yes, No>
                : own.Inputs is [{ Transport: > 0 }] ? source.IsNarrow ? &ServeAlone<Yes, No, Yes> : &ServeAlone<No, No, Yes>
                : source.IsNarrow ? &ServeAlone<Yes, No, No> : &ServeAlone<No, No, No>,
        };
    }
}
