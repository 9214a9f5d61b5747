using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// The event list: one calendar for servers, the arrivals and a flow's timers, whose simultaneous events go in
/// that order. It runs in short steps, and stops at an exact time or departure. How jobs move between servers is left to a flow.
/// </summary>
internal abstract partial class EventSimulation(TickScale ticks, int slots, StreamSource source)
{
    /// <summary>Events in a step: enough to hide the cost of adding up the sums.</summary>
    protected const int StepEvents = 2048;

    /// <summary>A step is kept so short that a station's jobs times its ticks stay below this, and so fit a long.</summary>
    private const long MostArea = 1L << 62;

    private readonly List<Workstation> workstations = [];
    private readonly List<TimeStream> streams = [],
        arrivals = [];

    public abstract int Columns { get; }

    public TickScale Ticks => ticks;

    /// <summary>Ticks since the start.</summary>
    public Int128 Clock { get; private set; }

    /// <summary>Jobs that have left finished.</summary>
    public long Departures { get; protected set; }

    /// <summary>Jobs that no station's level counts.</summary>
    protected virtual long JobsElsewhere => 0;

    protected EventQueue Events { get; } = new(slots);

    /// <summary>Those of the step in hand.</summary>
    protected Int128[] Sums { get; private set; } = [];

    protected int FirstTimerSlot => FirstArrivalSlot + arrivals.Count;

    /// <summary>The first slots, where a flow keeps its servers in a <see cref="Machinery"/>.</summary>
    protected int MachineSlots { get; init; }

    private int FirstArrivalSlot => MachineSlots + Servers.Length;

    /// <summary>A length in jobs or in time, as the two bounds of <see cref="Run"/>.</summary>
    public (Int128 Time, long Departures) Goal(bool inJobs, double length) =>
        inJobs ? (Int128.MaxValue, (long)length) : ((Int128)ticks.Round(length), long.MaxValue);

    public void Reset(uint replication)
    {
        (Clock, Departures) = (0, 0);
        Events.Reset();
        Array.Clear(Servers);
        foreach (var stream in streams)
            stream.Reset(replication);
        foreach (var station in workstations)
            station.Jobs = station.Engaged = station.Down = default;
        for (int i = 0; i < arrivals.Count; i++)
            Events.Schedule(FirstArrivalSlot + i, arrivals[i].Next());
        Begin();
    }

