using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// How jobs move under any blocking rule, by the limits on unfinished, finished and all jobs at a station.
internal sealed partial class LineSimulation
{
    /// <summary>
    /// Handles so many events, and says whether it ran out of them before the end. Jobs that leave wait outside, as minus their flow times.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool RunAnyRule(long end, long wanted, int count)
    {
        for (int handled = 0; handled < count && outside.Waiting.Count < wanted; handled++)
        {
            int slot = events.Next(end - events.Now);
            if (slot < 0)
                return true;
            if (slot == servers.Length)
                Arrive();
            else if (servers[slot].Due != Due.Finish)
                Interrupt(ref servers[slot], slot);
            else
                Finish(servers[slot].Station, slot);
        }
        return false;
    }

    [MethodImpl(Jit.Inline)]
    private void Finish(int i, int slot)
    {
        var station = stations[i];
        long now = events.Now;
        station.Disengage(slot, now);
        if (i == stations.Length - 1)
        {
            station.Release(now);
            outside.Waiting.Push(servers[slot].Entered - now);
        }
        else
        {
            station.Finished.Push(servers[slot].Entered);
            Pass(station, i);
        }
        Start(station, i);

        // The room that was made travels upstream for as long as it lets a job move.
        for (bool moved = true; moved && --i >= 0;)
        {
            station = stations[i];
            moved = Pass(station, i);
            if (moved | station.FinishedLimit == 0)
                Start(station, i);
        }
        if (i < 0)
            Admit();
    }

    /// <summary>Moves finished jobs on while there is room, and says whether any moved.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Pass(Workstation station, int i)
    {
        var next = stations[i + 1];
        if (!(station.Finished.Count > 0 & next.HasRoom(0)))
            return false;
        do
        {
            station.Release(events.Now);
            next.Receive(station.Finished.Pop(), events.Now);
        } while (station.Finished.Count > 0 && next.HasRoom(0));
        Start(next, i + 1);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private void Start(Workstation station, int i)
    {
        while (station.Waiting.Count > 0 & station.Engaged.Count < station.Servers)
        {
            // Blocking before service promises each job in service its place at the next station.
            bool allowed =
                station.FinishedLimit > 0
                    ? station.Engaged.Count + station.Finished.Count < station.FinishedLimit
                    : i + 1 == stations.Length || stations[i + 1].HasRoom(station.Engaged.Count - station.Outage);
            if (!allowed)
                return;
            Engage(station, station.Waiting.Pop(), events.Now);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Admit()
    {
        var first = stations[0];
        while (arrivals is null && first.HasRoom(0))
            first.Receive(events.Now, events.Now);
        Start(first, 0);
    }
}
