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
                    ? plant.Arrivals?.Mean ?? 0
                    : plant.Pace.CycleTime(plant.Sections.First(one => one.Stations[0] == source).Stations);
            if (own.Count > 1 && !(plant.IsDeterministic && own.Max(Gap) <= own.Min(Gap) * (1 + Rounding)))
                return plant.Stations[section.Feeds[^1].To];
            foreach (int station in section.Stations)
                sources[station] = own.Count > 0 ? own[0] : section.Stations[0];
        }

        return null;
    }

    private static Overload? OfLayout(Plant plant)
    {
        // What a section with blocking or losses lets through is known only by running it, unless its times are fixed.
        double?[] outflows = new double?[plant.Length];
        bool isSteady = plant.Arrivals?.Family is null or Family.Fixed;
        foreach (var section in plant.Sections)
        {
            var (first, cycle) = (section.Stations[0], plant.Pace.CycleTime(section.Stations));
            isSteady &= section.Stations.All(i => plant.Stations[i].IsDeterministic);
            var inflows = section.Feeds.Select(link => (Queue: link.To, Rate: outflows[link.From])).ToList();
            if (section.TakesArrivals)
                inflows.Add((0, 1 / plant.Arrivals?.Mean));
            if (inflows.Find(inflow => inflow.Rate * cycle >= (isSteady ? 1 + Rounding : 1 - Rounding)) is (var queue, { } rate))
            {
                var slowest = section.Stations.Select(i => plant.Stations[i]).MinBy(station => station.Capacity) ?? plant.Stations[first];
                return new Overload(plant.Stations[queue], slowest, rate * cycle)
                {
                    Shortage = ShortageIn(plant, section),
                };
            }

            bool isAlone = section.Stations.Count == 1 && plant.Layout.Inputs[first].Count == 0,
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
        double? inflow = plant.Arrivals is null ? null : 1 / plant.Arrivals.Mean;
        bool isSteady = plant.Arrivals?.Family is null or Family.Fixed;
        for (int first = 0, end; first < plant.Length; first = end)
        {
            for (end = first + 1; end < plant.Length && plant.Stations[end].Limits.Total != Limits.None;)
                end++;
            List<Station> section = [.. plant.Stations.Take(first..end)];
            var slowest = section.MinBy(station => station.Capacity) ?? section[0];
            isSteady &= section.All(station => station.IsDeterministic);
            bool isFed = section[0].Limits.Total == Limits.None;
            if (isFed && inflow / slowest.Capacity is { } load && load >= (isSteady ? 1 + Rounding : 1 - Rounding))
                return new Overload(section[0], slowest, load);

            // What a section with blocking or losses lets through is known only by running it, unless its times are fixed.
            if (!isFed)
            {
                inflow =
                    plant.Arrivals is null && (section.Count == 1 || (isSteady && plant.Blocking == Blocking.Manufacturing))
                        ? slowest.Capacity
                        : null;
            }
        }
        return null;
    }
}
