using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary><see cref="MarkovLine.Complete"/> with one path in each lane.</summary>
internal sealed unsafe class LaneLine<K, L, V>
    where K : struct, ILevels<V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly V* constants;
    private readonly int gaps;
    private readonly bool blocksAfterService;

    public LaneLine(MarkovLine line, Arena arena)
    {
        (gaps, blocksAfterService) = (line.Buffers.Length, line.BlocksAfterService);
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
        V one = K.Of(1),
            difference = default;
        V* constant = constants + 2 * gaps,
            first = levels;
        nint last = gaps - 1;
        Step<TAfterService, No>(levels, levels + last, constant, mark, one, 0, ref difference);
        for (int path = 1; path < paths; path++)
        {
            levels += last + 1;
            difference = default;
            Step<TAfterService, Yes>(levels, levels + last, constant, mark, one, (nint)first - (nint)levels, ref difference);
            apart[path] = K.Min(difference, one);
        }
    }

    /// <summary>
    /// One station's part of an event, which goes upstream from the last. It takes what the station after it did, and
    /// returns the new level between the two.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static V Serve<TAfterService>(V* constant, V mark, V before, V one, ref V level, ref V served, ref V blocked)
        where TAfterService : struct, IFlag
    {
        V rest = K.Subtract(level, served);
        blocked = K.Excess(TAfterService.IsSet ? K.Add(level, blocked) : level, constant[1]);
        served = K.Excess(L.IfEqualBytes(mark, *constant, K.Min(before, one), default), blocked);
        level = before;
        return K.Add(rest, served);
    }

    /// <summary>The last station is never blocked, and the first is never starved. Each level is read and written once.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Step<TAfterService, TCompare>(V* levels, V* at, V* constant, V mark, V one, nint reference, ref V difference)
        where TAfterService : struct, IFlag
        where TCompare : struct, IFlag
    {
        V level = *at,
            blocked = default,
            departed = L.IfEqualBytes(mark, *constant, K.Min(level, one), default),
            served = departed,
            next;
        for (; at > levels; at--)
        {
            *at = next = Serve<TAfterService>(constant -= 2, mark, at[-1], one, ref level, ref served, ref blocked);
            if (TCompare.IsSet)
                difference = L.Or(difference, L.Xor(next, *(V*)((byte*)at + reference)));
        }
        *at = next = Serve<TAfterService>(constant - 2, mark, one, one, ref level, ref served, ref blocked);
        if (TCompare.IsSet)
            difference = L.Or(difference, L.Xor(next, *(V*)((byte*)at + reference)));
        return departed;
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
            one = K.Of(1),
            unused = default;
        V* last = levels + gaps - 1,
            lastConstant = constants + 2 * gaps,
            end = marks + events;
        for (; last > levels && marks + 1 < end; marks += 2)
        {
            V* constant = lastConstant - 2;
            V mark = marks[0],
                level = *last,
                blocked = default,
                served = L.IfEqualBytes(mark, *lastConstant, K.Min(level, one), default);
            departures = K.Add(departures, served);
            V laterMark = marks[1],
                laterLevel = Serve<TAfterService>(constant, mark, last[-1], one, ref level, ref served, ref blocked),
                laterBlocked = default;
            V laterServed = L.IfEqualBytes(laterMark, *lastConstant, K.Min(laterLevel, one), default),
                passed;
            departures = K.Add(departures, laterServed);
            for (V* at = last; at > levels + 1; at--, constant -= 2)
            {
                passed = Serve<TAfterService>(constant - 2, mark, at[-2], one, ref level, ref served, ref blocked);
                *at = Serve<TAfterService>(constant, laterMark, passed, one, ref laterLevel, ref laterServed, ref laterBlocked);
            }
            passed = Serve<TAfterService>(constant - 2, mark, one, one, ref level, ref served, ref blocked);
            levels[1] = Serve<TAfterService>(constant, laterMark, passed, one, ref laterLevel, ref laterServed, ref laterBlocked);
            levels[0] = Serve<TAfterService>(constant - 2, laterMark, one, one, ref laterLevel, ref laterServed, ref laterBlocked);
        }
        for (; marks < end; marks++)
            departures = K.Add(departures, Step<TAfterService, No>(levels, last, lastConstant, *marks, one, 0, ref unused));
        return departures;
    }
}
