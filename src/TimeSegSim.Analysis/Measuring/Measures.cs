using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>What a measure is taken of.</summary>
[Flags]
internal enum Scope
{
    Line = 1,
    Shop = 2,

    /// <summary>Each station of a line.</summary>
    Station = 4,

    /// <summary>Each station or vehicle of a shop.</summary>
    Resource = 8,

    Part = 16,

    /// <summary>Each product of a line.</summary>
    Product = 32,
    Crew = 64,
}

internal enum Unit
{
    /// <summary>From 0 to 1.</summary>
    Share,
    Jobs,
    Time,

    /// <summary>Jobs in a unit of time.</summary>
    Rate,

    /// <summary>A signed share of something else.</summary>
    Relative,
}

/// <param name="Name">Its key in results, and in a job's <c>measure</c>.</param>
/// <param name="Of">The two sums whose ratio it is, for the station or part of a given number.</param>
internal sealed record Measure(string Name, Scope Scope, Unit Unit, Func<Totals, int, Ratio> Of)
{
    /// <summary>For people.</summary>
    public string Label { get; init; } = Name.Replace('_', ' ');

    /// <summary>Whether a comparison takes more of it to be better, unless it is told otherwise.</summary>
    public bool IsGain { get; init; }

    /// <summary>A line has this measure only if it uses this.</summary>
    public Feature? Needs { get; init; }

    /// <summary>Whether a line without what it needs still has a value for it, such as no scrap, so that the two can be compared.</summary>
    public bool HasNeutralValue { get; init; }

    /// <summary>Whether it is one of the shares of a station's time that add up to 1.</summary>
    public bool IsState { get; init; }

    /// <summary>A run that began in an earlier edition lacks its sums.</summary>
    public Edition Since { get; init; } = Edition.First;

    /// <summary>Each is one row of the table.</summary>
    public bool Equals(Measure? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    /// <summary>Keeps an interval to what the measure can be.</summary>
    public Estimate Bounded(Estimate estimate) =>
        Unit == Unit.Relative ? estimate : estimate.Within(0, Unit == Unit.Share ? 1 : double.MaxValue);
}

/// <summary>Every measure, in the order of results. Result keys, CSV rows, tables and the <c>measure</c> key come from here.</summary>
internal static class Measures
{
    /// <summary>The throughput again, where the job has a unit of time.</summary>
    public const string PerHour = "throughput_per_hour";

    private const Scope Whole = Scope.Line | Scope.Shop;
    private static readonly List<Measure> Known = [];

    public static Measure Throughput { get; } =
        Add(new("throughput", Whole, Unit.Rate, (sums, _) => new(sums[SumLayout.Departures], sums.Time)) { IsGain = true });

    public static Measure FlowTime { get; } =
        Add(new("flow_time", Whole, Unit.Time, (sums, _) => new(sums.Flow, sums[SumLayout.Departures])));

    public static Measure Wip { get; } = Add(new("wip", Whole, Unit.Jobs, (sums, _) => sums.Wip) { Label = "work in process" });

    public static Measure Lost { get; } =
        Add(
            new("lost", Scope.Line, Unit.Share, (sums, _) => new(sums[SumLayout.Lost], sums[SumLayout.Arrivals]))
            {
                Label = "share of arrivals lost",
                Needs = Feature.LostArrivals,
            }
        );

    public static Measure Yield { get; } =
        Add(
            new("yield", Whole, Unit.Share, (sums, _) => new(sums[SumLayout.Departures], sums[SumLayout.Departures] + sums.Scrapped))
            {
                IsGain = true,
                Needs = Feature.Scrap,
                HasNeutralValue = true,
            }
        );

    public static Measure Busy { get; } = Add(StationShare("busy", SumLayout.Busy) with { IsGain = true });

    public static Measure ResourceBusy { get; } = Add(ResourceShare("busy", ShopSums.Busy) with { IsGain = true });

    public static Measure Empty { get; } = Add(ResourceShare("empty", ShopSums.Empty));

    public static Measure Down { get; } = Add(StationShare("down", SumLayout.Down));

    public static Measure ResourceDown { get; } = Add(ResourceShare("down", ShopSums.Down));

    public static Measure Blocked { get; } = Add(StationShare("blocked", SumLayout.Blocked));

    public static Measure Starved { get; } = Add(StationShare("starved", SumLayout.Starved));

    public static Measure Setup { get; } = Add(LossShare("setup", SumLayout.Setup, Feature.Setups) with
    {
        Label = "set-up",
        IsState = true
    });

    public static Measure Stopped { get; } = Add(LossShare("stopped", SumLayout.Stopped, Feature.Stops) with { IsState = true });

    /// <summary>A part of <see cref="Down"/>.</summary>
    public static Measure CrewWait { get; } = Add(LossShare("waiting_for_crew", SumLayout.CrewWait, Feature.Crews, Scope.Station));

