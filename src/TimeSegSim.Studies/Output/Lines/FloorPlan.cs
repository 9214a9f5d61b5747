using TimeSegSim.Simulation.Graphs;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>A way between two stations of a drawing. It runs along its lane, and turns off at its ends if they lie on others.</summary>
/// <param name="Buffer">NaN if it is unlimited.</param>
internal sealed record Way(int From, int To, double Buffer, double Transport)
{
    public int Lane { get; set; }
}

/// <summary>
/// Puts a layout on a grid. A station's column is as late as its followers allow, so that branches end beside their join. A first
/// input stays on its station's lane, and each other branch takes the nearest lane that is free for its whole length.
/// </summary>
internal sealed class FloorPlan
{
    private readonly List<Way>[] inputs;
    private readonly List<(int Lane, int First, int Last)> taken = [];

    public FloorPlan(IReadOnlyList<StationResult> stations)
    {
        Numbers = stations.Index().ToDictionary(station => station.Item.Name, station => station.Index);
        inputs =
        [
            .. stations.Select(
                (station, i) =>
                    station.Inputs?.Select(input => new Way(Numbers[input.From], i, input.Buffer, input.Transport)).ToList()
                    ?? (i == 0 ? [] : [new Way(i - 1, i, station.Capacity - station.Seats, 0)])
            ),
        ];
        Ways = [.. inputs.SelectMany(own => own)];
        var order = new TimedGraph(stations.Count, [.. Ways.Select(way => new LaggedArc(way.To, way.From, 0))]).InOrder();
        int[] fromEnd = new int[stations.Count];
        foreach (var way in order.SelectMany(station => inputs[station]))
            fromEnd[way.From] = Math.Max(fromEnd[way.From], fromEnd[way.To] + 1);
        Columns = [.. fromEnd.Select(steps => fromEnd.Max() - steps)];
        Lanes = [.. stations.Select(_ => -1)];
        Place(new Way(order[0], order[0], 0, 0), 0);
    }

    public Dictionary<string, int> Numbers { get; }

    public Way[] Ways { get; }

    public int[] Columns { get; }

    public int[] Lanes { get; }

    /// <summary>A way, and all that leads to it by first inputs and has no place yet; then the branches that join those.</summary>
    private void Place(Way last, int leastLane)
    {
        List<Way> chain = [last];
        while (Lanes[chain[^1].From] < 0 && inputs[chain[^1].From] is [var first, ..])
            chain.Add(first);
        int head = chain[^1].From,
            from = Columns[head] + (Lanes[head] < 0 ? 0 : 1),
            to = Columns[last.To],
            lane = Enumerable
                .Range(leastLane, int.MaxValue - leastLane)
                .First(own => !taken.Exists(used => used.Lane == own && used.First <= to && from <= used.Last));
        taken.Add((lane, from, to));
        List<int> placed = [.. chain.Select(way => way.From).Where(station => Lanes[station] < 0)];
        chain.ForEach(way => way.Lane = lane);
        placed.ForEach(station => Lanes[station] = lane);
        foreach (var way in Enumerable.Reverse(placed).SelectMany(station => inputs[station].Skip(1)))
            Place(way, lane + 1);
    }
}
