using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>A step of a route as the job has it.</summary>
/// <param name="Chance">The share of jobs that take it.</param>
/// <param name="Back">Where some go afterwards, among the steps.</param>
internal sealed record RouteStep(Fields Table, string Station, Operation Visit, double Chance, Turn Back);

/// <summary>
/// Turns a route's steps into operations. The steps come in order, with the trips from each to the next between them. The trips
/// for skipping a step or going back come after those.
/// </summary>
internal sealed class RouteReader(string part, List<RouteStep> steps, Trips? trips)
{
    /// <summary>Ways from one step to another. Each step that may be skipped adds one from every such step before it.</summary>
    private const int MostWays = 20_000;

    private const double MostPasses = 1e6;

    private static readonly Allowed Takers = new(0, 1, "a chance from 0 to 1") { IsShare = true },
        Returners = new(0, 0.999, "a chance from 0 to 0.999") { IsShare = true };

    private readonly List<Operation> route = [];
    private readonly int[] positions = new int[steps.Count];

    /// <param name="number">The step's own, from 0.</param>
    public static RouteStep ReadStep(Fields table, int number, string station, Operation visit)
    {
        double chance = table.Number("chance", Takers) ?? 1;
        if (!table.Has("back"))
            return new(table, station, visit, chance, new(0, 0));
        var back = table.Sub("back");
        foreach (string key in new[] { "to", "chance" })
            back.Require(key, "Give the step and the share of jobs, as in back = { to = 1, chance = 0.1 }.");
        var earlier = Allowed.Count(1, number + 1) with
        {
            Words = number == 0 ? "1, this step's own number" : $"the number of this step or an earlier one, from 1 to {number + 1}",
            Cure = "To skip a step, give that one a chance.",
        };
        return new(table, station, visit, chance, new((int)(back.Number("to", earlier) ?? 1) - 1, back.Number("chance", Returners) ?? 0));
    }

    public Part Read(Fields table, Distribution arrivals)
    {
        List<List<Turn>> ways = [];
        for (int i = 0, count = 0; i < steps.Count; count += ways[i++].Count)
        {
            ways.Add(WaysAfter(i));
            if (count <= MostWays)
                continue;
            table.Error("route", $"has more than the limit of {MostWays:N0} ways from one step to another. Give fewer steps a chance.");
            return new Part(part, arrivals, []);
        }

        foreach (var (i, step) in steps.Index())
        {
            route.AddRange(i > 0 && ways[i - 1].Exists(way => way.To == i) ? Legs(i - 1, i) : []);
            positions[i] = route.Count;
            route.Add(step.Visit);
        }

        for (int i = 0; i < steps.Count; i++)
        {
            ValueList<Turn> turns = [.. ways[i].Select(way => way with { To = FirstOnWay(i, way.To) })];
            bool isUsual = turns is [var only] && only.To == (positions[i] + 1 < route.Count ? positions[i] + 1 : Turn.Out);
            route[positions[i]] = route[positions[i]] with { Turns = isUsual ? [] : turns };
        }

        var read = new Part(part, arrivals,
            route)
        { Entry = [.. From(0, 1).Select(way => way.To == Turn.Out ? way : way with { To = positions[way.To] })] };
        if (!(read.Passes.Sum() <= MostPasses))
            table.Error("route", $"would send a job round more than {MostPasses:N0} times. Lower the chances of going back.");
        return read;
    }

    /// <summary>The first step that a job takes, from one on.</summary>
    private IEnumerable<Turn> From(int step, double share)
    {
        for (; step < steps.Count && share > 0; share *= 1 - steps[step++].Chance)
        {
            if (steps[step].Chance > 0)
                yield return new(step, share * steps[step].Chance);
        }

        if (share > 0)
            yield return new(Turn.Out, share);
    }

    private List<Turn> WaysAfter(int step) =>
        steps[step] is { Chance: > 0, Back: var back }
            ? [.. From(step + 1, 1 - back.Chance).Concat(From(back.To, back.Chance)).GroupBy(way => way.To,
            (to, same) => new Turn(to, same.Sum(way => way.Chance)))]
            : [new(Turn.Out)];

    private int FirstOnWay(int from, int to)
    {
        if (to == Turn.Out || to == from + 1)
            return to == Turn.Out ? to : positions[from] + 1;
        if (Legs(from, to) is not [.. var first, var last])
            return positions[to];
        route.AddRange([.. first, last with { Turns = [new(positions[to])] }]);
        return route.Count - first.Count - 1;
    }

    private List<Operation> Legs(int from, int to)
    {
        var (start, end) = (steps[from].Station, steps[to].Station);
        if ((trips is null ? [] : trips.Between(start, end)) is { } legs)
            return legs;
        steps[to].Table.Error("station", $"cannot be reached: no vehicle takes {Spelling.Excerpt(part)} from {Spelling.Excerpt(start)} to "
            + $"{Spelling.Excerpt(end)}. Put both among a vehicle's stops, or join their segments with a stop that both have.");
        return [];
    }
}
