using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>
/// The trips that a route needs. A stop that two vehicles share is a transfer buffer, and a part takes the fewest trips, then the quickest.
/// </summary>
/// <param name="firstResource">The first vehicle's number among the resources.</param>
internal sealed class Trips(IReadOnlyList<Vehicle> vehicles, int firstResource)
{
    private readonly ILookup<string, (int Vehicle, int Stop)> served = vehicles
        .SelectMany((vehicle, v) => vehicle.Segment.Stops.Select((name, stop) => (name, v, stop)))
        .ToLookup(entry => entry.name, entry => (entry.v, entry.stop));

    private readonly Dictionary<string, Dictionary<string, (string From, Operation Trip)?>> trees = [];

    /// <summary>Null if no vehicles join the two.</summary>
    public List<Operation>? Between(string from, string to)
    {
        if (!trees.TryGetValue(from, out var tree))
            trees[from] = tree = Search(from);
        if (!tree.TryGetValue(to, out var last))
            return null;
        List<Operation> trips = [];
        for (; last is var (previous, trip); last = tree[previous])
            trips.Insert(0, trip);
        return trips;
    }

    private Dictionary<string, (string From, Operation Trip)?> Search(string origin)
    {
        Dictionary<string, (string, Operation)?> reached = [];
        PriorityQueue<(string Stop, (string, Operation)? Last), (int Trips, double Time, int Order)> open = new([
            ((origin, null), default),
        ]);
        for (int order = 0; open.TryDequeue(out var next, out var cost);)
        {
            if (!reached.TryAdd(next.Stop, next.Last))
                continue;
            foreach (var (v, from) in served[next.Stop].Where(entry => firstResource + entry.Vehicle != next.Last?.Item2.Resource))
            {
                foreach (var (to, name) in vehicles[v].Segment.Stops.Index().Where(stop => !reached.ContainsKey(stop.Item)))
                {
                    double time = vehicles[v].Segment.Travel[from][to] + vehicles[v].Handling;
                    open.Enqueue(
                        (name, (next.Stop, new Operation(firstResource + v, Distribution.Fixed(time), from, to))),
                        (cost.Trips + 1, cost.Time + time, order++)
                    );
                }
            }
        }
        return reached;
    }
}
