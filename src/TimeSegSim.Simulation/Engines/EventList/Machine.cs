using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>What a server's time counts as. It works in the first two, and is up in the first four.</summary>
internal enum Activity
{
    Busy,
    Setup,
    Blocked,
    Starved,
    Down,
    CrewWait,
    Stopped,
}

/// <summary>
/// One server. It has two clocks, <see cref="Worked"/> and <see cref="Aged"/>, and its task and each failure mode fall due at a
/// reading of one of them. So whatever halts it need only stop the clocks. Readings may wrap round: only differences are used.
/// </summary>
internal sealed class Machine(MachinePool pool, int number)
{
    /// <summary>Values of <see cref="Fault"/> that are no mode's number.</summary>
    public const int Up = -1,
        Disturbed = -2;

    /// <summary>Beyond any time that a step can take.</summary>
    private const long Far = 1L << 61;

    public readonly MachinePool Pool = pool;

    public readonly int Number = number,
        Slot = pool.FirstSlot + number;

    /// <summary>When each mode strikes, by its own clock.</summary>
    public readonly long[] Deadlines = new long[pool.Modes.Length];

    /// <summary>Of each job in hand: when it entered the plant, and its product.</summary>
    public readonly (long Entered, int Product)[] Jobs = new (long, int)[pool.Batch];

    /// <summary>What it is doing, and what it would be doing if it were up and not stopped.</summary>
    public Activity Activity,
        Task;

    /// <summary>The clocks are right as of <see cref="Since"/>.</summary>
    public long Since,
        Worked,
        Aged;

    /// <summary>When the set-up or service in hand ends, and the first deadline on each clock.</summary>
    public long TaskDue,
        WearDue,
        AgeDue;

    /// <summary>The service that follows a set-up, and the repair that follows a wait for the crew.</summary>
    public long Service,
        Repair;

    /// <summary>The time of disturbances that wait for the repair in hand to end.</summary>
    public long Owed;

    /// <summary>The mode that has it down.</summary>
    public int Fault;

    /// <summary>That of its last task, or -1 before its first.</summary>
    public int Product;

    /// <summary>Finished jobs that have yet to leave it.</summary>
    public int Held;

    public bool AwaitsCrew;

    /// <summary>Only for a <see cref="Timeline"/>, and so not saved.</summary>
    public bool IsReworking;

    /// <summary>Whether the calendar still holds the event of its that is being handled.</summary>
    public bool IsStale;

    /// <summary>Zero if its event is known to be the end of a service and nothing else. It is only a short cut, and is not saved.</summary>
    public int MayFalter = -1;

    public bool HasTask => Task <= Activity.Setup;

    /// <summary>Whether some mode's uptime has run out.</summary>
    public bool IsWornOut => WearDue == Worked | AgeDue == Aged;

    /// <summary>Brings the clocks, and its pool's sums, up to now.</summary>
    [MethodImpl(Jit.Inline)]
    public void Charge(long now)
    {
        long elapsed = now - Since;
        Since = now;
        Unsafe.Add(ref Pool.Times[0], (int)Activity) += elapsed;
        Worked += elapsed & (Activity - Activity.Blocked) >> 31;
        Aged += elapsed & (Activity - Activity.Down) >> 31;
    }

    /// <summary>Call this after changing a deadline, and once in each step.</summary>
    [MethodImpl(Jit.Inline)]
    public void FindFirstDeadlines()
    {
        long wear = Far,
            age = Far;
        for (int mode = 0; mode < Deadlines.Length; mode++)
        {
            if (Pool.Modes[mode].IsOnCalendar)
                age = Math.Min(age, Deadlines[mode] - Aged);
            else
                wear = Math.Min(wear, Deadlines[mode] - Worked);
        }

        (WearDue, AgeDue) = (Worked + wear, Aged + age);
    }

    public long Clock(int mode) => Pool.Modes[mode].IsOnCalendar ? Aged : Worked;

    /// <summary>Only at a step's end, when it has just been charged.</summary>
    public void Write(RecordWriter writer)
    {
        writer.Put("activity", (int)Activity);
        writer.Put("task", (int)Task);
        writer.Put("worked", Worked);
        writer.Put("aged", Aged);
        writer.Put("task_due", TaskDue);
        writer.Put("deadlines", Deadlines);
        writer.Put("service", Service);
        writer.Put("repair", Repair);
        writer.Put("fault", Fault);
        writer.Put("owed", Owed);
        writer.Put("awaits_crew", AwaitsCrew);
        writer.Put("product", Product);
        writer.Put("held", Held);
        writer.Put("entered", Array.ConvertAll(Jobs, job => job.Entered));
        writer.Put("products", Array.ConvertAll(Jobs, job => job.Product));
    }

    public void Restore(RecordReader reader, long now)
    {
        (Activity, Task, Since) = ((Activity)reader.Int("activity"), (Activity)reader.Int("task"), now);
        (Worked, Aged, TaskDue) = (reader.Long("worked"), reader.Long("aged"), reader.Long("task_due"));
        reader.Longs("deadlines").CopyTo(Deadlines, 0);
        (Service, Repair, Fault) = (reader.Long("service"), reader.Long("repair"), reader.Int("fault"));
        Owed = reader.Long("owed");
        (AwaitsCrew, Product, Held) = (reader.Flag("awaits_crew"), reader.Int("product"), reader.Int("held"));
        reader.Longs("entered").Zip(reader.Ints("products")).ToArray().CopyTo(Jobs, 0);
        MayFalter = -1;
        FindFirstDeadlines();
    }
}
