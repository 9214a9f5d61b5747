using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// How jobs move under any blocking rule, by the limits on unfinished, finished and all jobs at a station.
internal sealed partial class LineFlow
{
    [MethodImpl(Jit.Hot)]
    protected override void Finish(int slot)
    {
        var station = bySlot[slot];
        long now = Events.Now;
        station.Disengage(slot, now);
        if (station.Next.IsOutside != 0)
        {
            station.Release(now);
            outside.Waiting.Push(Servers[slot].Entered - now);
            Departures++;
        }
        else
        {
            station.Finished.Push(Servers[slot].Entered);
            station.Held.Rise(now, CountsHeld);
            Pass(station);
        }
        Start(station);

        // The room that was made travels upstream for as long as it lets a job move.
        for (station = station.Previous; station.IsOutside == 0; station = station.Previous)
        {
            bool moved = Pass(station);
            if (moved | station.FinishedLimit == 0)
                Start(station);
            if (!moved)
                return;
        }
        Admit();
    }

    /// <summary>Moves finished jobs on while there is room, and says whether any moved.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Pass(LineStation station)
    {
        var next = station.Next;
        if (!(station.Finished.Count > 0 & next.HasRoom(0)))
            return false;
        do
        {
            station.Release(Events.Now);
            station.Held.Fall(Events.Now, CountsHeld);
            next.Receive(station.Finished.Pop(), Events.Now);
        } while (station.Finished.Count > 0 && next.HasRoom(0));
        Start(next);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private void Start(LineStation station)
    {
        while (station.Waiting.Count > 0 & station.Engaged.Count < station.Servers)
        {
            // Blocking before service promises each job in service its place at the next station.
            bool allowed =
                station.FinishedLimit > 0
                    ? station.Engaged.Count + station.Finished.Count < station.FinishedLimit
                    : station.Next.HasRoom(station.Engaged.Count - station.Outage);
            if (!allowed)
                return;
            Engage(station, station.Waiting.Pop(), Events.Now);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Admit()
    {
        var first = stations[0];
        while (gaps is null && first.HasRoom(0))
            first.Receive(Events.Now, Events.Now);
        Start(first);
    }
}
