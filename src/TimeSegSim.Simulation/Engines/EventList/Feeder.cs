using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>Events of one kind, with their times added up. A level is one tally less another, and so is its integral over time.</summary>
internal struct Tally
{
    public long Count;
    private long times;

    [MethodImpl(Jit.Inline)]
    public void Add(long now)
    {
        Count++;
        times += now;
    }

    /// <summary>The count's integral since <see cref="Restart"/>. It may wrap round: only differences are used.</summary>
    public readonly long Area(long now) => Count * now - times;

    public void Restart(long now) => times = Count * now;
}

/// <summary>A job or a carrier on a link: when it can be worked on, and when the job entered the plant.</summary>
internal readonly record struct Ticket(long Ready, long Entered);

/// <summary>
/// A link as the event list sees it. Its n-th ticket goes to the n-th start at <see cref="To"/>, and its place comes free as the n-th
/// job goes from there. So a station moves by counting alone, and a conveyor needs an event only when a server waits for it.
/// </summary>
internal sealed class Feeder(PlantStation from, PlantStation to, int places, long transport)
{
    /// <summary>Beyond the plant's ends are stations that have no machines.</summary>
    public readonly PlantStation From = from,
        To = to;

    public readonly int Places = places;
    public readonly long Transport = transport;

    public Tally Sent;

    /// <summary>Whether the products of its jobs go on with them.</summary>
    public bool BringsProducts;

    /// <summary>All ones if it takes time, and otherwise zero.</summary>
    private readonly long isConveyor = transport > 0 ? -1 : 0;

    private Ticket[] ring = new Ticket[4];
    private long mask = 3,
        travelled;

    /// <summary>Its places that are taken.</summary>
    public long Taken => Sent.Count - To.Gone.Count;

    /// <summary>What it has for later starts, ready or on the way.</summary>
    public long Stock => Sent.Count - To.Started.Count;

    /// <summary>Below zero if it is full.</summary>
    public long RoomAfterOne => Places - 1 - Taken;

    public ref Ticket this[long number]
    {
        [MethodImpl(Jit.Inline)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ring), (nint)(number & mask));
    }

    /// <summary>Stands in for the input of a station that has none.</summary>
    public static Feeder Endless(PlantStation to) => new(new PlantStation(), to, Limits.None, 0) { Sent = { Count = long.MaxValue } };

    /// <summary>Below zero unless the ticket of this number is ready.</summary>
    [MethodImpl(Jit.Inline)]
    public long Offers(long number, long now) => Sent.Count - 1 - number | now - this[number].Ready & isConveyor;

    [MethodImpl(Jit.Inline)]
    public void Put(long ready, long entered, long now)
    {
        this[Sent.Count] = new Ticket(ready, entered);
        Sent.Add(now);
        if (Stock > mask)
            Grow();
    }

    /// <summary>The time that its jobs have spent on the way, since this was last asked.</summary>
    public long TakeTravel(long now)
    {
        long before = travelled;
        travelled = Transport * Sent.Count;
        for (long last = Sent.Count - 1; last >= To.Started.Count && Offers(last, now) < 0; last--)
            travelled -= this[last].Ready - now;
        return travelled - before;
    }

    public void Write(RecordWriter writer)
    {
        Ticket[] tickets = [.. Enumerable.Range(0, (int)Stock).Select(i => this[To.Started.Count + i])];
        writer.Put("ready", Array.ConvertAll(tickets, ticket => ticket.Ready));
        writer.Put("entered", Array.ConvertAll(tickets, ticket => ticket.Entered));
    }

    /// <summary>After its stations.</summary>
    public void Restore(RecordReader reader)
    {
        Sent.Count = To.Started.Count;
        foreach (var (ready, entered) in reader.Longs("ready").Zip(reader.Longs("entered")))
            Put(ready, entered, 0);
    }

    /// <summary>Called as soon as the ring is full, so that a ticket always finds room.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow()
    {
        if (Stock >= QueueOverflowException.Most)
            throw new QueueOverflowException();
        ring = [.. ring, .. ring];
        mask = 2 * mask + 1;
    }
}
