using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// Manufacturing blocking with every server in place: the same path as Finish, with only the branches that this
// rule needs. A job waits only if no server is free, and a finished job is held only if the next station is full.
internal sealed partial class LineFlow
{
    [MethodImpl(Jit.Hot)]
    private bool StepAfterService(long end, long untilDepartures)
    {
        // An event lets at most one job leave, so a burst of this length need not watch the departures.
        long departed = Departures;
        for (int left = StepEvents, burst; left > 0 && Departures < untilDepartures; left -= burst)
        {
            burst = (int)Math.Min(left, untilDepartures - Departures);
            bool isWhole = RunBurst(Events.Horizon(end - Events.Now), burst);
            Departures = departed + outside.Waiting.Count;
            if (!isWhole && HandleEvents(end, untilDepartures, 1))
                return true;
        }
        return false;
    }

    /// <summary>Handles so many events, or returns false at the horizon.</summary>
    [MethodImpl(Jit.Hot)]
    private bool RunBurst(long horizon, int count)
    {
        var (queue, all) = (Events, Servers);
        ref var firstOwner = ref MemoryMarshal.GetArrayDataReference(bySlot);
        for (; count > 0; count--)
        {
            if (!queue.Reach(horizon, out int slot))
                return false;
            if ((uint)slot >= (uint)all.Length || all[slot].Due != Due.Finish)
            {
                TakeOther(slot);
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
                long work = TakeTask(station, ref server, station.Service.Next());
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
    private void TakeOther(int slot)
    {
        Events.Cancel(slot);
        HandleOther(slot);
    }

    [MethodImpl(Jit.Inline)]
    private void Rest(LineStation station, int slot, long now)
    {
        Events.Cancel(slot);
        station.Disengage(slot, now);
    }

    /// <summary>The room that was made at a station travels upstream for as long as it lets a job move.</summary>
    [MethodImpl(Jit.Hot)]
    private void Unblock(LineStation next, long now)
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
    private void Deliver(LineStation station, long entered, long now)
    {
        station.Jobs.Rise(now);
        if (station.Jobs.Count > station.Servers)
            station.Waiting.Push(entered);
        else
            Wake(station, entered, now);
    }

    [MethodImpl(Jit.Hot)]
    private void Wake(LineStation station, long entered, long now)
    {
        station.Occupied.Rise(now);
        Engage(station, entered, now);
    }
}