    /// <summary>
    /// Handles a bounded number of events, stopping early at the given time or count of departures, and adds the time
    /// that passed to the sums. Events at exactly that time are handled. Returns whether it reached either.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Run(Int128 untilTime, long untilDepartures, Int128[] sums)
    {
        long began = Events.Now,
            departed = Departures;
        Sums = sums;
        bool ranOut = Step(began + (long)Int128.Min(untilTime - Clock, LongestStep()), untilDepartures);
        Clock += Events.Now - began;
        sums[SumLayout.Time] += Events.Now - began;
        sums[SumLayout.Departures] += Departures - departed;
        AddSums(Events.Now - began);
        return Departures >= untilDepartures || (ranOut && Clock == untilTime);
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("event_list");
        writer.Put("clock", Clock);
        writer.Put("departures", Departures);
        Events.Write(writer);
        writer.List("streams", streams, stream => stream.Write(writer));
        writer.List("servers", Servers, server =>
        {
            writer.Put("due", (int)server.Due);
            writer.Put("entered", server.Entered);
            writer.Put("work_left", server.WorkLeft);
        });
        writer.List("workstations", workstations, station =>
        {
            writer.Put("jobs", station.Jobs.Count);
            writer.Put("engaged", station.Engaged.Count);
            writer.Put("down", station.Down.Count);
        });
        WriteFlow(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("event_list");
        if (reader.Format == 1)
        {
            (Clock, Departures) = MigrateFormat1(reader);
            return;
        }
        (Clock, Departures) = (reader.Sum("clock"), reader.Long("departures"));
        Events.Restore(reader);
        reader.Each("streams", i => streams[i].Restore(reader));
        reader.Each("servers", slot => RestoreServer(slot, reader));
        reader.Each("workstations", i => RestoreLevels(workstations[i], reader));
        RestoreFlow(reader);
    }

    /// <summary>Sets the flow up at time 0.</summary>
    protected abstract void Begin();

    /// <summary>A job comes from the source of this number.</summary>
    protected abstract void Arrive(int source);

    /// <summary>A server's task has ended. It is still engaged.</summary>
    protected virtual void Finish(int slot) { }

    /// <summary>The flow's own timer of this number has run out.</summary>
    protected virtual void Ring(int timer) { }

    /// <summary>Adds to <see cref="Sums"/> what the flow has counted in a step of this length.</summary>
    protected abstract void AddSums(long elapsed);

    protected abstract void WriteFlow(RecordWriter writer);

    protected abstract void RestoreFlow(RecordReader reader);

    /// <summary>In format 1 each flow was an event list of its own, with its own layout.</summary>
    protected abstract (Int128 Clock, long Departures) MigrateFormat1(RecordReader reader);

    /// <summary>Handles a step's events, and says whether it ran out of them before the end.</summary>
    protected virtual bool Step(long end, long untilDepartures) => HandleEvents(end, untilDepartures, StepEvents);

    [MethodImpl(Jit.Hot)]
    protected bool HandleEvents(long end, long untilDepartures, int count)
    {
        var (events, servers) = (Events, Servers);
        for (; count > 0 && Departures < untilDepartures; count--)
        {
            int slot = events.Next(end - events.Now);
            if (slot < 0)
                return true;
            if (slot < servers.Length && servers[slot].Due == Due.Finish)
                Finish(slot);
            else
                HandleOther(slot);
        }
        return false;
    }

    /// <summary>Any event but the end of a task. It has been taken off the calendar.</summary>
    [MethodImpl(Jit.Hot)]
    protected void HandleOther(int slot)
    {
        if (slot < Servers.Length)
        {
            FailOrRecover(slot);
        }
        else if (slot >= FirstTimerSlot)
        {
            Ring(slot - FirstTimerSlot);
        }
        else
        {
            Events.Schedule(slot, arrivals[slot - FirstArrivalSlot].Next());
            Arrive(slot - FirstArrivalSlot);
        }
    }

    /// <summary>Opens a stream, which is then reset and saved with the rest.</summary>
    protected TimeStream Stream(Distribution? law, Purpose purpose, int owner)
    {
        streams.Add(source(law, purpose, owner));
        return streams[^1];
    }

    protected TimeStream AddArrivals(Distribution gaps, int owner)
    {
        arrivals.Add(Stream(gaps, Purpose.Arrival, owner));
        return arrivals[^1];
    }

    protected void RestoreServer(int slot, RecordReader reader) =>
        Servers[slot] = new Server { Due = (Due)reader.Int("due"), Entered = reader.Long("entered"), WorkLeft = reader.Long("work_left") };

    protected void RestoreLevels(Workstation station, RecordReader reader) =>
        (station.Jobs, station.Engaged, station.Down) = (
            ReadLevel(reader, "jobs"),
            ReadLevel(reader, "engaged"),
            ReadLevel(reader, "down")
        );

    protected Level ReadLevel(RecordReader reader, string name) => new(reader.Int(name), Events.Now);

    /// <summary>In a step, a station can gain no more than the jobs that are in the others and those that come in.</summary>
    [MethodImpl(Jit.Inline)]
    private long LongestStep()
    {
        long jobs = StepEvents + EventQueue.MostSlots + JobsElsewhere;
        foreach (var station in workstations)
            jobs += station.Jobs.Count;
        return MostArea >> BitOperations.Log2((ulong)jobs) + 1;
    }
}
