using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// What happens to machines whatever jobs they serve: they set up, work, fail, wait for a crew, are mended and stand in planned
/// stops. Each has one event on the calendar: the first of its task's end and its deadlines or, while it is down, its repair's end.
/// </summary>
internal sealed class Machinery(EventQueue events, Machine[] bySlot, IEnumerable<Crew> crews)
{
    private readonly RepairCrew[] crews = [.. crews.Select(crew => new RepairCrew(crew.Size))];

    /// <summary>All are new, idle and up. Timetables must be at time 0 already.</summary>
    public void Reset()
    {
        foreach (var crew in crews)
        {
            crew.Calls.Clear();
            crew.AtWork = default;
        }

        foreach (var machine in bySlot)
        {
            (machine.Since, machine.Worked, machine.Aged, machine.Owed, machine.Pool.Times) = (0, 0, 0, 0, default);
            (machine.Task, machine.Fault, machine.AwaitsCrew, machine.Product, machine.Held) = (Activity.Starved, Machine.Up, false, -1, 0);
            for (int mode = 0; mode < machine.Deadlines.Length; mode++)
                machine.Deadlines[mode] = machine.Pool.Modes[mode] is { EachTask: null } lasting ? lasting.Uptime.Next() : 1;
            machine.FindFirstDeadlines();
            Update(machine, 0);
        }
    }

    /// <summary>Takes a machine down for so long, whatever its clocks say. If it is down already, this waits its turn.</summary>
    public void Disturb(Machine machine, long length, long now)
    {
        if (machine.Fault == Machine.Up)
        {
            machine.Fault = Machine.Disturbed;
            Update(machine, now);
            Arm(machine, length);
        }
        else
        {
            machine.Owed += length;
        }
    }

    /// <summary>Gives work to a machine that is up and not stopped.</summary>
    /// <param name="task">Busy, or a set-up, which the machine's <see cref="Machine.Service"/> then follows.</param>
    [MethodImpl(Jit.Inline)]
    public void Start(Machine machine, Activity task, long length, long now)
    {
        Debug.Assert(machine is { Fault: Machine.Up, Held: 0, Activity: < Activity.Down });
        machine.Charge(now);
        (machine.Activity, machine.Task, machine.TaskDue, machine.MayFalter) = (task, task, machine.Worked, (int)task);
        machine.IsReworking = machine.IsStale = false;
        GoOn(machine, length, now);
    }

    /// <summary>A task follows one of its kind that ends now. The machine need not be charged, since its activity stays.</summary>
    [MethodImpl(Jit.Inline)]
    public void GoOn(Machine machine, long length, long now)
    {
        machine.TaskDue += length;
        if (machine.Deadlines.Length > 0)
            length = UntilFailure(machine, length, now);
        events.Reschedule(machine.Slot, length);
    }

    /// <summary>Handles a machine's event, and says whether a service has ended. The caller then says what it does next.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Wake(Machine machine, long now)
    {
        machine.Charge(now);
        machine.IsStale = true;
        return machine.Activity == Activity.Busy & machine.TaskDue == machine.Worked & !machine.IsWornOut || WakeOtherwise(machine, now);
    }

    /// <summary>After a service, the same machine serves again.</summary>
    public void Redo(Machine machine, long length, long now)
    {
        (machine.TaskDue, machine.IsReworking) = (machine.Worked + length, true);
        Update(machine, now);
    }

    /// <summary>A machine without a task holds so many finished jobs, and is free if it is up and holds none.</summary>
    [MethodImpl(Jit.Inline)]
    public void Hold(Machine machine, int jobs, long now)
    {
        (machine.Held, machine.Task) = (jobs, jobs > 0 ? Activity.Blocked : Activity.Starved);
        machine.Charge(now);
        if (machine.Activity >= Activity.Down | machine.Pool.Ages)
        {
            Update(machine, now);
            return;
        }

        machine.Activity = machine.Task;
        machine.Pool.Mark(machine, isFree: jobs == 0);
    }

    /// <summary>Ends the handling of a machine's event. If it has been given another, that has taken its place in one pass.</summary>
    [MethodImpl(Jit.Inline)]
    public void Retire(Machine machine)
    {
        if (machine.IsStale)
            Disarm(machine);
    }

    /// <summary>Brings a machine's activity and event into line with its task, its fault and its pool's stops.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update(Machine machine, long now)
    {
        machine.Charge(now);
        var (pool, isUp) = (machine.Pool, machine.Fault == Machine.Up);
        machine.Activity =
            pool.Stops is { IsStopped: true } ? Activity.Stopped
            : isUp ? machine.Task
            : machine.AwaitsCrew ? Activity.CrewWait
            : Activity.Down;
        pool.Mark(machine, isFree: isUp && !machine.HasTask && machine.Held == 0);
        if (!isUp && !machine.AwaitsCrew)
            return;
        if (machine.Activity <= Activity.Setup)
            Arm(machine, WhileWorking(machine));
        else if (machine.Activity <= Activity.Starved && (pool.Ages || machine.IsWornOut))
            Arm(machine, machine.IsWornOut ? 0 : machine.AgeDue - machine.Aged);
        else
            Disarm(machine);
    }

    /// <summary>Brings every pool's times up to now.</summary>
    [MethodImpl(Jit.Hot)]
    public void ChargeAll(long now)
    {
        foreach (var machine in bySlot)
        {
            machine.Charge(now);
            machine.FindFirstDeadlines();
        }
    }

