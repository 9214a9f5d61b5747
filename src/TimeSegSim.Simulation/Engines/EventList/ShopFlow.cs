using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// How parts move through a job shop. Simultaneous events at servers go in the order of their resources. A vehicle takes calls in
/// order; with none waiting it drives to its staging place, and gets there before it takes another. A disturbance only delays
/// empty travel.
/// </summary>
internal sealed partial class ShopFlow : EventSimulation
{
    /// <summary>A stream's owner is a resource or a part type above these bits, and a visit or a server's disturbance below.</summary>
    private const int OwnerShift = 16,
        ServerShift = 6;

    private readonly ShopSums layout;
    private readonly Pool[] pools,
        bySlot;
    private readonly (TimeStream Arrivals, Visit[] Route)[] parts;
    private readonly Errand[] errands;
    private long joined;

    public ShopFlow(Shop shop, StreamSource source)
        : base(shop.Ticks, shop.EventSlots, source)
    {
        layout = new ShopSums(shop.Resources.Count, shop.Parts.Count);
        pools = [.. shop.Resources.Select(resource => new Pool(resource))];
        bySlot = AddServers(pools);
        errands = new Errand[bySlot.Length];
        foreach (var (r, pool) in pools.Index())
            AddFailures(pool, pool.Resource.Disturbances, (server, kind) => r << OwnerShift | server << ServerShift | kind);
        parts = [.. shop.Parts.Select((part, p) => (AddArrivals(part.Arrivals, p << OwnerShift), RouteOf(part, p)))];
    }

    private enum Activity
    {
        Idle,
        Working,
        Fetching,
        Returning,
    }

    public override int Columns => layout.Columns;

    protected override void Begin()
    {
        joined = 0;
        foreach (var pool in pools)
        {
            pool.Queue.Clear();
            pool.Travelling = default;
        }
        for (int slot = 0; slot < errands.Length; slot++)
            errands[slot] = new Errand { Stop = bySlot[slot].Resource.Segment?.Staging ?? 0 };
    }

    protected override void Arrive(int source) => Join(new Job(source, 0, Events.Now, 0));

    protected override void Finish(int slot)
    {
        var (pool, job, activity) = (bySlot[slot], errands[slot].Job, errands[slot].Activity);
        if (activity != Activity.Working)
            pool.Travelling.Fall(Events.Now);
        pool.Engaged.Fall(Events.Now);
        if (activity == Activity.Fetching)
            Engage(slot, Activity.Working, job.Work);
        else
            TakeNext(slot);
        if (activity != Activity.Working)
            return;

        pool.Jobs.Fall(Events.Now);
        if (++job.Step < parts[job.Part].Route.Length)
        {
            Join(job);
            return;
        }
        Departures++;
        Sums[SumLayout.Flow] += Events.Now - job.Entered;
        Sums[layout.OfPart(job.Part) + ShopSums.Finished]++;
        Sums[layout.OfPart(job.Part) + ShopSums.Flow] += Events.Now - job.Entered;
    }

    protected override long? Interrupt(int slot, Aftermath aftermath, long left)
    {
        var job = errands[slot].Job;
        if (errands[slot].Activity != Activity.Working)
        {
            bySlot[slot].Travelling.Fall(Events.Now);
            return left;
        }

        // Every interruption takes a draw, so that those of repeats do not shift with the disturbances' versions.
        long again = VisitOf(job).Again?.Next() ?? job.Work;
        if (aftermath != Aftermath.Discard)
            return aftermath == Aftermath.Repeat ? again : left;
        errands[slot].Activity = Activity.Idle;
        bySlot[slot].Jobs.Fall(Events.Now);
        Sums[layout.OfPart(job.Part) + ShopSums.Discarded]++;
        return null;
    }

    protected override void Resume(int slot)
    {
        if (errands[slot].Activity != Activity.Working)
            bySlot[slot].Travelling.Rise(Events.Now);
    }

