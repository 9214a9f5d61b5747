using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// The moves of the token game. A move stirs the stations that it may let move in turn, and they all settle before time goes on.
internal sealed partial class PlantFlow
{
    /// <summary>A finished job's tag is its server's number above these bits, and its product below.</summary>
    private const int ServerShift = 16;

    private readonly int[] stirred;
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

        Send(intake, Events.Now, 0, Events.Now);
        Stir(intake.To);
        Settle(Events.Now);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Ring(int timer)
    {
        long now = Events.Now;
        if (timer < conveyed.Length)
        {
            Start(conveyed[timer], now);
            return;
        }

        var (stops, alike) = timetables[timer - conveyed.Length];
        if (now == stops.Change)
            stops.Reach(now);
        SetTimer(timer - conveyed.Length, now);
        foreach (var station in alike)
        {
            foreach (var machine in station.Machines)
                machinery.Update(machine, now);
            Stir(station);
        }

        Settle(now);
    }

    [MethodImpl(Jit.Inline)]
    private static void Send(Feeder output, long entered, int product, long now)
    {
        output.Put(now + output.Transport, entered, now);
        if (output.BringsProducts)
            output.To.ComingProducts.Push(product);
    }

    /// <summary>Handles so many events at most, and says whether it ran out of them before the end.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Play(long end, long untilDepartures, int count)
    {
        for (long horizon = Events.Horizon(end - Events.Now); count > 0 && exit.Sent.Count < untilDepartures; count--)
        {
            if (!Events.Reach(horizon, out int slot))
            {
                if ((slot = Events.Next(end - Events.Now)) < 0)
                    return true;
                horizon = Events.Horizon(end - Events.Now);
            }

            if ((uint)slot < (uint)machines.Length)
            {
                Handle(machines[slot], Events.Now);
                continue;
            }

            Events.Cancel(slot);
            HandleOther(slot);
        }

        return false;
    }

    /// <summary>In most events a server hands its job on and takes the next. It is then never free, and its clocks run on.</summary>
    [MethodImpl(Jit.Hot)]
    private void Handle(Machine machine, long now)
    {
        var station = Unsafe.As<PlantStation>(machine.Pool);
        if (
            (machine.MayFalter | station.IsIntricate | station.Finished.Count | station.FreeCount) != 0
            || !station.HasRoom()
            || !station.HasKit(station.Started.Count, now)
            || station.Stops?.BarsStart(now) == true
        )
        {
            Attend(station, machine, now);
            return;
        }

        ref var job = ref MemoryMarshal.GetArrayDataReference(machine.Jobs);
        var (entered, product) = job;
        job.Entered = TakeJob(station, now);
        if (mix is null)
            machinery.GoOn(machine, MemoryMarshal.GetArrayDataReference(station.Services).Next(), now);
        else
            Launch(station, machine, job.Product = TakeProduct(station), now);
        Leave(station, entered, product, now);
        if (stirredCount > 0)
            Settle(now);
    }

    /// <summary>Any event of a machine.</summary>
    [MethodImpl(Jit.Hot)]
    private void Attend(PlantStation station, Machine machine, long now)
    {
        if (!machinery.Wake(machine, now))
        {
            Stir(station);
        }
        else if ((station.IsIntricate | station.Finished.Count) == 0 && station.HasRoom())
        {
            station.InService--;
            machinery.Hold(machine, 0, now);
            Leave(station, machine.Jobs[0].Entered, machine.Jobs[0].Product, now);
            Start(station, now);
        }
        else
        {
            Finish(station, machine, now);
        }

        if (stirredCount > 0)
            Settle(now);
        machinery.Retire(machine);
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
        if (station.IsIntricate == 0)
            return;
        if (!holdsOnServer && station.Number > 0)
            Stir(station.Inputs[0].From);
        Stir(station);
    }

    [MethodImpl(Jit.Inline)]
    private void Stir(PlantStation station)
    {
        if (!station.IsStirred)
            (stirred[stirredCount++], station.IsStirred) = (station.Number, true);
    }

