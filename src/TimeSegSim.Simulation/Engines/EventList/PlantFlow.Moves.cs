using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// The moves of the token game. A move stirs the stations that it may let move in turn, and they all settle before time goes on.
internal sealed partial class PlantFlow
{
    private readonly PlantStation[] stirred;
    private int stirredCount;

    [MethodImpl(Jit.Hot)]
    protected override void Finish(int slot)
    {
        var station = bySlot[slot];
        long now = Events.Now;
        station.Disengage(slot, now);
        if (station.Blocked.Count > 0 || !station.HasRoom)
        {
            station.Blocked.Rise(now);
            station.Finished.Push(Servers[slot].Entered);
            return;
        }

        Leave(station, Servers[slot].Entered, now);
        Settle(now);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Arrive(int source)
    {
        var queue = feeders[^1];
        long now = Events.Now;
        arrived++;
        if (queue.Taken >= queue.Places)
        {
            lost++;
            return;
        }

        wip.Rise(now);
        Send(queue, now, now);
        Deliver(queue, now);
        Start(queue.To, now);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Ring(int timer)
    {
        var conveyor = conveyors[timer];
        long now = Events.Now;
        conveyor.Moving.Pop();
        if (conveyor.Moving.Count > 0)
            Events.Schedule(conveyor.Slot, conveyor.Moving.Peek() - now);
        Deliver(conveyor, now);
        Start(conveyor.To, now);
    }

    protected override void Return(int slot)
    {
        bySlot[slot].Disengage(slot, Events.Now);
        Start(bySlot[slot], Events.Now);
    }

    /// <summary>A job, or a carrier, takes its place.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Send(Feeder feeder, long entered, long now)
    {
        feeder.Taken++;
        feeder.To.Jobs.Rise(now, feeder.IsFirst);
        if (feeder.IsOnRoute)
            feeder.To.Coming.Push(entered);
    }

    [MethodImpl(Jit.Inline)]
    private static void Deliver(Feeder feeder, long now)
    {
        feeder.Ready++;
        feeder.To.Waiting.Rise(now, feeder.IsFirst);
    }

    [MethodImpl(Jit.Inline)]
    private void Stir(PlantStation station)
    {
        if (!station.IsStirred)
            (stirred[stirredCount++], station.IsStirred) = (station, true);
    }

    [MethodImpl(Jit.Inline)]
    private void Settle(long now)
    {
        while (stirredCount > 0)
        {
            var station = stirred[--stirredCount];
            station.IsStirred = false;
            while (station.Blocked.Count > 0 && station.HasRoom)
            {
                station.Blocked.Fall(now);
                Leave(station, station.Finished.Pop(), now);
            }

            Start(station, now);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Leave(PlantStation station, long entered, long now)
    {
        station.Jobs.Fall(now);
        foreach (var input in station.Inputs)
        {
            input.Taken--;
            if (input.From is { Blocked.Count: > 0 } held)
                Stir(held);
        }

        foreach (var output in station.Outputs)
        {
            Send(output, entered, now);
            if (output.Transport == 0)
            {
                Deliver(output, now);
                Start(output.To, now);
                continue;
            }

            if (output.Moving.Count == 0)
                Events.Schedule(output.Slot, output.Transport);
            output.Moving.Push(now + output.Transport);
        }

        Start(station, now);
        if (!station.IsLast)
            return;
        wip.Fall(now);
        departed.Push(now - entered);
        Departures++;
    }

    [MethodImpl(Jit.Inline)]
    private void Start(PlantStation station, long now)
    {
        while (station.CanStart)
            Engage(station, now);
    }

    [MethodImpl(Jit.Hot)]
    private void Engage(PlantStation station, long now)
    {
        foreach (var input in station.Inputs)
            input.Ready--;
        station.Waiting.Fall(now, ~station.IsSource);
        station.Jobs.Rise(now, station.IsSource);
        station.Starts++;
        if (station.IsEntrance)
            wip.Rise(now);
        int slot = station.Slots[station.Engaged.Count];
        station.Engaged.Rise(now);
        ref var server = ref Servers[slot];
        server.Entered = station.IsFedFromRoute ? station.Coming.Pop() : now;
        Events.Schedule(slot, TakeTask(station, ref server, station.Service.Next()));
    }
}
