using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>A vehicle's segment. Travel[a][b] is the loaded time between two of its stops.</summary>
/// <param name="EmptyFactor">Empty travel takes this many times as long.</param>
internal sealed record Segment(IReadOnlyList<string> Stops, double[][] Travel, int Staging, double EmptyFactor);

/// <summary>A station, or a vehicle if it has a segment.</summary>
/// <param name="Redraws">Whether repeated work takes a fresh time, in place of the same time again.</param>
internal sealed record Resource(
    string Name,
    int Servers,
    bool ShortestFirst,
    IReadOnlyList<Failure> Disturbances,
    bool Redraws,
    Segment? Segment = null
);

/// <summary>A visit to a station, or a loaded trip between two of a vehicle's stops.</summary>
internal sealed record Operation(int Resource, Distribution Time, int From = 0, int To = 0);

internal sealed record Part(string Name, Distribution Arrivals, IReadOnlyList<Operation> Route);

/// <summary>An open network with fixed routes and unlimited queues. Stations come before vehicles.</summary>
internal sealed record Shop(IReadOnlyList<Resource> Resources, IReadOnlyList<Part> Parts)
{
    /// <summary>Rare events may be this much further apart than the operation that the tick is chosen for is long.</summary>
    private const double GapRange = 100,
        DisturbanceRange = 1000;

    public Edition Edition { get; init; } = Edition.Current;

    public IEnumerable<Failure> Disturbances => Resources.SelectMany(resource => resource.Disturbances);

    public bool IsDeterministic => Laws.All(law => law.Family == Family.Fixed);

    /// <summary>The times that can tie with others.</summary>
    public IEnumerable<double> FixedTimes => Laws.SelectMany(law => law.FixedTimes).Concat(EmptyTrips);

    public TickScale Ticks =>
        TickScale.Resolving(
            Parts
                .SelectMany(part => part.Route.Select(operation => operation.Time.Mean).Append(part.Arrivals.Mean / GapRange))
                .Concat(Disturbances.Select(kind => Math.Max(kind.Uptime.Mean, kind.Repair.Mean) / DisturbanceRange))
                .Concat(Edition == Edition.First ? [] : EmptyTrips.Select(trip => trip / DisturbanceRange))
                .Max(),
            Edition == Edition.First ? [] : FixedTimes
        );

    public double ArrivalRate => Parts.Sum(part => 1 / part.Arrivals.Mean);

    /// <summary>Future events that can be pending at once.</summary>
    public int EventSlots => Resources.Sum(resource => resource.Servers * (1 + resource.Disturbances.Count)) + Parts.Count;

    private IEnumerable<Distribution> Laws =>
        Parts
            .SelectMany(part => part.Route.Select(operation => operation.Time).Append(part.Arrivals))
            .Concat(Disturbances.SelectMany(kind => new[] { kind.Uptime, kind.Repair }));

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
                .. shop.Resources.Select(one =>
                    (one.Servers, one.ShortestFirst, one.Redraws, one.Disturbances.Count, one.Segment?.Staging)
                ),
                .. shop.Disturbances.Select(kind => kind with { Name = "" }),
                .. shop.Parts.SelectMany(part => part.Route.Prepend<object>(part.Arrivals)),
                .. shop.EmptyTrips,
            ];
        return Outline(this).SequenceEqual(Outline(other));
    }
}
