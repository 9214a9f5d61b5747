using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary><see cref="MarkovLine.Complete"/> with one path in each lane.</summary>
internal sealed unsafe class LaneLine<K, L, V>
    where K : struct, ILevels<V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Two for each station: its mark, and one less than the most that the level after it can be.</summary>
    private readonly V* constants;

    private readonly int gaps;
    private readonly bool blocksAfterService;

    public LaneLine(MarkovLine line, Arena arena)
    {
        (gaps, blocksAfterService) = (line.Buffers.Length, line.BlocksAfterService);
        Debug.Assert(line.Stations > 1 && line.Marks.FitsBytes);
        constants = arena.Take<V>(2 * line.Stations);
        for (int i = 0; i <= gaps; i++)
        {
            constants[2 * i] = L.Byte((byte)i);
            if (i < gaps)
                constants[2 * i + 1] = K.Of(Math.Min(line.Most(i), K.Top) - 1);
        }
    }

    /// <summary>1 where station i is blocked, given its level and the same flag of the next station.</summary>
    [MethodImpl(Jit.Inline)]
    public V Blocked(int i, V level, V nextBlocked) =>
        K.Excess(blocksAfterService ? K.Add(level, nextBlocked) : level, constants[2 * i + 1]);

    /// <summary>Applies the events, and returns how many jobs left the line. It has two stations or more.</summary>
    [MethodImpl(Jit.Inline)]
    public V Run(V* levels, V* marks, int events) => blocksAfterService ? Run<Yes>(levels, marks, events) : Run<No>(levels, marks, events);

    /// <summary>
    /// Applies one event to several paths, stored one after another, and sets for each path but the first a 1 in the
    /// lanes where it then differs from the first.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void StepAll<TAfterService>(V* levels, int paths, V mark, V* apart)
        where TAfterService : struct, IFlag
    {
        Debug.Assert(TAfterService.IsSet == blocksAfterService);
        V one = K.Of(1);
        V* constant = constants + 2 * gaps,
            first = levels;
        nint last = gaps - 1;
        Step<TAfterService, No>(new PotentialEvent(mark, levels[last], constant, one), levels, levels + last, constant, one, 0);
        for (int path = 1; path < paths; path++)
        {
            levels += last + 1;
            var potential = new PotentialEvent(mark, levels[last], constant, one);
            V difference = Step<TAfterService, Yes>(potential, levels, levels + last, constant, one, (nint)first - (nint)levels);
            apart[path] = K.Min(difference, one);
        }
    }

    /// <summary>
    /// Takes an event from the last level, <paramref name="at"/>, to the first. Each is read and written once. It returns the bits
    /// in which they then differ from the levels that lie <paramref name="reference"/> bytes on, if it compares.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static V Step<TAfterService, TCompare>(PotentialEvent potential, V* levels, V* at, V* constant, V one, nint reference)
        where TAfterService : struct, IFlag
        where TCompare : struct, IFlag
    {
        V difference = default,
            next;
        for (; at > levels; at--)
        {
            *at = next = potential.Serve<TAfterService>(constant -= 2, at[-1], one);
            if (TCompare.IsSet)
                difference = L.Or(difference, L.Xor(next, *(V*)((byte*)at + reference)));
        }

        // The first station is never starved.
        *at = next = potential.Serve<TAfterService>(constant - 2, one, one);
        if (TCompare.IsSet)
            difference = L.Or(difference, L.Xor(next, *(V*)((byte*)at + reference)));
        return difference;
    }

    /// <summary>
    /// Two events go up the line together, the second one station behind the first. Each waits only on its own chain of
    /// blocking, so the processor overlaps them, and levels pass from one to the other in registers.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private V Run<TAfterService>(V* levels, V* marks, int events)
        where TAfterService : struct, IFlag
    {
        V departures = default,
            one = K.Of(1);
        V* last = levels + gaps - 1,
            lastConstant = constants + 2 * gaps,
            end = marks + events;
        for (; last > levels && marks + 1 < end; marks += 2)
        {
            V* constant = lastConstant - 2;
            var earlier = new PotentialEvent(marks[0], *last, lastConstant, one);
            departures = K.Add(departures, earlier.Served);
            V passed = earlier.Serve<TAfterService>(constant, last[-1], one);
            var later = new PotentialEvent(marks[1], passed, lastConstant, one);
            departures = K.Add(departures, later.Served);
            for (V* at = last; at > levels + 1; at--, constant -= 2)
            {
                passed = earlier.Serve<TAfterService>(constant - 2, at[-2], one);
                *at = later.Serve<TAfterService>(constant, passed, one);
            }
            passed = earlier.Serve<TAfterService>(constant - 2, one, one);
            levels[1] = later.Serve<TAfterService>(constant, passed, one);
            levels[0] = later.Serve<TAfterService>(constant - 2, one, one);
        }
        for (; marks < end; marks++)
        {
            var potential = new PotentialEvent(*marks, *last, lastConstant, one);
            departures = K.Add(departures, potential.Served);
            Step<TAfterService, No>(potential, levels, last, lastConstant, one, 0);
        }
        return departures;
    }

    /// <summary>
    /// An event on its way upstream, with what it did at the station that it last passed. It begins at the last station,
    /// which is never blocked.
    /// </summary>
    [method: MethodImpl(Jit.Inline)]
    private struct PotentialEvent(V mark, V lastLevel, V* lastConstant, V one)
    {
        /// <summary>1 where the station completed a job.</summary>
        public V Served = L.IfEqualBytes(mark, *lastConstant, K.Min(lastLevel, one), default);

        private readonly V mark = mark;
        private V level = lastLevel,
            blocked = default;

        /// <summary>Passes the next station upstream, given the level before it, and returns the new level after it.</summary>
        [MethodImpl(Jit.Inline)]
        public V Serve<TAfterService>(V* constant, V before, V one)
            where TAfterService : struct, IFlag
        {
            // A conditional expression within an assignment to a field would make the JIT keep the struct in memory.
            V rest = K.Subtract(level, Served),
                held = TAfterService.IsSet ? K.Add(level, blocked) : level;
            blocked = K.Excess(held, constant[1]);
            Served = K.Excess(L.IfEqualBytes(mark, *constant, K.Min(before, one), default), blocked);
            level = before;
            Debug.Assert(L.IsZero(K.Excess(K.Add(rest, Served), K.Add(constant[1], one))), "A level stays within its limit.");
            return K.Add(rest, Served);
        }
    }
}
