using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary><see cref="CouplingTrial.RunScalar"/> with a replication in each lane. A lane is refilled when its paths meet.</summary>
internal sealed unsafe class CouplingKernel<K, L, V> : IDisposable
    where K : struct, ILevels<V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Chunk = MarkLanes<L, V>.Chunk;
    private readonly Arena arena = new();
    private readonly CouplingTrial trial;
    private readonly MarkLanes<L, V> marks;
    private readonly LaneLine<K, L, V> line;
    private readonly int paths,
        gaps;
    private readonly V* levels,
        apart,
        narrowCounts,
        wideCounts,
        crossed;

    public CouplingKernel(CouplingTrial trial)
    {
        (this.trial, paths, gaps) = (trial, trial.Starts.Count, trial.Line.Stations - 1);
        Debug.Assert(trial.Bounding <= paths && trial.Starts.All(start => trial.Line.IsFeasible(start)));
        Debug.Assert(K.Size > 1 || trial.LevelsFitBytes);
        marks = new MarkLanes<L, V>(trial.Line.Marks, arena);
        line = new LaneLine<K, L, V>(trial.Line, arena);
        levels = arena.Take<V>(paths * gaps);
        apart = arena.Take<V>(paths);
        narrowCounts = arena.Take<V>(paths);
        wideCounts = arena.Take<V>(4 * paths);
        crossed = arena.Take<V>(1);
    }

    [MethodImpl(Jit.Hot)]
    public Meeting[] Run(uint first, int count)
    {
        var meetings = new Meeting[count];
        int[] replicationIn = new int[sizeof(V)];
        long[] givesUpAt = new long[sizeof(V)],
            eventsApart = new long[paths];

        // Lanes go by the number of their first byte.
        ulong all = (ulong.MaxValue >> (64 - sizeof(V))) / ((1UL << K.Size) - 1),
            running = 0;
        int started = 0;
        for (long done = 0, nextCap = trial.MostEvents; ;)
        {
            for (ulong free = all & ~running; free != 0 && started < count; free &= free - 1)
            {
                int lane = BitOperations.TrailingZeroCount(free);
                (replicationIn[lane], givesUpAt[lane]) = (started, done + trial.MostEvents);
                Fill(lane, first + (uint)started++);
                running |= 1UL << lane;
            }
            if (running == 0)
                return meetings;
            marks.Draw(Chunk);
            ulong ended = trial.Line.BlocksAfterService ? Advance<Yes>() : Advance<No>();
            if ((done += Chunk) >= nextCap)
            {
                nextCap = done + trial.MostEvents;
                for (int lane = 0; lane < sizeof(V); lane++)
                {
                    if (givesUpAt[lane] <= done)
                        ended |= 1UL << lane;
                    else
                        nextCap = Math.Min(nextCap, givesUpAt[lane]);
                }
            }
            for (ended &= running, running &= ~ended; ended != 0; ended &= ended - 1)
            {
                int lane = BitOperations.TrailingZeroCount(ended);
                for (int path = 1; path < paths; path++)
                    eventsApart[path] = Wide.Lane(wideCounts + 4 * path, lane) + ((byte*)(apart + path))[lane];
                meetings[replicationIn[lane]] = trial.Summarise(eventsApart, ((byte*)crossed)[lane] != 0);
            }
        }
    }

    public void Dispose() => arena.Dispose();

    [MethodImpl(Jit.Hot)]
    private void Fill(int lane, uint replication)
    {
        Debug.Assert(lane < sizeof(V) && lane % K.Size == 0);
        marks.Seed(lane, trial.MarkOrigin(replication));
        ((byte*)crossed)[lane] = 0;
        for (int path = 0; path < paths; path++)
        {
            long[] start = trial.Starts[path];
            for (int i = 0; i < start.Length; i++)
            {
                byte* level = (byte*)(levels + path * gaps + i) + lane;
                if (K.Size == 1)
                    *level = (byte)start[i];
                else
                    *(int*)level = (int)start[i];
            }

            ((byte*)(apart + path))[lane] = start.AsSpan().SequenceEqual(trial.Starts[0]) ? (byte)0 : (byte)1;
            Wide.Lane(wideCounts + 4 * path, lane) = 0;
        }
    }

    /// <summary>Runs a chunk of events, and returns the lanes whose bounding paths have met.</summary>
    [MethodImpl(Jit.Hot)]
    private ulong Advance<TAfterService>()
        where TAfterService : struct, IFlag
    {
        V* counts = narrowCounts,
            flags = apart,
            mark = marks.Marks;
        int count = paths;
        bool watching = trial.WatchedPairs.Length > 0;
        for (V* end = mark + Chunk; mark < end; mark++)
        {
            for (int path = 1; path < count; path++)
                counts[path] = L.AddBytes(counts[path], flags[path]);
            if (watching)
                StepAndWatch<TAfterService>(mark);
            else
                line.StepAll<TAfterService>(levels, count, *mark, flags);
        }
        for (int path = 1; path < count; path++)
        {
            Wide.Add<L, V>(wideCounts + 4 * path, counts[path]);
            counts[path] = default;
        }
        return L.ZeroBytes(BoundsApart());
    }

    [MethodImpl(Jit.Hot)]
    private void StepAndWatch<TAfterService>(V* mark)
        where TAfterService : struct, IFlag
    {
        V counting = BoundsApart(),
            above = default;
        line.StepAll<TAfterService>(levels, paths, *mark, apart);
        foreach (var (lower, upper) in trial.WatchedPairs)
        {
            for (int i = 0; i < gaps; i++)
                above = L.Or(above, K.Excess(levels[lower * gaps + i], levels[upper * gaps + i]));
        }

        *crossed = L.Or(*crossed, K.Min(above, counting));
    }

    [MethodImpl(Jit.Inline)]
    private V BoundsApart()
    {
        V any = default;
        for (int path = 1; path < trial.Bounding; path++)
            any = L.Or(any, apart[path]);
        return any;
    }
}
