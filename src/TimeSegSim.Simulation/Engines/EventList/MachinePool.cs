using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A way in which a pool's machines fail.</summary>
/// <param name="EachTask">
/// A fresh uptime for each task, if the mode has no memory. Those draws then stay with the jobs, whatever else differs.
/// </param>
internal sealed record Mode(TimeStream? EachTask, TimeStream Uptime, TimeStream Repair, bool IsOnCalendar, int? Crew)
{
    /// <summary>A stream's owner is a mode above these bits, and a station below.</summary>
    private const int ModeShift = 11;

    public static int Owner(int station, int mode) => mode << ModeShift | station;

    public static Mode[] Of(IEnumerable<Failure> failures, int number, StreamSource open) =>
        [
            .. failures.Select(
                (failure, mode) =>
                    new Mode(
                        failure.IsMemoryless ? open(failure.Uptime, Purpose.FirstFailure, Owner(number, mode)) : null,
                        open(failure.Uptime, Purpose.LaterFailure, Owner(number, mode)),
                        open(failure.Repair, Purpose.Repair, Owner(number, mode)),
                        failure.Clock == FailureClock.Calendar,
                        failure.Crew
                    )
            ),
        ];
}

/// <summary>A station's identical machines. Their slots in the calendar are in a row.</summary>
internal class MachinePool
{
    public readonly int FirstSlot,
        Batch;

    public readonly Mode[] Modes;
    public readonly Machine[] Machines;
    public readonly bool DrawsUptimes,
        Ages;

    /// <summary>Null if it never stops.</summary>
    public Timetable? Stops;

    /// <summary>Its machines' time in each <see cref="Activity"/>, since the sums last took it.</summary>
    public ByActivity Times;

    public int FreeCount;

    /// <summary>A bit for each machine that is up, and has neither a task nor a finished job.</summary>
    private readonly ulong[] free;

    public MachinePool(int firstSlot, int machines, int batch, Mode[] modes)
    {
        (FirstSlot, Batch, Modes, free) = (firstSlot, batch, modes, new ulong[machines / 64 + 1]);
        (DrawsUptimes, Ages) = (modes.Any(mode => mode.EachTask is not null), modes.Any(mode => mode.IsOnCalendar));
        Machines = [.. Enumerable.Range(0, machines).Select(number => new Machine(this, number))];
    }

    /// <summary>The lowest-numbered one. There must be one.</summary>
    [MethodImpl(Jit.Inline)]
    public Machine TakeFree()
    {
        int word = 0;
        while (free[word] == 0)
            word++;
        ulong bits = free[word];
        (free[word], FreeCount) = (bits & bits - 1, FreeCount - 1);
        return Machines[64 * word + BitOperations.TrailingZeroCount(bits)];
    }

    /// <summary>Notes whether a machine is free now.</summary>
    [MethodImpl(Jit.Inline)]
    public void Mark(Machine machine, bool isFree)
    {
        ref ulong bits = ref free[machine.Number >> 6];
        ulong change = (bits >> machine.Number ^ (isFree ? 1UL : 0)) & 1;
        bits ^= change << machine.Number;
        FreeCount += isFree ? (int)change : -(int)change;
    }

    [InlineArray((int)Activity.Stopped + 1)]
    internal struct ByActivity
    {
        private long first;
    }
}
