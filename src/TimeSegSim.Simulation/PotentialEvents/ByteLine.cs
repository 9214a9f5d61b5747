using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.PotentialEvents;

/// <summary><see cref="MarkovLine.Complete"/> with one path in each byte lane.</summary>
internal sealed unsafe class ByteLine<L, V> where L : struct, ILanes<V> where V : unmanaged
{
    /// <summary>A mark that names no station.</summary>
    public const byte NoEvent = 255;

    private readonly V* constants;
    private readonly int gaps;
    private readonly bool blocksAfterService;

    public ByteLine(MarkovLine line, Arena arena)
    {
        (gaps, blocksAfterService) = (line.Buffers.Length, line.BlocksAfterService);
        constants = arena.Take<V>(2 * line.Stations);
        for (int i = 0; i <= gaps; i++)
        {
            constants[2 * i] = L.Byte((byte)i);
            if (i < gaps) constants[2 * i + 1] = L.Byte((byte)(Math.Min(line.Most(i), MarkovLine.ByteTop) - 1));
        }
    }

    /// <summary>1 where station i is blocked, given its level and the same flag of the next station.</summary>
    [MethodImpl(Jit.Inline)]
    public V Blocked(int i, V level, V nextBlocked) => L.Excess(blocksAfterService ? L.AddBytes(level, nextBlocked) : level, constants[2 * i + 1]);

    /// <summary>Applies the events, and returns how many jobs left the line. It has two stations or more.</summary>
    [MethodImpl(Jit.Inline)]
    public V Run(V* levels, V* marks, int events) => blocksAfterService ? Run<Yes>(levels, marks, events) : Run<No>(levels, marks, events);

    /// <summary>
    /// Applies one event to several paths, stored one after another, and sets for each path but the first a 1 in the
    /// lanes where it then differs from the first.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void StepAll<TAfterService>(V* levels, int paths, V mark, V* apart) where TAfterService : struct, IFlag
    {
        V one = L.Byte(1), difference = default;
        V* constant = constants + 2 * gaps, first = levels;
        nint last = gaps - 1;
        Step<TAfterService, No>(levels, levels + last, constant, mark, one, 0, ref difference);
        for (int path = 1; path < paths; path++)
        {
            levels += last + 1;
            difference = default;
            Step<TAfterService, Yes>(levels, levels + last, constant, mark, one, (nint)first - (nint)levels, ref difference);
            apart[path] = L.MinBytes(difference, one);
        }
    }

    /// <summary>Goes upstream from the last station, which is never blocked. Each level is read and written once.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Step<TAfterService, TCompare>(V* levels, V* at, V* constant, V mark, V one, nint reference, ref V difference)
        where TAfterService : struct, IFlag where TCompare : struct, IFlag
    {
        V level = *at, blocked = default, departed = L.IfEqualBytes(mark, *constant, L.MinBytes(level, one), default), served = departed, next;
        for (; at > levels; at--)
        {
            constant -= 2;
            V before = at[-1], rest = L.SubtractBytes(level, served);
            blocked = L.Excess(TAfterService.IsSet ? L.AddBytes(level, blocked) : level, constant[1]);
            served = L.Excess(L.IfEqualBytes(mark, *constant, L.MinBytes(before, one), default), blocked);
            *at = next = L.AddBytes(rest, served);
            if (TCompare.IsSet) difference = L.Or(difference, L.Xor(next, *(V*)((byte*)at + reference)));
            level = before;
        }
        blocked = L.Excess(TAfterService.IsSet ? L.AddBytes(level, blocked) : level, constant[-1]);
        *at = next = L.AddBytes(L.SubtractBytes(level, served), L.Excess(L.Excess(one, mark), blocked));
        if (TCompare.IsSet) difference = L.Or(difference, L.Xor(next, *(V*)((byte*)at + reference)));
        return departed;
    }

    [MethodImpl(Jit.Hot)]
    private V Run<TAfterService>(V* levels, V* marks, int events) where TAfterService : struct, IFlag
    {
        V departures = default, one = L.Byte(1), unused = default;
        V* last = levels + gaps - 1, constant = constants + 2 * gaps;
        for (V* end = marks + events; marks < end; marks++)
            departures = L.AddBytes(departures, Step<TAfterService, No>(levels, last, constant, *marks, one, 0, ref unused));
        return departures;
    }
}
