using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.EventList;

// Manufacturing blocking with every server in place: the same path as RunAnyRule, with only the branches that this
// rule needs. A job waits only if no server is free, and a finished job is held only if the next station is full.
internal sealed partial class LineSimulation
{
    [MethodImpl(Jit.Hot)]
    private bool RunAfterService(long end, long wanted)
    {
        var queue = events;
        for (int budget = StepEvents; budget > 0 && outside.Waiting.Count < wanted; budget--)
        {
            int slot = queue.Reach(end - queue.Now);
            if ((uint)slot >= (uint)servers.Length || servers[slot].Due != Due.Finish)
            {
                if (slot < 0) return true;
                queue.Cancel(slot);
                if (slot == servers.Length) Arrive();
                else Interrupt(ref servers[slot], slot);
                continue;
            }
            ref var server = ref servers[slot];
            Workstation station = Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(owners), (uint)slot), next = station.Next;
            long now = queue.Now, entered = server.Entered;
            if (next.Jobs.Count >= next.TotalLimit)
            {
                queue.Cancel(slot);
                station.Disengage(slot, now);
                station.Finished.Push(entered);
                continue;
            }
            if (station.Waiting.Count > ~station.IsFed)
            {
                queue.Reschedule(slot, Service(station, ref server));
                server.Entered = station.Waiting.PopOr(now, station.IsFed);
            }
            else
            {
                queue.Cancel(slot);
                station.Disengage(slot, now);
                station.Occupied.Fall(now);
            }
            station.Jobs.Fall(now, station.IsFed);
            Deliver(next, entered - (now & next.IsOutside), now);
            if (station.Previous.Finished.Count > 0) Unblock(station, now);
        }
        return false;
    }

    /// <summary>The room that was made at a station travels upstream for as long as it lets a job move.</summary>
    [MethodImpl(Jit.Hot)]
    private void Unblock(Workstation next, long now)
    {
        var station = next.Previous;
        do
        {
            if (station.Waiting.Count > ~station.IsFed) Engage(station, station.Waiting.PopOr(now, station.IsFed), now);
            else station.Occupied.Fall(now);
            station.Jobs.Fall(now, station.IsFed);
            Deliver(next, station.Finished.Pop(), now);
            (next, station) = (station, station.Previous);
        }
        while (station.Finished.Count > 0);
    }

    [MethodImpl(Jit.Inline)]
    private void Deliver(Workstation station, long entered, long now)
    {
        if (station.Jobs.Count >= station.Servers)
        {
            station.Waiting.Push(entered);
        }
        else
        {
            station.Occupied.Rise(now);
            Engage(station, entered, now);
        }
        station.Jobs.Rise(now);
    }
}
