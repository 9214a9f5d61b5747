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
internal sealed unsafe partial class ScrapRecursion<L, V>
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
        Tokens = arena.Take<Token<V>>(Chunk);
        stages = arena.Take<ScrapStage<V>>(length);
        for (int i = length - 1; i >= 0; i--)
            stages[i] = NewStage(i, arena);
    }

    public static uint RowBytes => 2 * (uint)sizeof(V);

    /// <summary>The start and the end of the measured time, in two vectors each.</summary>
    public V* Window { get; }

    /// <summary>The last one's time.</summary>
    public V* Arrival { get; }

    /// <summary>For each step of the last chunk, as they left the last station.</summary>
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
                for (nint at = from; stage->ChunkStarts != null && !isClipped && at < to; at++)
                    stage->ChunkStarts[at] = Tokens[at].Live;
                if (isClipped || stage->Serve == null)
                    ServeAny(stage, from, to, isClipped);
                else
                    stage->Serve(stage, Tokens, from, to);
            }
        }

        for (int i = 0; i < length; i++)
        {
            if (isClipped)
                draws[i].CountRepairsWithin(stages[i].ChunkStarts, Window);
            else
                draws[i].Breakdowns?.CountAmong((float*)stages[i].ChunkStarts);
        }
    }

    /// <summary>Adds to a station's sums what its steps have only counted.</summary>
    [MethodImpl(Jit.Inline)]
    public static void SettleCounts(ScrapStage<V>* stage, int half)
    {
        V* sums = stage->Sums + half;
        V started = L.Doubles(stage->Counts, half);
        Add(sums + Node<V>.Started, started);
        Add(sums + ScrapStage<V>.Scrapped, L.Subtract(started, L.Doubles(stage->Counts + 1, half)));
        sums[Node<V>.Moved] = L.AddSigned(sums[Node<V>.Moved], started, L.Double(stage->Transport));
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(V* sum, V more) => *sum = L.Add(*sum, more);

    /// <summary>All ones in the word lanes whose job would be good.</summary>
    [MethodImpl(Jit.Inline)]
    private static V IsLucky(V luck, V worst) => L.SignMask(L.SubtractWords(worst, L.ShiftRight(luck, 1)));

    [MethodImpl(Jit.Inline)]
    private void Enter(int steps)
    {
        V* gaps = stages->IsSource ? null : draws.Gaps;
        for (var token = Tokens; token < Tokens + steps; token++)
        {
            (token->Live, token->Row) = (L.Float(1), default);
            for (int half = 0; gaps != null && half < 2; half++)
                token->Time[half] = token->Entered[half] = Arrival[half] = L.Add(Arrival[half], *gaps++);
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
            Freed = Filled(1 + Rows(model.Depths[i]), double.NegativeInfinity) + 2,
            Room = ahead > 0 ? stages[i + 1].Freed : Filled(2, double.NegativeInfinity) + 2,
            Sent = arena.Take<V>(1),
            RoomMask = (Rows(ahead) - 1) * RowBytes,
            RoomLag = (uint)ahead * RowBytes,
            Transport = own.Inputs is [var input] ? model.Samplers.Ticks.Round(input.Transport) : 0,
            WorstLuck = (int)(new Chance(own.Scrap).Words / 2 - 1),
            Work = source.Work,
            Luck = source.Luck,
            Sums = arena.Take<V>(ScrapStage<V>.SumCount),
            Counts = arena.Take<V>(2),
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
