using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// How parts move through a shop. With no call waiting, a vehicle drives to its staging place, and gets there before it takes another.
internal sealed partial class ShopFlow
{
    [MethodImpl(Jit.Hot)]
    protected override bool Step(long end, long untilDepartures)
    {
        for (int count = StepEvents; count > 0 && Departures < untilDepartures; count--)
        {
            int slot = Events.Next(end - Events.Now);
            if (slot < 0)
                return true;
            if (slot >= MachineSlots)
                HandleOther(slot);
            else if (slot >= machines.Length)
                Disturb(slot);
            else if (machinery.Wake(machines[slot], Events.Now))
                Finish(machines[slot]);
            else
                Serve((Pool)machines[slot].Pool);
        }

        return false;
    }

    protected override void Arrive(int source) => Send(new Job(source, routes[source].Entry.Next(), Events.Now, 0));

    protected override void Ring(int timer)
    {
        var pool = stopping[timer];
        if (Events.Now == pool.Stops?.Change)
            pool.Stops.Reach(Events.Now);
        SetTimer(timer);
        Array.ForEach(pool.Machines, machine => machinery.Update(machine, Events.Now));
        Serve(pool);
    }

    private void SetTimer(int timer) =>
        Events.Schedule(FirstTimerSlot + timer, Math.Min(stopping[timer].Stops?.Change - Events.Now ?? 0, EventQueue.LongestDelay));

    private Visit VisitOf(Job job) => routes[job.Part].Visits[job.Step];

    [MethodImpl(Jit.Hot)]
    private void Finish(Machine machine)
    {
        var (pool, (hasJob, _, job)) = ((Pool)machine.Pool, errands[machine.Slot]);
        machinery.Hold(machine, 0, Events.Now);
        Serve(pool);
        if (!hasJob)
            return;
        pool.Jobs.Fall(Events.Now);
        if (pool.ScrapWords?.Next() < pool.Scrap.Words)
        {
            Sums[layout.Losses(pool.Number) + SumLayout.Scrapped]++;
            Sums[layout.OfPart(job.Part) + ShopSums.Discarded]++;
            return;
        }

        Send(job with { Step = VisitOf(job).Onward.Next() });
    }

    /// <summary>A disturbance only delays a set-up or empty travel, and one that follows another has no work to interrupt.</summary>
    [MethodImpl(Jit.Hot)]
    private void Disturb(int slot)
    {
        var (machine, gaps, lengths, aftermath) = disturbances[slot - machines.Length];
        var (hasJob, _, job) = errands[machine.Slot];
        bool interrupts = hasJob && machine.Task == Activity.Busy && machine.Fault != Machine.Disturbed;
        Events.Schedule(slot, gaps.Next());
        machinery.Disturb(machine, lengths.Next(), Events.Now);
        if (!interrupts)
            return;

        // Every interruption takes a draw, so that those of repeats do not shift with the disturbances' versions.
        machine.TaskDue = machine.Worked + (VisitOf(job).Again?.Next() ?? job.Work);
        if (aftermath != Aftermath.Discard)
            return;
        machinery.Hold(machine, 0, Events.Now);
        VisitOf(job).Pool.Jobs.Fall(Events.Now);
        Sums[layout.OfPart(job.Part) + ShopSums.Discarded]++;
    }

    /// <summary>A part's time is drawn as it joins the queue, since shortest-first must know it.</summary>
    [MethodImpl(Jit.Hot)]
    private void Send(Job job)
    {
        if (job.Step == Turn.Out)
        {
            Depart(job);
            return;
        }

        var (visit, pool) = (VisitOf(job), VisitOf(job).Pool);
        job.Work = visit.Work.Next();
        if (pool.Queue.Count >= QueueOverflowException.Most)
            throw new QueueOverflowException($"the queue before {pool.Resource.Name}");
        long rank = pool.Resource.Discipline switch
        {
            Discipline.ShortestFirst => job.Work,
            Discipline.Priority => routes[job.Part].Priority,
            _ => 0,
        };
        pool.Queue.Enqueue(job, (rank, joined++));
        pool.Jobs.Rise(Events.Now);
        Serve(pool);
    }

    private void Depart(Job job)
    {
        long time = Events.Now - job.Entered;
        Departures++;
        Sums[SumLayout.Flow] += time;
        Sums[layout.OfPart(job.Part) + ShopSums.Finished]++;
        Sums[layout.OfPart(job.Part) + ShopSums.Flow] += time;
        if (layout.HasHistogram)
            Sums[layout.Histogram + SumLayout.BucketOf(time)]++;
    }

    [MethodImpl(Jit.Hot)]
    private void Serve(Pool pool)
    {
        if (pool.FreeCount == 0 || pool.Stops?.BarsStart(Events.Now) == true)
            return;
        while (pool.FreeCount > 0 && pool.Queue.TryDequeue(out var job, out _))
            Start(pool, pool.TakeFree(), job);
        if (pool.Resource.Segment is not { } segment)
            return;
        foreach (var vehicle in pool.Machines)
        {
            if (vehicle.Activity != Activity.Starved || errands[vehicle.Slot].Stop == segment.Staging)
                continue;
            pool.Mark(vehicle, isFree: false);
            Drive(vehicle, segment, segment.Staging, new Errand(false, segment.Staging, default));
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Start(Pool pool, Machine machine, Job job)
    {
        if (pool.Resource.Segment is { } segment)
        {
            Drive(machine, segment, VisitOf(job).Operation.From, new Errand(true, VisitOf(job).Operation.To, job));
            return;
        }

        long? setup = machine.Product >= 0 && machine.Product != job.Part ? pool.Setup?.Next() : null;
        (errands[machine.Slot], machine.Product, machine.Service) = (new Errand(true, 0, job), job.Part, job.Work);
        machinery.Start(machine, setup is null ? Activity.Busy : Activity.Setup, setup ?? job.Work, Events.Now);
    }

    /// <summary>A vehicle goes empty to a stop, and from there with its errand's job.</summary>
    private void Drive(Machine vehicle, Segment segment, int stop, Errand errand)
    {
        double travel = segment.Travel[errands[vehicle.Slot].Stop][stop] * segment.EmptyFactor;
        (errands[vehicle.Slot], vehicle.Service) = (errand, errand.Job.Work);
        machinery.Start(vehicle, Activity.Setup, (long)Ticks.Round(travel), Events.Now);
    }
}