    [MethodImpl(Jit.Hot)]
    private void Settle(long now)
    {
        while (stirredCount > 0)
        {
            var station = stations[stirred[--stirredCount]];
            station.IsStirred = false;
            if (!holdsOnServer)
            {
                SettleOffServer(station, now);
                continue;
            }

            while (station.Finished.Count > 0 && station.HasRoom())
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
        station.Gone.Add(now);
        station.LastMove = now;
        if (station.IsJunction)
            StirFeeders(station);
        else if (station.Input.From.Finished.Count > 0)
            Stir(station.Input.From);
    }

    [MethodImpl(Jit.Hot)]
    private void StirFeeders(PlantStation station)
    {
        foreach (var input in station.Inputs)
        {
            if (input.From.Finished.Count > 0)
                Stir(input.From);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Leave(PlantStation station, long entered, int product, long now)
    {
        Vacate(station, now);
        Pass(station.Output, entered, product, now);
        if (station.IsJunction)
            PassToOthers(station, entered, product, now);
    }

    [MethodImpl(Jit.Hot)]
    private void PassToOthers(PlantStation station, long entered, int product, long now)
    {
        foreach (var output in station.Outputs.AsSpan(1))
            Pass(output, entered, product, now);
    }

    [MethodImpl(Jit.Inline)]
    private void Pass(Feeder output, long entered, int product, long now)
    {
        Send(output, entered, product, now);
        if (output.To.FreeCount > 0 && holdsOnServer)
            Start(output.To, now);
    }

    [MethodImpl(Jit.Hot)]
    private void Discard(PlantStation station, long now)
    {
        Vacate(station, now);
        station.Scrapped++;
        if (station.IsOnRoute)
            dropped.Add(now);
        foreach (var way in station.Returns)
        {
            Send(way, 0, 0, now);
            Stir(way.To);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Start(PlantStation station, long now)
    {
        while (station.FreeCount > 0 && HasKits(station, now))
            Engage(station, now);
    }

    /// <summary>Whether a batch can start. If it lacks only what is on its way, the station's timer is set.</summary>
    [MethodImpl(Jit.Inline)]
    private bool HasKits(PlantStation station, long now)
    {
        long last = station.Started.Count + station.Batch - 1,
            wait = 0;
        foreach (var input in station.Inputs)
        {
            if (input.Sent.Count <= last)
                return false;
            if (input.Transport > 0)
                wait = Math.Max(wait, input[last].Ready - now);
        }

        if (wait > 0)
            Events.Reschedule(station.Timer, wait);
        return wait == 0 && station.Stops?.BarsStart(now) != true;
    }

    [MethodImpl(Jit.Inline)]
    private void Engage(PlantStation station, long now)
    {
        var machine = station.TakeFree();
        foreach (ref var job in machine.Jobs.AsSpan())
            job = (TakeJob(station, now), mix is null ? 0 : TakeProduct(station));
        station.InService += station.Batch;
        Launch(station, machine, machine.Jobs[0].Product, now);
    }

    /// <summary>Returns when it entered the plant.</summary>
    [MethodImpl(Jit.Inline)]
    private static long TakeJob(PlantStation station, long now)
    {
        long entered = now ^ (now ^ station.Input[station.Started.Count].Entered) & station.IsFedFromRoute;
        station.Started.Add(now);
        return entered;
    }

    [MethodImpl(Jit.Inline)]
    private int TakeProduct(PlantStation station) =>
        station.Number == 0 ? mix?.Next() ?? 0
        : station.Queue is null ? 0
        : (int)station.ComingProducts.Pop();

    [MethodImpl(Jit.Hot)]
    private void Launch(PlantStation station, Machine machine, int product, long now)
    {
        var (task, length) = (Activity.Busy, station.Services[product].Next());
        if (station.Setup is { } setups && machine.Product != product && machine.Product >= 0)
            (task, machine.Service, length) = (Activity.Setup, length, setups.Next());
        machine.Product = product;
        machinery.Start(machine, task, length, now);
    }

    private void SetTimer(int timetable, long now) =>
        Events.Schedule(FirstTimerSlot + conveyed.Length + timetable,
            Math.Min(timetables[timetable].Stops.Change - now, EventQueue.LongestDelay));
}