    public static Measure Scrapped { get; } =
        Add(
            new("scrapped", Scope.Station | Scope.Resource, Unit.Rate, (sums, i) => new(sums.Loss(i, SumLayout.Scrapped), sums.Time))
            {
                Needs = Feature.Scrap,
                HasNeutralValue = true,
            }
        );

    public static Measure Jobs { get; } = Add(new("jobs", Scope.Station | Scope.Resource, Unit.Jobs, (sums, i) => sums.Jobs(i)));

    /// <summary>By Little's law at the station: the time that jobs have waited there, over the starts.</summary>
    public static Measure WaitingTime { get; } =
        Add(new("waiting_time", Scope.Station, Unit.Time, (sums, i) => sums.Waiting(i)) { Since = Edition.Second });

    public static Measure Utilization { get; } =
        Add(new("utilization", Scope.Resource, Unit.Share, (sums, i) => new(Used(sums, i), sums.ServerTime(i))));

    public static Measure RelativeDifference { get; } =
        Add(
            new("relative_difference", Scope.Resource, Unit.Relative, (sums, i) =>
                new(Used(sums, i) - sums.Predicted(i) * sums.ServerTime(i), sums.Predicted(i) * sums.ServerTime(i))
            )
        );

    public static Measure PartThroughput { get; } =
        Add(new("throughput", Scope.Part, Unit.Rate, (sums, i) => new(sums.OfPart(i, ShopSums.Finished), sums.Time)) { IsGain = true });

    public static Measure PartFlowTime { get; } =
        Add(
            new("flow_time", Scope.Part, Unit.Time, (sums, i) =>
                new(sums.OfPart(i, ShopSums.Flow) * sums.Tick, sums.OfPart(i, ShopSums.Finished))
            )
        );

    public static Measure Discarded { get; } =
        Add(
            new("discarded", Scope.Part, Unit.Share, (sums, i) =>
                new(sums.OfPart(i, ShopSums.Discarded), sums.OfPart(i, ShopSums.Discarded) + sums.OfPart(i, ShopSums.Finished))
            )
        );

    public static Measure ProductThroughput { get; } =
        Add(
            new("throughput", Scope.Product, Unit.Rate, (sums, i) => new(sums.OfPart(i, SumLayout.ProductDepartures), sums.Time))
            {
                IsGain = true,
            }
        );

    public static Measure ProductFlowTime { get; } =
        Add(
            new("flow_time", Scope.Product, Unit.Time, (sums, i) =>
                new(sums.OfPart(i, SumLayout.ProductFlow) * sums.Tick, sums.OfPart(i, SumLayout.ProductDepartures))
            )
        );

    public static Measure CrewBusy { get; } = Add(new("busy", Scope.Crew, Unit.Share, (sums, i) => sums.CrewBusy(i)));

    public static IReadOnlyList<Measure> All => Known;

    public static Measure[] Of(Scope scope) => [.. Known.Where(measure => measure.Scope.HasFlag(scope))];

    /// <summary>A result key, or a job's <c>measure</c>, as words.</summary>
    public static string Words(string key) =>
        Known.Find(measure => measure.Name == key)?.Label ?? (key.Contains('.') ? key : key.Replace('_', ' '));

    /// <summary>Of a result key or a job's <c>measure</c>; null if it is none.</summary>
    public static Unit? UnitOf(string key) =>
        key.StartsWith($"{FlowTime.Name}_p", StringComparison.Ordinal)
            ? Unit.Time
            : Known.Find(measure => measure.Name == key.Split('.')[^1])?.Unit;

    /// <summary>Of a job's <c>measure</c>, which may name a station or a part first.</summary>
    public static bool IsGain(string key) =>
        key.EndsWith(PerHour, StringComparison.Ordinal) || Known.Exists(measure => measure.IsGain && measure.Name == key.Split('.')[^1]);

    private static Measure Add(Measure measure)
    {
        Known.Add(measure);
        return measure;
    }

    private static Measure StationShare(string name, int sum) =>
        new(name, Scope.Station, Unit.Share, (sums, i) => new(sums[SumLayout.Of(i) + sum], sums.ServerTime(i))) { IsState = true };

    private static Measure LossShare(string name, int sum, Feature needs, Scope scope = Scope.Resource) =>
        new(name, Scope.Station | scope, Unit.Share, (sums, i) => new(sums.Loss(i, sum), sums.ServerTime(i)))
        {
            Needs = needs,
            HasNeutralValue = true
        };

    private static Measure ResourceShare(string name, int sum) =>
        new(name, Scope.Resource, Unit.Share, (sums, i) => new(sums[ShopSums.OfResource(i) + sum], sums.ServerTime(i)));

    private static double Used(Totals sums, int resource) =>
        ShopSums.OfResource(resource) is var at ? sums[at + ShopSums.Busy] + sums[at + ShopSums.Empty] + sums[at + ShopSums.Down]
            + sums.Loss(resource, SumLayout.Setup) + sums.Loss(resource, SumLayout.Stopped) : 0;
}
