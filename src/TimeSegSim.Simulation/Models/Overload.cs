using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>A station whose unlimited queue is fed at least as fast as the stations from there on can possibly take jobs.</summary>
internal sealed record Overload(Station Queue, Station Slowest, double Load)
{
    /// <summary>A load within this of 1 is 1, but for rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The link whose carriers or places set the pace there; null if <see cref="Slowest"/> itself does.</summary>
    public (Link Link, bool LacksCarriers)? Shortage { get; private init; }

    public static Overload? Of(Plant plant) => plant.IsRow ? OfRow(plant) : OfLayout(plant);

    /// <summary>
    /// A station at which jobs from two sources meet, neither of which can hold the other back. Unless both keep exactly the
    /// same pace, the queue from one grows for ever, and so it does by chance even if their mean paces are equal.
    /// </summary>
    public static Station? UntiedJoin(Plant plant)
    {
        if (plant.IsRow)
            return null;
        const int Arrivals = -1;
        int[] sources = new int[plant.Length];
        foreach (var section in plant.Sections)
        {
            List<int> own =
            [
                .. section.Feeds.Select(link => sources[link.From]).Concat(section.TakesArrivals ? [Arrivals] : []).Distinct(),
            ];
            double Gap(int source) =>
                source == Arrivals
                    ? 1 / plant.Inflow ?? 0
                    : plant.Pace.CycleTime(plant.Sections.First(one => one.Stations[0] == source).Stations);
            if (own.Count > 1 && !(plant.IsDeterministic && own.Max(Gap) <= own.Min(Gap) * (1 + Rounding)))
                return plant.Stations[section.Feeds[^1].To];
            foreach (int station in section.Stations)
                sources[station] = own.Count > 0 ? own[0] : section.Stations[0];
        }

        return null;
    }

    /// <summary>A load of exactly 1 can be borne only if nothing is left to chance.</summary>
    private static double LeastLoad(Plant plant, bool isSteady) => isSteady || plant.IsDeterministic ? 1 + Rounding : 1 - Rounding;

    private static Overload? OfLayout(Plant plant)
    {
        // What a section with blocking or losses lets through is known only by running it, unless its times are fixed.
        double?[] outflows = new double?[plant.Length];
        bool isSteady = plant.Arrivals?.Family is null or Family.Fixed;
        foreach (var section in plant.Sections)
        {
            var (first, cycle) = (section.Stations[0], plant.Pace.CycleTime(section.Stations));
            isSteady &= section.Stations.All(i => plant.Stations[i].HasFixedCycle);
            var inflows = section.Feeds.Select(link => (Queue: link.To, Rate: outflows[link.From])).ToList();
            if (section.TakesArrivals)
                inflows.Add((0, plant.Inflow));
            if (inflows.Find(inflow => inflow.Rate * cycle >= LeastLoad(plant, isSteady)) is (var queue, { } rate))
            {
                var slowest = plant.Stations[section.Stations.MinBy(i => plant.Loads[i].Capacity)];
                return new Overload(plant.Stations[queue], slowest, rate * cycle)
                {
                    Shortage = ShortageIn(plant, section),
                };
            }

            bool isAlone = section.Stations.Count == 1 && plant.Layout.Inputs[first].Count == 0 && plant.Loads[first].IsExact,
                isKnown = (isSteady || isAlone) && !(first == 0 && plant.LosesArrivals);
            double? outflow = section.IsFed
                ? inflows.TrueForAll(inflow => inflow.Rate is not null)
                    ? inflows.Min(inflow => inflow.Rate)
                    : null
                : isKnown
                    ? 1 / cycle
                    : null;
            foreach (int station in section.Stations)
                outflows[station] = outflow;
        }

        return null;
    }

    private static (Link, bool)? ShortageIn(Plant plant, Section section)
    {
        var (circuit, links) = (plant.Pace.SlowestAmong(section.Stations), plant.Layout.Links);
        int carriers = circuit.FindIndex(arc => arc.Hold == Hold.Passage && links[arc.Number].IsReturn),
            room = circuit.FindIndex(arc => arc.Hold == Hold.Room);
        return carriers >= 0 ? (links[circuit[carriers].Number], true)
            : room >= 0 ? (links[circuit[room].Number], false)
            : null;
    }

    private static Overload? OfRow(Plant plant)
    {
        double? inflow = plant.Inflow;
        bool isSteady = plant.Arrivals?.Family is null or Family.Fixed;
        for (int first = 0, end; first < plant.Length; first = end)
        {
            for (end = first + 1; end < plant.Length && plant.Stations[end].Limits.Total != Limits.None;)
                end++;
            List<Station> section = [.. plant.Stations.Take(first..end)];
            int slowest = Enumerable.Range(first, end - first).MinBy(i => plant.Loads[i].Capacity);
            var own = plant.Loads[slowest];
            isSteady &= section.All(station => station.HasFixedCycle);
            bool isFed = section[0].Limits.Total == Limits.None;
            if (isFed && inflow / own.Capacity is { } load && load >= LeastLoad(plant, isSteady))
                return new Overload(section[0], plant.Stations[slowest], load);

            // What a section with blocking or losses lets through is known only by running it, unless its times are fixed.
            if (!isFed)
            {
                inflow =
                    plant.Arrivals is null
                        && ((section.Count == 1 && own.IsExact) || (isSteady && plant.Blocking == Blocking.Manufacturing))
                        ? own.Capacity
                        : null;
            }
        }
        return null;
    }
}
