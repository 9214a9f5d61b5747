using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// One path in each byte lane, for buffers of any size. A level is a word offset plus a byte. The byte is re-centred
/// at every sample, and cannot reach either end of its range before the next one unless that end is real.
/// </summary>
internal sealed unsafe class VectorEventKernel<L, V> : IBlockKernel
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Top = MarkovLine.ByteTop,
        Chunk = MarkLanes<L, V>.Chunk;

    /// <summary>A mark that names no station.</summary>
    private const byte NoEvent = 255;

    /// <summary>Between flushes, a byte counts the samples and half a word sums their levels.</summary>
    private const int SamplesPerFlush = byte.MaxValue;

    private const int BlockedCounter = 0,
        StarvedCounter = 1,
        LevelCounter = 2,
        Counters = 3;
    private readonly Arena arena = new();
    private readonly PotentialEventModel model;
    private readonly MarkLanes<L, V> marks;
    private readonly LaneLine<ByteLevels<L, V>, L, V> line;
    private readonly int gaps;
    private readonly bool hasOffsets;
    private readonly V* levels,
        offsets,
        narrowCounts,
        levelPairs,
        wideCounts,
        departures,
        events;
    private readonly int* mostOffset;
    private readonly long[] sums;

    public VectorEventKernel(PotentialEventModel model)
    {
        Debug.Assert(BitOperations.IsPow2(model.Stride) && model.Stride <= Chunk, "Every chunk begins with a sample.");
        Debug.Assert(model.Stride < Top / 2 - 1, "A centred byte cannot seem full or empty by the next sample.");
        (this.model, gaps, sums) = (model, model.Line.Buffers.Length, new long[model.Columns]);
        marks = new MarkLanes<L, V>(model.Line.Marks, arena);
        line = new LaneLine<ByteLevels<L, V>, L, V>(model.Line, arena);
        levels = arena.Take<V>(gaps);
        offsets = arena.Take<V>(4 * gaps);
        narrowCounts = arena.Take<V>(2 * (gaps + 1));
        levelPairs = arena.Take<V>(2 * gaps);
        wideCounts = arena.Take<V>(4 * Counters * (gaps + 1) + 4);
        departures = wideCounts + 4 * Counters * (gaps + 1);
        events = arena.Take<V>(4);
        mostOffset = arena.Take<int>(gaps);
        for (int i = 0; i < gaps; i++)
            mostOffset[i] = Math.Max(0, model.Line.Most(i) - Top);
        for (int i = 0; i < gaps; i++)
            hasOffsets |= mostOffset[i] > 0;
    }

    public int Lanes => sizeof(V);

    public void Load(int lane, long[] state)
    {
        Debug.Assert(lane >= 0 && lane < Lanes && state.Length == gaps && model.Line.IsFeasible(state));
        for (int i = 0; i < gaps; i++)
        {
            int offset = Wide.Lane(offsets + 4 * i, lane) = (int)Math.Clamp(state[i] - Top / 2, 0, mostOffset[i]);
            ((byte*)(levels + i))[lane] = (byte)(state[i] - offset);
        }
    }

    public long[] Save(int lane)
    {
        long[] state = new long[gaps];
        for (int i = 0; i < gaps; i++)
            state[i] = Wide.Lane(offsets + 4 * i, lane) + ((byte*)(levels + i))[lane];
        Debug.Assert(model.Line.IsFeasible(state));
        return state;
    }

    public void AddSums(int lane, Span<Int128> into, int sign = 1) => Ledger.Add(Sums(lane), into, sign);

    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<long> Sums(int lane)
    {
        sums[SumLayout.Departures] = Wide.Lane(departures, lane);
        for (int i = 0; i <= gaps; i++)
        {
            V* counts = wideCounts + 4 * Counters * i;
            sums[SumLayout.Of(i) + SumLayout.Blocked] = Wide.Lane(counts + 4 * BlockedCounter, lane);
            sums[SumLayout.Of(i) + SumLayout.Starved] = Wide.Lane(counts + 4 * StarvedCounter, lane);
            sums[SumLayout.Of(i) + SumLayout.Jobs] = (uint)Wide.Lane(counts + 4 * LevelCounter, lane);
        }
        model.FinishSums(sums, Wide.Lane(events, lane));
        return sums;
    }

    [MethodImpl(Jit.Hot)]
    public void Advance(ReadOnlySpan<BlockKey> keys)
    {
        Debug.Assert(keys.Length > 0 && keys.Length <= Lanes);
        int fewest = int.MaxValue,
            most = 0,
            stride = model.Stride,
            unflushed = 0;
        for (int lane = 0; lane < keys.Length; lane++)
        {
            int count = Wide.Lane(events, lane) = model.EventsIn(keys[lane]);
            (fewest, most) = (Math.Min(fewest, count), Math.Max(most, count));
            marks.Seed(lane, model.MarkOrigin(keys[lane]));
        }
        new Span<V>(wideCounts, (int)(departures + 4 - wideCounts)).Clear();
        for (int done = 0; done <= most; done += Chunk)
        {
            int count = Math.Min(Chunk, most - done);
            marks.Draw((count + 3) & ~3);
            if (done + Chunk > fewest)
                CancelEventsPastTheEnd(done, count);
            V left = default;
            for (int at = 0; at < Chunk && at <= count; at += stride)
            {
                Sample(done + at <= fewest ? L.Byte(255) : L.IfEqualBytes(EventsLeft(done + at - 1), default, default, L.Byte(255)));
                left = L.AddBytes(left, line.Run(levels, marks.Marks + at, Math.Min(stride, count - at)));
                if (++unflushed < SamplesPerFlush)
                    continue;
                Flush();
                unflushed = 0;
            }
            Wide.Add<L, V>(departures, left);
        }
        Flush();
    }

    public void Dispose() => arena.Dispose();

    /// <summary>Each lane's events after the first <paramref name="done"/>, up to 255.</summary>
    [MethodImpl(Jit.Hot)]
    private V EventsLeft(int done)
    {
        V bytes = default;
        for (int group = 3; group >= 0; group--)
        {
            bytes = L.Or(
                L.ShiftLeft(bytes, 8),
                L.MinWords(L.MaxWords(L.SubtractWords(events[group], L.Word((uint)done)), default), L.Word(255))
            );
        }

        return bytes;
    }

    [MethodImpl(Jit.Hot)]
    private void CancelEventsPastTheEnd(int done, int count)
    {
        V left = EventsLeft(done);
        for (int at = 0; at < count; at++, left = L.Excess(left, L.Byte(1)))
            marks.Marks[at] = L.IfEqualBytes(left, default, L.Byte(NoEvent), marks.Marks[at]);
    }

    [MethodImpl(Jit.Hot)]
    private void Sample(V active)
    {
        V blocked = default,
            counted = L.And(active, L.Byte(1)),
            holds = L.Byte(model.Line.BlocksAfterService ? (byte)1 : (byte)0);
        V evenBytes = L.Word(0x00FF00FF);
        for (int i = gaps; i > 0; i--)
        {
            V before = levels[i - 1],
                starved = L.Excess(L.Excess(counted, before), L.And(blocked, holds));
            narrowCounts[2 * i + BlockedCounter] = L.AddBytes(
                narrowCounts[2 * i + BlockedCounter],
                L.Excess(L.And(blocked, counted), starved)
            );
            narrowCounts[2 * i + StarvedCounter] = L.AddBytes(narrowCounts[2 * i + StarvedCounter], starved);
            V* pairs = levelPairs + 2 * (i - 1);
            V level = L.And(before, active);
            pairs[0] = L.AddWords(pairs[0], L.And(level, evenBytes));
            pairs[1] = L.AddWords(pairs[1], L.And(L.ShiftRight(level, 8), evenBytes));
            blocked = line.Blocked(i - 1, before, blocked);
        }
        narrowCounts[BlockedCounter] = L.AddBytes(narrowCounts[BlockedCounter], L.And(blocked, counted));
        for (int i = 0; hasOffsets && i < gaps; i++)
        {
            if (mostOffset[i] > 0)
                Recentre(i, LevelSum(i), active);
        }
    }

    [MethodImpl(Jit.Inline)]
    private V* LevelSum(int gap) => wideCounts + 4 * (Counters * (gap + 1) + LevelCounter);

    [MethodImpl(Jit.Hot)]
    private void Recentre(int i, V* levelSum, V active)
    {
        V bytes = levels[i],
            centred = default,
            most = L.Word((uint)mostOffset[i]);
        for (int group = 3; group >= 0; group--, bytes = L.ShiftLeft(bytes, 8), active = L.ShiftLeft(active, 8))
        {
            V offset = offsets[4 * i + group],
                level = L.AddWords(offset, L.ShiftRight(bytes, 24));
            levelSum[group] = L.AddWords(levelSum[group], L.And(offset, L.SignMask(active)));
            offsets[4 * i + group] = offset = L.MinWords(L.MaxWords(L.SubtractWords(level, L.Word(Top / 2)), default), most);
            centred = L.Or(L.ShiftLeft(centred, 8), L.SubtractWords(level, offset));
        }
        levels[i] = centred;
    }

    [MethodImpl(Jit.Hot)]
    private void Flush()
    {
        for (int i = 0; i < 2 * (gaps + 1); i++)
        {
            Wide.Add<L, V>(wideCounts + 4 * (Counters * (i / 2) + i % 2), narrowCounts[i]);
            narrowCounts[i] = default;
        }

        // Between flushes, levels are summed in the halves of words.
        for (int i = 0; i < 2 * gaps; i++)
        {
            V* sum = LevelSum(i / 2) + i % 2;
            sum[0] = L.AddWords(sum[0], L.And(levelPairs[i], L.Word(0xFFFF)));
            sum[2] = L.AddWords(sum[2], L.ShiftRight(levelPairs[i], 16));
            levelPairs[i] = default;
        }
    }
}
