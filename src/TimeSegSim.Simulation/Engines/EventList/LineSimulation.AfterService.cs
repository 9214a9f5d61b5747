using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// Manufacturing blocking with every server in place: the same path as RunAnyRule, with only the branches that this
// rule needs. A job waits only if no server is free, and a finished job is held only if the next station is full.
internal sealed partial class LineSimulation
{
    [MethodImpl(Jit.Hot)]
    private bool RunAfterService(long end, long wanted)
    {
        // An event lets at most one job leave, so a burst of this length need not watch the departures.
        for (int left = StepEvents, burst; left > 0 && outside.Waiting.Count < wanted; left -= burst)
        {
            burst = (int)Math.Min(left, wanted - outside.Waiting.Count);
            if (!RunBurst(events.Horizon(end - events.Now), burst) && RunAnyRule(end, wanted, 1))
                return true;
        }
        return false;
    }

    /// <summary>Handles so many events, or returns false at the horizon.</summary>
    [MethodImpl(Jit.Hot)]
    private bool RunBurst(long horizon, int count)
    {
        var (queue, all) = (events, servers);
        ref var firstOwner = ref MemoryMarshal.GetArrayDataReference(owners);
        for (; count > 0; count--)
        {
            if (!queue.Reach(horizon, out int slot))
                return false;
            if ((uint)slot >= (uint)all.Length || all[slot].Due != Due.Finish)
            {
                ArriveOrInterrupt(slot);
                continue;
            }
            ref var server = ref all[slot];
            var station = Unsafe.Add(ref firstOwner, (uint)slot);
            long entered = server.Entered,
                now = queue.Now;
            if (station.Next.Jobs.Count >= station.Next.TotalLimit)
            {
                Rest(station, slot, now);
                station.Finished.Push(entered);
                continue;
            }
            if (station.Waiting.Count > ~station.IsFed)
            {
                long work = Service(station, ref server);
                queue.Reschedule(slot, work);
                server.Entered = station.Waiting.PopOr(now, station.IsFed);
            }
            else
            {
                Rest(station, slot, now);
                station.Occupied.Fall(now);
            }
            station.Jobs.Fall(now, station.IsFed);
            Deliver(station.Next, entered - (now & station.Next.IsOutside), now);
            if (station.Previous.Finished.Count > 0)
                Unblock(station, now);
        }
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void ArriveOrInterrupt(int slot)
    {
        events.Cancel(slot);
        if (slot == servers.Length)
            Arrive();
        else
            Interrupt(ref servers[slot], slot);
    }

    [MethodImpl(Jit.Inline)]
    private void Rest(Workstation station, int slot, long now)
    {
        events.Cancel(slot);
        station.Disengage(slot, now);
    }

    /// <summary>The room that was made at a station travels upstream for as long as it lets a job move.</summary>
    [MethodImpl(Jit.Hot)]
    private void Unblock(Workstation next, long now)
    {
        var station = next.Previous;
        do
        {
            if (station.Waiting.Count > ~station.IsFed)
                Engage(station, station.Waiting.PopOr(now, station.IsFed), now);
            else
                station.Occupied.Fall(now);
            station.Jobs.Fall(now, station.IsFed);
            Deliver(next, station.Finished.Pop(), now);
            (next, station) = (station, station.Previous);
        } while (station.Finished.Count > 0);
    }

    [MethodImpl(Jit.Inline)]
    private void Deliver(Workstation station, long entered, long now)
    {
        station.Jobs.Rise(now);
        if (station.Jobs.Count > station.Servers)
            station.Waiting.Push(entered);
        else
            Wake(station, entered, now);
    }

    [MethodImpl(Jit.Hot)]
    private void Wake(Workstation station, long entered, long now)
    {
        station.Occupied.Rise(now);
        Engage(station, entered, now);
    }
}