    protected override void Return(int slot)
    {
        bySlot[slot].Engaged.Fall(Events.Now);
        TakeNext(slot);
    }

    protected override void AddSums(long elapsed)
    {
        for (int i = 0; i < pools.Length; i++)
        {
            var (pool, at) = (pools[i], ShopSums.OfResource(i));
            var (engaged, down, empty) = (pool.Engaged.Take(Events.Now), pool.Down.Take(Events.Now), pool.Travelling.Take(Events.Now));
            Sums[at + ShopSums.Busy] += engaged - down - empty;
            Sums[at + ShopSums.Empty] += empty;
            Sums[at + ShopSums.Down] += down;
            Sums[at + ShopSums.Jobs] += pool.Jobs.Take(Events.Now);
        }
    }

    private Visit[] RouteOf(Part part, int type) =>
        [
            .. part.Route.Select(
                (operation, step) =>
                    new Visit(
                        operation,
                        Stream(operation.Time, Purpose.Service, type << OwnerShift | step),
                        pools[operation.Resource].Resource.Redraws
                            ? Stream(operation.Time, Purpose.LaterFailure, type << OwnerShift | step)
                            : null
                    )
            ),
        ];

    private Visit VisitOf(Job job) => parts[job.Part].Route[job.Step];

    /// <summary>A part's time is drawn as it joins the queue, since shortest-first must know it.</summary>
    private void Join(Job job)
    {
        var visit = VisitOf(job);
        var pool = pools[visit.Operation.Resource];
        job.Work = visit.Work.Next();
        if (pool.Queue.Count >= QueueOverflowException.Most)
            throw new QueueOverflowException();
        pool.Queue.Enqueue(job, (pool.Resource.ShortestFirst ? job.Work : 0, joined++));
        pool.Jobs.Rise(Events.Now);
        for (int slot = pool.FirstSlot; pool.Queue.Count > 0 && pool.Engaged.Count < pool.Servers; slot++)
        {
            if (errands[slot].Activity == Activity.Idle && !Servers[slot].IsDown)
                TakeNext(slot);
        }
    }

    private void TakeNext(int slot)
    {
        ref var errand = ref errands[slot];
        bool hasJob = bySlot[slot].Queue.TryDequeue(out errand.Job, out _);
        errand.Activity = Activity.Idle;
        if (bySlot[slot].Resource.Segment is not { } segment)
        {
            if (hasJob)
                Engage(slot, Activity.Working, errand.Job.Work);
        }
        else if (hasJob || errand.Stop != segment.Staging)
        {
            var trip = hasJob ? VisitOf(errand.Job).Operation : null;
            double travel = segment.Travel[errand.Stop][trip?.From ?? segment.Staging] * segment.EmptyFactor;
            Engage(slot, hasJob ? Activity.Fetching : Activity.Returning, (long)Ticks.Round(travel));
            errand.Stop = trip?.To ?? segment.Staging;
        }
    }

    private void Engage(int slot, Activity activity, long length)
    {
        var pool = bySlot[slot];
        errands[slot].Activity = activity;
        pool.Engaged.Rise(Events.Now);
        if (activity != Activity.Working)
            pool.Travelling.Rise(Events.Now);
        Events.Schedule(slot, TakeTask(pool, ref Servers[slot], length));
    }

    private record struct Job(int Part, int Step, long Entered, long Work);

    /// <summary>What a server is at. A vehicle's stop is where its errand ends.</summary>
    private record struct Errand(Activity Activity, int Stop)
    {
        public Job Job;
    }

    /// <param name="Again">The times of repeated work, if the resource draws them afresh.</param>
    private sealed record Visit(Operation Operation, TimeStream Work, TimeStream? Again);

    private sealed class Pool(Resource resource) : Workstation(resource.Servers)
    {
        /// <summary>Vehicles that are up and travelling empty.</summary>
        public Level Travelling;

        public Resource Resource => resource;

        public PriorityQueue<Job, (long Priority, long Order)> Queue { get; } = new();
    }
}
