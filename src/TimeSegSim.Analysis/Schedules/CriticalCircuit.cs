using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>The circuit that sets the cycle time of a plant with fixed times, and what would lift it.</summary>
/// <param name="Limit">One of the constants below.</param>
/// <param name="Stations">Those on it, in order.</param>
/// <param name="Time">To go round it once, in which <paramref name="Jobs"/> come out.</param>
/// <param name="Key">The dotted key that would shorten the cycle, if one alone does.</param>
/// <param name="Enough">The least value of that key beyond which it gains nothing.</param>
/// <param name="CycleTimeThen">At that value.</param>
internal sealed record CriticalCircuit(
    string Limit,
    string[] Stations,
    double Time,
    long Jobs,
    string? Key,
    long? Enough,
    double? CycleTimeThen,
    string Text
)
{
    public const string OfStation = "station",
        OfArrivals = "arrivals",
        OfCarriers = "carriers",
        OfPlaces = "places";

    public double CycleTime => Time / Jobs;

    /// <summary>Null unless every time is fixed and the plant is a timed event graph.</summary>
    public static CriticalCircuit? Of(Plant plant)
    {
        if (plant is not { HasFixedCycles: true, LosesArrivals: false, Blocking: Blocking.Manufacturing } || plant.Pace.Slowest.Delay == 0)
            return null;
        var (pace, circuit) = (plant.Pace, plant.Pace.Slowest);
        int start = circuit.Arcs.Index().MinBy(arc => pace[arc.Item].Arc.From).Index;
        string[] names =
        [
            .. circuit.Arcs.Skip(start).Concat(circuit.Arcs.Take(start)).Select(arc => plant.Stations[pace[arc].Arc.From].Name),
        ];
        var found = new CriticalCircuit(OfStation, names, circuit.Delay / pace.Ticks.PerUnit, circuit.Lag, null, null, null, "");
        return pace[circuit.Arcs[0]].Hold switch
        {
            Hold.Server => found with { Text = $"The station {names[0]} limits this line." },
            Hold.Arrivals => found with { Limit = OfArrivals, Text = "The arrivals limit this line." },
            _ => found.WithCure(plant),
        };
    }

    private CriticalCircuit WithCure(Plant plant)
    {
        var (pace, links) = (plant.Pace, plant.Layout.Links);
        bool IsCarriers(int arc) => pace[arc].Hold == Hold.Passage && links[pace[arc].Number].IsReturn;
        var levers = pace
            .Slowest.Arcs.Where(arc => IsCarriers(arc) || pace[arc].Hold == Hold.Room)
            .OrderBy(arc => !IsCarriers(arc))
            .ToList();
        var (lever, cure) = levers
            .Select(arc => (Arc: arc, Cure: pace.Enough(arc)))
            .FirstOrDefault(one => one.Cure is not null, (levers[0], null));
        var (number, link) = (pace[lever].Number, links[pace[lever].Number]);
        var (from, to) = (plant.Stations[link.From], plant.Stations[link.To]);
        string loop = $"line.loops.{number - (links.Count - plant.Loops.Count) + 1}",
            input = to.Inputs?.Count > 1 ? $".{plant.Layout.Inputs[link.To].IndexOf(number) + 1}" : "";
        var (key, now, what) =
            IsCarriers(lever)
                ? ($"{loop}.carriers", link.Carriers, $"The carriers of the loop from {to.Name} to {from.Name} limit this line")
            : link.IsReturn
                ? (
                    $"{loop}.buffer",
                    link.Places - to.Seats,
                    $"The places on the carriers' way back from {from.Name} to {to.Name} limit this line"
                )
            : (
                $"line.stations.{to.Name}.buffer{input}",
                link.Places - to.Seats,
                $"The places from {from.Name} to {to.Name} limit this line"
            );
        var limited = this with { Limit = IsCarriers(lever) ? OfCarriers : OfPlaces };
        if (cure is not var (more, then))
            return limited with { Text = $"{what}, but no number of them alone lifts that limit." };
        return limited with
        {
            Key = key,
            Enough = now + more,
            CycleTimeThen = pace.CycleTime(then),
            Text = $"{what}, and {Figures.Count(now + more)} would be enough: in place of {Figures.Count(now)}, "
                + $"they give a cycle time of {Figures.Number(pace.CycleTime(then), 10)}.",
        };
    }
}
