using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// The moves of the token game. A move stirs the stations that it may let move in turn, and they all settle before time goes on.
internal sealed partial class PlantFlow
{
    /// <summary>A finished job's tag is its server's number above these bits, and its product below.</summary>
    private const int ServerShift = 16;

    private readonly PlantStation[] stirred;
    private int stirredCount;

    [MethodImpl(Jit.Hot)]
    protected override void Arrive(int source)
    {
        arrived++;
        if (intake is null || !HasRoom(intake, 0))
        {
            lost++;
            return;
        }

        Admit(intake, Events.Now);
        Stir(intake.To);
        Settle(Events.Now);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Ring(int timer)
    {
        long now = Events.Now;
        if (timer < conveyors.Length)
        {
            Start(conveyors[timer].To, now);
            return;
        }

        var (stops, alike) = timetables[timer - conveyors.Length];
        if (now == stops.Change)
            stops.Reach(now);
        SetTimer(timer - conveyors.Length, now);
        foreach (var station in alike)
        {
            foreach (var machine in station.Machines)
                machinery.Update(machine, now);
            Stir(station);
        }

        Settle(now);
    }

    /// <summary>A job, or a carrier, takes its place.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Book(Feeder feeder, long entered, int product, long now)
    {
        feeder.From.Full += ++feeder.Taken == feeder.Places ? 1 : 0;
        feeder.To.Jobs.Rise(now, feeder.IsFirst);
        if (feeder.IsOnRoute)
            feeder.To.Coming.Push(entered);
        if (feeder.BringsProducts)
            feeder.To.ComingProducts.Push(product);
    }

    [MethodImpl(Jit.Inline)]
    private static void Deliver(Feeder feeder, long time)
    {
        feeder.To.Lacking -= ++feeder.Ready == feeder.To.Batch ? 1 : 0;
        feeder.To.Waiting.Rise(time, feeder.IsFirst);
    }

    [MethodImpl(Jit.Inline)]
    private static void CatchUp(Feeder conveyor, long now)
    {
        while (conveyor.Moving.Count > 0 && conveyor.Moving.Peek() - now <= 0)
            Deliver(conveyor, conveyor.Moving.Pop());
    }

    /// <summary>Handles so many events at most, and says whether it ran out of them before the end.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Play(long end, long untilDepartures, int count)
    {
        var (events, all) = (Events, machines);
        for (long horizon = events.Horizon(end - events.Now); count > 0 && Departures < untilDepartures; count--)
        {
            if (!events.Reach(horizon, out int slot))
            {
                if ((slot = events.Next(end - events.Now)) < 0)
                    return true;
                horizon = events.Horizon(end - events.Now);
            }

            if ((uint)slot >= (uint)all.Length)
            {
                events.Cancel(slot);
                HandleOther(slot);
                continue;
            }

            var (machine, now) = (all[slot], events.Now);
            var station = Unsafe.As<PlantStation>(machine.Pool);
            if (!machinery.Wake(machine, now))
                Stir(station);
            else if (station.IsSimple & (station.Full | station.Finished.Count) == 0)
                HandOn(station, machine, now);
            else
                Finish(station, machine, now);
            if (stirredCount > 0)
                Settle(now);
            machinery.Retire(machine);
        }

        return false;
    }

    /// <summary>What <see cref="Finish(PlantStation, Machine, long)"/> comes to for one good job that has room.</summary>
    [MethodImpl(Jit.Inline)]
    private void HandOn(PlantStation station, Machine machine, long now)
    {
        station.InService--;
        machinery.Hold(machine, 0, now);
        Leave(station, machine.Jobs[0].Entered, machine.Jobs[0].Product, now);
        Start(station, now);
    }

    [MethodImpl(Jit.Hot)]
    private void Finish(PlantStation station, Machine machine, long now)
    {
        if (station.ReworkWords?.Next() < station.Rework.Words)
        {
            machinery.Redo(machine, station.Reworks[machine.Product].Next(), now);
            return;
        }

        int before = station.Finished.Count;
        foreach (var (entered, product) in machine.Jobs)
        {
            if (station.ScrapWords?.Next() < station.Scrap.Words)
            {
                Discard(station, now);
                continue;
            }

            station.Finished.Push(entered);
            station.FinishedTags.Push(machine.Number << ServerShift | product);
        }

        (station.InService, station.LastMove) = (station.InService - station.Batch, now);
        machinery.Hold(machine, holdsOnServer ? station.Finished.Count - before : 0, now);
        if (station.IsSimple)
            return;
        if (!holdsOnServer && station.Number > 0)
            Stir(station.Inputs[0].From);
        Stir(station);
    }

    [MethodImpl(Jit.Inline)]
    private void Stir(PlantStation station)
    {
        if (!station.IsStirred)
            (stirred[stirredCount++], station.IsStirred) = (station, true);
    }

    [MethodImpl(Jit.Hot)]
    private void Settle(long now)
    {
        while (stirredCount > 0)
        {
            var station = stirred[--stirredCount];
            station.IsStirred = false;
            if (!holdsOnServer)
            {
                SettleOffServer(station, now);
                continue;
            }

            while (station.Finished.Count > 0 & station.Full == 0)
            {
                int tag = (int)station.FinishedTags.Pop();
                var machine = station.Machines[tag >> ServerShift];
                machinery.Hold(machine, machine.Held - 1, now);
                Leave(station, station.Finished.Pop(), (ushort)tag, now);
            }

            Start(station, now);
        }
    }

    /// <summary>A job gives up its places at a station, which may let those before it move.</summary>
    [MethodImpl(Jit.Inline)]
    private void Vacate(PlantStation station, long now)
    {
        station.Jobs.Fall(now);
        station.LastMove = now;
        foreach (var input in station.Inputs)
        {
            var before = input.From;
            before.Full -= input.Taken-- == input.Places ? 1 : 0;
            if (before.Finished.Count > 0)
                Stir(before);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Send(Feeder output, long entered, int product, long now)
    {
        Book(output, entered, product, now);
        if (output.Transport == 0)
            Deliver(output, now);
        else
            output.Moving.Push(now + output.Transport);
    }

    [MethodImpl(Jit.Hot)]
    private void Leave(PlantStation station, long entered, int product, long now)
    {
        Vacate(station, now);
        foreach (var output in station.Outputs)
        {
            Send(output, entered, product, now);
            if (holdsOnServer)
                Start(output.To, now);
            else
                Stir(output.To);
        }

        if (!station.IsLast)
            return;
        wip.Fall(now);
        departed.Push(now - entered);
        if (mix is not null)
            departedProducts.Push(product);
        Departures++;
    }

    [MethodImpl(Jit.Hot)]
    private void Discard(PlantStation station, long now)
    {
        Vacate(station, now);
        station.Scrapped++;
        wip.Fall(now, station.IsOnRoute ? -1 : 0);
        foreach (var way in station.Returns)
        {
            Send(way, 0, 0, now);
            Stir(way.To);
        }
    }

    private void Admit(Feeder queue, long now)
    {
        wip.Rise(now);
        Send(queue, now, 0, now);
    }

    [MethodImpl(Jit.Inline)]
    private void Start(PlantStation station, long now)
    {
        while (station.FreeCount > 0 && HasKits(station, now))
            Engage(station, now);
    }

    [MethodImpl(Jit.Inline)]
    private bool HasKits(PlantStation station, long now) =>
        (station.Lacking == 0 || (station.Conveyors.Length > 0 && AwaitConveyors(station, now))) && station.Stops?.BarsStart(now) != true;

    /// <summary>Takes what has come, and sets a timer for what is still wanted. Says whether the kits are now whole.</summary>
    [MethodImpl(Jit.Hot)]
    private bool AwaitConveyors(PlantStation station, long now)
    {
        foreach (var conveyor in station.Conveyors)
        {
            CatchUp(conveyor, now);
            if (conveyor.Ready < station.Batch && conveyor.Moving.Count > 0 && Events.TimeLeft(conveyor.Slot) is null)
                Events.Schedule(conveyor.Slot, conveyor.Moving.Peek() - now);
        }

        return station.Lacking == 0;
    }

    [MethodImpl(Jit.Hot)]
    private void Engage(PlantStation station, long now)
    {
        var (machine, batch) = (station.TakeFree(), station.Batch);
        foreach (var input in station.Inputs)
            station.Lacking += (input.Ready -= batch) < batch ? 1 : 0;
        foreach (ref var job in machine.Jobs.AsSpan())
        {
            station.Waiting.Fall(now, ~station.IsSource);
            station.Jobs.Rise(now, station.IsSource);
            wip.Rise(now, station.IsEntrance ? -1 : 0);
            job.Entered = station.Coming.PopOr(now, station.IsFedFromRoute ? -1 : 0);
            if (mix is not null)
                job.Product = station.Number == 0 ? mix.Next() : (int)station.ComingProducts.PopOr(0, ~station.IsSource);
        }

        (station.Starts, station.InService) = (station.Starts + batch, station.InService + batch);
        var (last, product) = (machine.Product, machine.Jobs[0].Product);
        var (task, length) = (Activity.Busy, station.Services[machine.Product = product].Next());
        if (station.Setup is { } setups && last != product && last >= 0)
            (task, machine.Service, length) = (Activity.Setup, length, setups.Next());
        machinery.Start(machine, task, length, now);
    }

    private void SetTimer(int timetable, long now) =>
        Events.Schedule(FirstTimerSlot + conveyors.Length + timetable,
            Math.Min(timetables[timetable].Stops.Change - now, EventQueue.LongestDelay));
}
