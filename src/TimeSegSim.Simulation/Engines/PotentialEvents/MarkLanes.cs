using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// <see cref="MarkTable.Draw"/> for every byte lane. Generators live in word lanes, so there are four groups of them:
/// byte lane 4w + g belongs to word w of group g.
/// </summary>
internal sealed unsafe class MarkLanes<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Events drawn at a time. Each has a bit in a 64-bit mask of ties.</summary>
    public const int Chunk = 64;

    /// <summary>As many columns as one <see cref="ILanes{V}.LookUpBytes"/> can choose from.</summary>
    private const int PartBits = 4,
        PartColumns = 1 << PartBits;

    private readonly MarkTable table;
    private readonly Part* parts;
    private readonly V* generators,
        random,
        ties;
    private readonly FourWords[] origins = new FourWords[sizeof(V)];
    private readonly long[] seededAt = new long[sizeof(V)];
    private long drawn;

    public MarkLanes(MarkTable table, Arena arena)
    {
        Debug.Assert(table.FitsBytes && table.Columns >= PartColumns && BitOperations.IsPow2(table.Columns));
        this.table = table;
        generators = arena.Take<V>(16);
        parts = arena.Take<Part>(table.Columns / PartColumns);
        random = arena.Take<V>(Chunk);
        ties = arena.Take<V>(Chunk);
        Marks = arena.Take<V>(Chunk);
        for (int part = 0; part < table.Columns / PartColumns; part++)
        {
            for (int i = 0; i < sizeof(V); i++)
            {
                int column = PartColumns * part + i % PartColumns;
                ((byte*)&parts[part].CutHigh)[i] = table.CutHigh[column];
                ((byte*)&parts[part].CutLow)[i] = table.CutLow[column];
                ((byte*)&parts[part].Alias)[i] = table.Alias[column];
            }
        }
    }

    /// <summary>One vector for each event of the last <see cref="Draw"/>.</summary>
    public V* Marks { get; }

    public void Seed(int lane, FourWords origin)
    {
        Debug.Assert(lane >= 0 && lane < sizeof(V));
        origins[lane] = origin;
        seededAt[lane] = drawn;
        Philox.Place(generators + 4 * (lane % 4), lane / 4, origin);
    }

    /// <summary>Draws up to <see cref="Chunk"/> events, a multiple of four.</summary>
    [MethodImpl(Jit.Hot)]
    public void Draw(int events)
    {
        Debug.Assert(events is >= 0 and <= Chunk && events % 4 == 0);
        ulong tied = 0;
        for (int group = 0; group < 4; group += 2)
            tied |= table.Columns == PartColumns ? Classify<No>(group, events) : Classify<Yes>(group, events);
        if (tied != 0)
            BreakTies(tied);
        Transpose(events);
        drawn += events;
    }

    /// <summary>
    /// Leaves four successive marks in each word, and returns a bit for each vector that may hold a tie. It takes two
    /// groups together, because one generator's steps would wait for each other.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private ulong Classify<TManyColumns>(int group, int events)
        where TManyColumns : struct, IFlag
    {
        V* state = generators + 4 * group,
            marks = Marks;
        var first = FreshWords<L, V>.Open(state);
        var second = FreshWords<L, V>.Open(state + 4);
        V columns = L.Byte((byte)(table.Columns - 1));
        var firstPart = *parts;
        ulong tied = 0;
        for (nint at = group; at < events; at += 4)
        {
            V low = first.NextBytes(),
                high = first.NextBytes(),
                column = L.And(low, columns);
            marks[at] = Mark<TManyColumns>(low, high, column, firstPart, out V gap);
            V nextLow = second.NextBytes(),
                nextHigh = second.NextBytes(),
                nextColumn = L.And(nextLow, columns);
            marks[at + 1] = Mark<TManyColumns>(nextLow, nextHigh, nextColumn, firstPart, out V nextGap);
            if (L.ZeroBytes(L.MinBytes(gap, nextGap)) == 0)
                continue;
            random[at] = column;
            random[at + 1] = nextColumn;
            ties[at] = gap;
            ties[at + 1] = nextGap;
            tied |= 3UL << (int)at;
        }
        first.Close(state);
        second.Close(state + 4);
        return tied;
    }

    /// <summary>The first part is given, so that it stays in registers. The gap is zero where the draw equals its cut.</summary>
    [MethodImpl(Jit.Inline)]
    private V Mark<TManyColumns>(V low, V high, V column, Part first, out V gap)
        where TManyColumns : struct, IFlag
    {
        V index = TManyColumns.IsSet ? L.And(low, L.Byte(PartColumns - 1)) : column;
        V cutHigh = L.LookUpBytes(first.CutHigh, index),
            cutLow = L.LookUpBytes(first.CutLow, index),
            alias = L.LookUpBytes(first.Alias, index);
        if (TManyColumns.IsSet)
        {
            V here = index;
            for (Part* part = parts + 1, end = parts + (table.Columns >> PartBits); part < end; part++)
            {
                here = L.AddBytes(here, L.Byte(PartColumns));
                cutHigh = L.IfEqualBytes(column, here, L.LookUpBytes(part->CutHigh, index), cutHigh);
                cutLow = L.IfEqualBytes(column, here, L.LookUpBytes(part->CutLow, index), cutLow);
                alias = L.IfEqualBytes(column, here, L.LookUpBytes(part->Alias, index), alias);
            }
        }
        gap = L.Or(L.Xor(cutHigh, high), L.Xor(cutLow, low));
        return L.IfEqualBytes(L.IfEqualBytes(cutHigh, high, L.Excess(cutLow, low), L.Excess(cutHigh, high)), default, alias, column);
    }

    [MethodImpl(Jit.Hot)]
    private void BreakTies(ulong tied)
    {
        for (; tied != 0; tied &= tied - 1)
        {
            int at = BitOperations.TrailingZeroCount(tied);
            for (ulong bytes = L.ZeroBytes(ties[at]); bytes != 0; bytes &= bytes - 1)
            {
                int position = BitOperations.TrailingZeroCount(bytes),
                    lane = (position & ~3) + (at & 3);
                long eventNumber = drawn - seededAt[lane] + (at & ~3) + (position & 3);
                ((byte*)(Marks + at))[position] = (byte)table.BreakTie(((byte*)(random + at))[position], origins[lane], eventNumber);
            }
        }
    }

    /// <summary>From four events of one group in each word to one event of four groups.</summary>
    [MethodImpl(Jit.Hot)]
    private void Transpose(int events)
    {
        V evenBytes = L.Word(0x00FF00FF),
            lowHalf = L.Word(0xFFFF);
        for (V* marks = Marks, end = marks + events; marks < end; marks += 4)
        {
            V m0 = marks[0],
                m1 = marks[1],
                m2 = marks[2],
                m3 = marks[3];
            V even01 = L.Select(evenBytes, m0, L.ShiftLeft(m1, 8)),
                odd01 = L.Select(evenBytes, L.ShiftRight(m0, 8), m1);
            V even23 = L.Select(evenBytes, m2, L.ShiftLeft(m3, 8)),
                odd23 = L.Select(evenBytes, L.ShiftRight(m2, 8), m3);
            marks[0] = L.Select(lowHalf, even01, L.ShiftLeft(even23, 16));
            marks[1] = L.Select(lowHalf, odd01, L.ShiftLeft(odd23, 16));
            marks[2] = L.Select(lowHalf, L.ShiftRight(even01, 16), even23);
            marks[3] = L.Select(lowHalf, L.ShiftRight(odd01, 16), odd23);
        }
    }

    /// <summary>The cuts and aliases of <see cref="PartColumns"/> columns, repeated across each vector.</summary>
    private struct Part
    {
        public V CutHigh,
            CutLow,
            Alias;
    }
}
