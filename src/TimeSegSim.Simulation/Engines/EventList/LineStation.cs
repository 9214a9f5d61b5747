using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A station of a line as the event list sees it. A job is waiting, in service or finished.</summary>
internal sealed class LineStation : Workstation
{
    public readonly int Number,
        RawLimit,
        FinishedLimit,
        TotalLimit;
    public readonly TimeStream Service;

    /// <summary>The servers' slots: those from <c>Engaged.Count</c> on are free.</summary>
    public readonly int[] Slots;

    /// <summary>Neighbours. Before the first station and after the last stands the <see cref="Outside"/>.</summary>
    public LineStation Previous,
        Next;

    /// <summary>All ones if jobs are sent here, and zero at a first station that always has another.</summary>
    public int IsFed = -1;

    /// <summary>All ones for the <see cref="Outside"/>, and otherwise zero.</summary>
    public long IsOutside;

    public JobQueue Waiting = new(),
        Finished = new();

    /// <summary>Servers that are engaged or blocked.</summary>
    public Level Occupied;

    /// <summary>The finished jobs, where they need not be on a server. Otherwise it stays 0.</summary>
    public Level Held;

    /// <summary>The starts that have been added to the sums.</summary>
    public long Counted;

    /// <summary>1 while a server is down from the start, with no job.</summary>
    public int Outage;

    public LineStation(int number, int servers, Limits limits, TimeStream service)
        : base(servers)
    {
        (Number, Slots, Service) = (number, new int[servers], service);
        (RawLimit, FinishedLimit, TotalLimit) = limits;
        Previous = Next = this;
    }

    /// <summary>Takes every job and serves none, so that the ends of a line need no branches of their own.</summary>
    public static LineStation Outside() =>
        new(-1, 0, new Limits(Limits.None, 1, Limits.None), new TimeStream((_, _) => { }, 1)) { IsOutside = -1 };

    [MethodImpl(Jit.Inline)]
    public bool HasRoom(int promised) => Jobs.Count + promised < TotalLimit & Jobs.Count - Finished.Count + promised < RawLimit;

    [MethodImpl(Jit.Inline)]
    public void Receive(long entered, long now)
    {
        Debug.Assert(Jobs.Count < TotalLimit, "A job enters only where there is room.");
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

    public void Empty()
    {
        Waiting.Clear();
        Finished.Clear();
        (Occupied, Held, Counted, Outage) = (default, default, 0, 0);
        for (int server = 0; server < Servers; server++)
            Slots[server] = FirstSlot + server;
    }
}