    /// <summary>A crew's members at work, over the time since this was last asked.</summary>
    public long TakeCrewTime(int crew, long now) => crews[crew].AtWork.Take(now);

    public void Write(RecordWriter writer)
    {
        writer.List("machines", bySlot, machine => machine.Write(writer));
        writer.List("crews", crews, crew =>
        {
            crew.Calls.Write(writer);
            writer.Put("at_work", crew.AtWork.Count);
        });
    }

    public void Restore(RecordReader reader)
    {
        reader.Each("machines", slot =>
        {
            var machine = bySlot[slot];
            machine.Restore(reader, events.Now);
            machine.Pool.Times = default;
            machine.Pool.Mark(machine, isFree: machine is { Fault: Machine.Up, HasTask: false, Held: 0 });
        });
        reader.Each("crews", i =>
        {
            crews[i].Calls.Restore(reader);
            crews[i].AtWork = new Level(reader.Int("at_work"), events.Now);
        });
    }

    [MethodImpl(Jit.Inline)]
    private static long WhileWorking(Machine machine) =>
        EventQueue.Earlier(EventQueue.Earlier(machine.TaskDue - machine.Worked, machine.WearDue - machine.Worked),
            machine.AgeDue - machine.Aged);

    /// <summary>The time for which a task that begins now will run.</summary>
    [MethodImpl(Jit.Hot)]
    private static long UntilFailure(Machine machine, long length, long now)
    {
        long worked = machine.TaskDue - length;
        var modes = machine.Pool.Modes;
        if (modes is [{ EachTask: { } only }])
        {
            machine.WearDue = machine.Deadlines[0] = worked + only.Next();
        }
        else if (machine.Pool.DrawsUptimes)
        {
            for (int mode = 0; mode < modes.Length; mode++)
            {
                if (modes[mode].EachTask is { } uptimes)
                    machine.Deadlines[mode] = worked + uptimes.Next();
            }

            machine.FindFirstDeadlines();
        }

        long uptime = EventQueue.Earlier(machine.WearDue - worked, machine.AgeDue - machine.Aged - (now - machine.Since));
        if (length < uptime)
            return length;
        machine.MayFalter = -1;
        return uptime;
    }

    /// <summary>A service that ends just as an uptime does is finished, and the machine then goes down.</summary>
    [MethodImpl(Jit.Hot)]
    private bool WakeOtherwise(Machine machine, long now)
    {
        if (machine.Fault != Machine.Up)
        {
            Recover(machine, now);
            return false;
        }

        bool hasEnded = machine.HasTask && machine.TaskDue == machine.Worked,
            isServed = hasEnded && machine.Task == Activity.Busy;
        if (hasEnded && !isServed)
            (machine.Task, machine.TaskDue) = (Activity.Busy, machine.Worked + machine.Service);
        if (machine.IsWornOut)
            Fail(machine, now);
        Update(machine, now);
        return isServed;
    }

    private void Fail(Machine machine, long now)
    {
        int number = 0;
        while (machine.Deadlines[number] != machine.Clock(number))
            number++;
        var mode = machine.Pool.Modes[number];
        (machine.Fault, machine.Repair) = (number, mode.Repair.Next());
        var crew = mode.Crew is { } own ? crews[own] : null;
        machine.AwaitsCrew = crew is not null && crew.AtWork.Count == crew.Size;
        if (machine.AwaitsCrew)
        {
            crew?.Calls.Push(machine.Slot);
            return;
        }

        crew?.AtWork.Rise(now);
        Arm(machine, machine.Repair);
    }

    private void Recover(Machine machine, long now)
    {
        if (machine.Fault != Machine.Disturbed)
        {
            var mode = machine.Pool.Modes[machine.Fault];
            machine.Deadlines[machine.Fault] = machine.Clock(machine.Fault) + mode.Uptime.Next();
            machine.FindFirstDeadlines();
            if (mode.Crew is { } own)
                TakeNextCall(crews[own], now);
        }

        (long owed, machine.Owed, machine.Fault) = (machine.Owed, 0, Machine.Up);
        if (owed == 0)
        {
            Update(machine, now);
            return;
        }

        Disturb(machine, Math.Min(owed, EventQueue.LongestDelay), now);
        machine.Owed = Math.Max(0, owed - EventQueue.LongestDelay);
    }

    private void TakeNextCall(RepairCrew crew, long now)
    {
        if (crew.Calls.Count == 0)
        {
            crew.AtWork.Fall(now);
            return;
        }

        var next = bySlot[crew.Calls.Pop()];
        next.AwaitsCrew = false;
        Update(next, now);
        Arm(next, next.Repair);
    }

    [MethodImpl(Jit.Inline)]
    private void Arm(Machine machine, long delay)
    {
        (machine.IsStale, machine.MayFalter) = (false, -1);
        events.Reschedule(machine.Slot, delay);
    }

    [MethodImpl(Jit.Inline)]
    private void Disarm(Machine machine)
    {
        machine.IsStale = false;
        events.Cancel(machine.Slot);
    }

    private sealed class RepairCrew(int size)
    {
        public readonly int Size = size;

        /// <summary>The slots of the machines that wait, in the order of failing.</summary>
        public JobQueue Calls = new();

        public Level AtWork;
    }
}
