using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>A vehicle's segment. Travel[a][b] is the loaded time between two of its stops.</summary>
/// <param name="EmptyFactor">Empty travel takes this many times as long.</param>
internal sealed record Segment(IReadOnlyList<string> Stops, double[][] Travel, int Staging, double EmptyFactor);

/// <summary>Who is served next. No job is interrupted for another, and ties go by arrival.</summary>
internal enum Discipline
{
    FirstCome,
    ShortestFirst,
    Priority,
}

/// <summary>A station, or a fleet of vehicles if it has a segment.</summary>
/// <param name="Redraws">Whether repeated work takes a fresh time, in place of the same time again.</param>
internal sealed record Resource(string Name, int Servers, Discipline Discipline, ValueList<Failure> Disturbances, bool Redraws,
    Segment? Segment = null)
{
    /// <summary>This and the three after it are as at a line's station.</summary>
    public ValueList<Failure> Failures { get; init; } = [];

    public ValueList<PlannedStop> Stops { get; init; } = [];

    public Distribution? Setup { get; init; }

    public double Scrap { get; init; }

    /// <summary>All that takes a server down.</summary>
    public IEnumerable<Failure> Outages => Disturbances.Concat(Failures);

    /// <summary>Whether a job may be thrown out here.</summary>
    public bool Discards => Scrap > 0 || Disturbances.Any(kind => kind.Aftermath == Aftermath.Discard);
}

/// <summary>An open network with unlimited queues. Stations come before vehicles.</summary>
internal sealed record Shop(IReadOnlyList<Resource> Resources, IReadOnlyList<Part> Parts)
{
    /// <summary>Rare events may be this much further apart than the operation that the tick is chosen for is long.</summary>
    private const double GapRange = 100,
        DisturbanceRange = 1000;

    public Edition Edition { get; init; } = Edition.Current;

    public IEnumerable<Failure> Outages => Resources.SelectMany(resource => resource.Outages);

    public bool IsDeterministic =>
        Laws.All(law => law.Family == Family.Fixed) && Resources.All(resource => resource.Scrap == 0)
        && Parts.All(part => part.Entry.Count == 1 && part.Route.All(operation => operation.Turns.Count <= 1));

    /// <summary>
    /// Whether jobs can come back to a resource by way of another. Only then can queues grow though every load is below 1.
    /// </summary>
    public bool HasFeedback
    {
        get
        {
            var moves = Parts.SelectMany(part => part.Route.SelectMany((from, step) => part.After(step).Where(turn => turn.To != Turn.Out)
                .Select(turn => new LaggedArc(from.Resource, part.Route[turn.To].Resource, 0))));
            return new TimedGraph(Resources.Count, [.. moves.Where(move => move.From != move.To)]).InOrder().Count < Resources.Count;
        }
    }

    /// <summary>The times that can tie with others.</summary>
    public IEnumerable<double> FixedTimes =>
        Laws.SelectMany(law => law.FixedTimes).Concat(EmptyTrips).Concat(Stops.SelectMany(stop => stop.Times));

    public TickScale Ticks =>
        TickScale.Resolving(
            Parts
                .SelectMany(part => part.Route.Select(operation => operation.Time.Mean).Append(part.Arrivals.Mean / GapRange))
                .Concat(Outages.Select(kind => Math.Max(kind.Uptime.Mean, kind.Repair.Mean) / DisturbanceRange))
                .Concat(Setups.Select(law => law.Mean))
                .Concat(Stops.Select(stop => stop.Times.Max() / PlannedStop.Range))
                .Concat(Edition == Edition.First ? [] : EmptyTrips.Select(trip => trip / DisturbanceRange))
                .Max(),
            Edition == Edition.First ? [] : FixedTimes
        );

    public double ArrivalRate => Parts.Sum(part => 1 / part.Arrivals.Mean);

    /// <summary>Future events that can be pending at once.</summary>
    public int EventSlots =>
        Resources.Sum(resource => resource.Servers * (1 + resource.Disturbances.Count) + Math.Sign(resource.Stops.Count)) + Parts.Count;

    private IEnumerable<PlannedStop> Stops => Resources.SelectMany(resource => resource.Stops);

    private IEnumerable<Distribution> Setups => Resources.Select(resource => resource.Setup).OfType<Distribution>();

    private IEnumerable<Distribution> Laws =>
        Parts
            .SelectMany(part => part.Route.Select(operation => operation.Time).Append(part.Arrivals))
            .Concat(Outages.SelectMany(kind => new[] { kind.Uptime, kind.Repair }))
            .Concat(Setups);

    private IEnumerable<double> EmptyTrips =>
        Resources
            .Select(resource => resource.Segment)
            .OfType<Segment>()
            .SelectMany(segment => segment.Travel.SelectMany(from => from).Select(time => time * segment.EmptyFactor));

    /// <summary>Whether the two must behave alike, whatever their parts and resources are called.</summary>
    public bool IsSameAs(Shop other)
    {
        static IEnumerable<object?> Outline(Shop shop) =>
            [
                .. shop.Resources.Select(one => (one with { Name = "", Disturbances = [], Segment = null }, one.Disturbances.Count,
                one.Segment?.Staging)),
                .. shop.Outages.Select(kind => kind with { Name = "" }),
                .. shop.Parts.SelectMany(part => part.Route.Prepend<object>((part.Arrivals, part.Priority, part.Entry))),
                .. shop.EmptyTrips,
            ];
        return Outline(this).SequenceEqual(Outline(other));
    }
}
