using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A station of a line as the event list sees it. A job is waiting, in service or finished.</summary>
internal sealed class Workstation
{
    public readonly int Servers,
        RawLimit,
        FinishedLimit,
        TotalLimit;
    public readonly TimeStream Service;
    public readonly TimeStream? FirstFailure,
        LaterFailure,
        Repair;

    /// <summary>Neighbours. Before the first station and after the last stands the <see cref="Outside"/>.</summary>
    public Workstation Previous,
        Next;

    /// <summary>All ones if jobs are sent here, and zero at a first station that always has another.</summary>
    public int IsFed = -1;

    /// <summary>All ones for the <see cref="Outside"/>, and otherwise zero.</summary>
    public long IsOutside;

    public JobQueue Waiting = new(),
        Finished = new();

    /// <summary>Engaged servers are working or down. Occupied ones are engaged or blocked.</summary>
    public Level Jobs,
        Engaged,
        Down,
        Occupied;

    /// <summary>1 while a server is down from the start, with no job.</summary>
    public int Outage;

    /// <summary>The servers' event slots: those from <c>Engaged.Count</c> on are free.</summary>
    public int[] Slots;

    private readonly int firstSlot;

    public Workstation(Station station, int firstSlot, Func<Purpose, TimeStream?> streamFor)
    {
        (Servers, Slots, this.firstSlot) = (station.Servers, new int[station.Servers], firstSlot);
        (RawLimit, FinishedLimit, TotalLimit) = station.Limits;
        Service = streamFor(Purpose.Service) ?? throw new ArgumentException("A station needs service times.", nameof(streamFor));
        (FirstFailure, LaterFailure, Repair) = (
            streamFor(Purpose.FirstFailure),
            streamFor(Purpose.LaterFailure),
            streamFor(Purpose.Repair)
        );
        Previous = Next = this;
    }

    private IEnumerable<TimeStream> Streams => new[] { Service, FirstFailure, LaterFailure, Repair }.OfType<TimeStream>();

    /// <summary>Takes every job and serves none, so that the ends of a line need no branches of their own.</summary>
    public static Workstation Outside() =>
        new(new Station("", Distribution.Fixed(0), new Limits(Limits.None, 1, Limits.None), Servers: 0), 0, _ => new TimeStream(
            (_, _) => { },
            1
        ))
        {
            IsOutside = -1,
        };

    [MethodImpl(Jit.Inline)]
    public bool HasRoom(int promised) => Jobs.Count + promised < TotalLimit & Jobs.Count - Finished.Count + promised < RawLimit;

    [MethodImpl(Jit.Inline)]
    public void Receive(long entered, long now)
    {
        Waiting.Push(entered);
        Occupied.Rise(now, (Jobs.Count + Outage - Servers) >> 31);
        Jobs.Rise(now);
    }

    [MethodImpl(Jit.Inline)]
    public void Release(long now)
    {
        Jobs.Fall(now);
        Occupied.Fall(now, (Jobs.Count + Outage - Servers) >> 31);
    }

    [MethodImpl(Jit.Inline)]
    public void Disengage(int slot, long now)
    {
        Engaged.Fall(now);
        Slots[Engaged.Count] = slot;
    }

    public void Reset(uint replication)
    {
        Service.Reset(replication);
        FirstFailure?.Reset(replication);
        LaterFailure?.Reset(replication);
        Repair?.Reset(replication);
        Waiting.Clear();
        Finished.Clear();
        (Jobs, Engaged, Down, Occupied, Outage) = (default, default, default, default, 0);
        for (int server = 0; server < Servers; server++)
            Slots[server] = firstSlot + server;
    }

    public void Write(BinaryWriter writer)
    {
        foreach (var stream in Streams)
            stream.Write(writer);
        Waiting.Write(writer);
        Finished.Write(writer);
        writer.WriteStruct((Jobs, Engaged, Down, Occupied, Outage));
        writer.WriteArray<int>(Slots);
    }

    public void Restore(BinaryReader reader)
    {
        foreach (var stream in Streams)
            stream.Restore(reader);
        Waiting.Restore(reader);
        Finished.Restore(reader);
        (Jobs, Engaged, Down, Occupied, Outage) = reader.ReadStruct<(Level, Level, Level, Level, int)>();
        Slots = reader.ReadArray<int>();
    }
}
