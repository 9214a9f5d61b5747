using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// A job shop on the event list. Its servers and vehicles are a <see cref="Machinery"/>'s, and a vehicle's empty travel is its set-up.
/// The calendar has the servers, in the order of their resources, and then their disturbances. This part sets the shop up.
/// </summary>
internal sealed partial class ShopFlow : EventSimulation
{
    /// <summary>
    /// A stream's owner is a resource or a part type above these bits, and an operation or a server's disturbance below. The owners of
    /// a route's forks have fewer bits, and are numbered in turn.
    /// </summary>
    private const int OwnerShift = 16,
        ServerShift = 6,
        ForkShift = 10;

    private readonly ShopSums layout;
    private readonly Pool[] pools,
        stopping;

    private readonly Machine[] machines;
    private readonly Machinery machinery;
    private readonly Disturbance[] disturbances;
    private readonly Route[] routes;
    private readonly Errand[] errands;
    private long joined;

    public ShopFlow(Shop shop, bool hasHistogram, StreamSource source)
        : base(shop.Ticks, shop.EventSlots, source)
    {
        List<Machine> bySlot = [];
        (layout, pools) = (ShopSums.For(shop, hasHistogram), new Pool[shop.Resources.Count]);
        foreach (var (r, resource) in shop.Resources.Index())
        {
            pools[r] = new Pool(resource, r, bySlot.Count, Mode.Of(resource.Failures, r, FailureStream))
            {
                Setup = resource.Setup is null ? null : Stream(resource.Setup, Purpose.Setup, r),
                ScrapWords = resource.Scrap > 0 ? Stream(null, Purpose.Scrap, r) : null,
                Stops = resource.Stops.Count > 0 ? new Timetable(resource.Stops, Ticks) : null,
            };
            bySlot.AddRange(pools[r].Machines);
        }

        (machines, errands, stopping) = ([.. bySlot], new Errand[bySlot.Count], Array.FindAll(pools, pool => pool.Stops is not null));
        (machinery, disturbances) = (new Machinery(Events, machines, []), [.. machines.SelectMany(DisturbancesOf)]);
        MachineSlots = machines.Length + disturbances.Length;
        routes = [.. shop.Parts.Select(RouteOf)];
    }

    public override int Columns => layout.Columns;

    protected override long JobsElsewhere => pools.Sum(pool => (long)pool.Jobs.Count);

    protected override void Begin()
    {
        joined = 0;
        foreach (var (timer, pool) in stopping.Index())
        {
            pool.Stops?.Reset();
            SetTimer(timer);
        }

        machinery.Reset();
        foreach (var pool in pools)
        {
            pool.Queue.Clear();
            pool.Jobs = default;
            Array.Fill(errands, new Errand { Stop = pool.Resource.Segment?.Staging ?? 0 }, pool.FirstSlot, pool.Machines.Length);
        }

        foreach (var (i, disturbance) in disturbances.Index())
            Events.Schedule(machines.Length + i, disturbance.Gaps.Next());
    }

    protected override void AddSums(long elapsed)
    {
        machinery.ChargeAll(Events.Now);
        foreach (var pool in pools)
        {
            var (times, at, losses) = (pool.Times, ShopSums.OfResource(pool.Number), layout.Losses(pool.Number));
            Sums[at + ShopSums.Busy] += times[(int)Activity.Busy];
            Sums[pool.Setup is null ? at + ShopSums.Empty : losses + SumLayout.Setup] += times[(int)Activity.Setup];
            Sums[at + ShopSums.Down] += times[(int)Activity.Down];
            Sums[at + ShopSums.Jobs] += pool.Jobs.Take(Events.Now);
            if (pool.Stops is not null)
                Sums[losses + SumLayout.Stopped] += times[(int)Activity.Stopped];
            pool.Times = default;
        }
    }

    /// <summary>A line's purposes for failures are taken here, by disturbances and repeats.</summary>
    private TimeStream FailureStream(Distribution? law, Purpose purpose, int owner) =>
        Stream(law, Purpose.ShopFirstFailure + (purpose - Purpose.FirstFailure), owner);

    private IEnumerable<Disturbance> DisturbancesOf(Machine machine)
    {
        var pool = (Pool)machine.Pool;
        foreach (var (number, kind) in pool.Resource.Disturbances.Index())
        {
            int owner = pool.Number << OwnerShift | machine.Number << ServerShift | number;
            yield return new(machine, Stream(kind.Uptime, Purpose.FirstFailure, owner), Stream(kind.Repair, Purpose.Repair, owner),
                kind.Aftermath);
        }
    }

    private Route RouteOf(Part part, int type)
    {
        int forks = 0;
        Fork ForkOf(ValueList<Turn> turns) =>
            new([.. turns.Select(turn => turn.To)], Chance.Running([.. turns.Select(turn => turn.Chance)]),
                turns.Count > 1 ? Stream(null, Purpose.Route, type << ForkShift | forks++) : null);
        Visit VisitOf(Operation operation, int step) =>
            new(operation, pools[operation.Resource], Stream(operation.Time, Purpose.Service, type << OwnerShift | step),
                pools[operation.Resource].Resource.Redraws ? Stream(operation.Time, Purpose.LaterFailure, type << OwnerShift | step) : null,
                ForkOf(part.After(step)));
        return new Route(AddArrivals(part.Arrivals, type << OwnerShift), part.Priority, ForkOf(part.Entry),
            [.. part.Route.Select(VisitOf)]);
    }

    private record struct Job(int Part, int Step, long Entered, long Work);

    /// <summary>A server's job. A vehicle's stop is where its errand ends, and it has no job on its way to its staging place.</summary>
    private record struct Errand(bool HasJob, int Stop, Job Job);

    private sealed record Route(TimeStream Arrivals, int Priority, Fork Entry, Visit[] Visits);

    /// <param name="Again">The times of repeated work, if the resource draws them afresh.</param>
    private sealed record Visit(Operation Operation, Pool Pool, TimeStream Work, TimeStream? Again, Fork Onward);

    private sealed record Fork(int[] Steps, Chance[] Chances, TimeStream? Words)
    {
        public int Next() => Steps[Words is null ? 0 : Chance.Pick(Chances, Words.Next())];
    }

    /// <summary>One server's disturbances of one kind, on a clock that always runs.</summary>
    private sealed record Disturbance(Machine Machine, TimeStream Gaps, TimeStream Lengths, Aftermath Aftermath);

    private sealed class Pool(Resource resource, int number, int firstSlot, Mode[] modes)
        : MachinePool(firstSlot, resource.Servers, 1, modes)
    {
        public readonly Chance Scrap = new(resource.Scrap);

        /// <summary>Waiting or in hand.</summary>
        public Level Jobs;

        public Resource Resource => resource;

        public int Number => number;

        public TimeStream? Setup { get; init; }

        public TimeStream? ScrapWords { get; init; }

        public PriorityQueue<Job, (long Priority, long Order)> Queue { get; } = new();
    }
}
