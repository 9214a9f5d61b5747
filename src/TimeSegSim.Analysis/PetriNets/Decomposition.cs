using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// Barad's (1998) decomposition: with free flow, each resource is a timed Petri net of its own, fed by the flows that reach it.
/// </summary>
internal static class Decomposition
{
    /// <summary>Keeps a repeat that all but never succeeds within the range of a double.</summary>
    private const double MostExposure = 200;

    public static Forecast[] Predict(Shop shop)
    {
        List<Visit> visits = [];
        foreach (var part in shop.Parts)
        {
            double flow = 1 / Expectation.Mean(part.Arrivals),
                doubt = 0;
            foreach (var operation in part.Route)
            {
                var resource = shop.Resources[operation.Resource];
                var (work, lost, survival) = Interrupted(operation.Time, resource);

                // The formulas take disturbances to be a Poisson stream. Otherwise their whole effect is in doubt.
                bool isExact = resource.Disturbances.All(disturbance => disturbance.Uptime.Phases == 1);
                visits.Add(
                    new Visit(
                        part.Name,
                        operation,
                        flow,
                        work,
                        lost,
                        flow * ((work + lost) * doubt + (isExact ? 0 : lost + (1 - survival) * work))
                    )
                );
                (flow, doubt) = (flow * survival, doubt + (isExact ? 0 : 1 - survival));
            }
        }
        var byResource = visits.ToLookup(visit => visit.Operation.Resource);
        return [.. shop.Resources.Select((resource, i) => Predict(resource, [.. byResource[i]]))];
    }

    /// <summary>
    /// For each part that comes: the mean time of the attempt that succeeds, the time lost in others, and the chance of
    /// not being discarded. An attempt of length s succeeds with chance exp(-rate s), and takes (1 - that) / rate on average.
    /// </summary>
    private static (double Work, double Lost, double Survival) Interrupted(Distribution time, Resource resource)
    {
        double rate = resource.Disturbances.Sum(disturbance => 1 / Expectation.Mean(disturbance.Uptime));
        if (rate == 0)
            return (Expectation.Mean(time), 0, 1);
        double discarding =
            resource
                .Disturbances.Where(disturbance => disturbance.Aftermath == Aftermath.Discard)
                .Sum(disturbance => 1 / Expectation.Mean(disturbance.Uptime))
            / rate;
        var nodes = Expectation.Nodes(time);
        double Success(double length) => Math.Exp(-Math.Min(MostExposure, rate * length));
        double typical = nodes.Sum(node => node.Weight * Success(node.Time));
        double Attempts(double length) => 1 / (discarding + (1 - discarding) * (resource.Redraws ? typical : Success(length)));
        double Mean(Func<double, double> of) => nodes.Sum(node => node.Weight * Attempts(node.Time) * of(node.Time));
        double work = Mean(length => length * Success(length));
        return (
            work,
            Math.Max(0, Mean(length => rate * length < 1e-6 ? length : (1 - Success(length)) / rate) - work),
            discarding == 0 ? 1 : Mean(Success)
        );
    }

    private static Forecast Predict(Resource resource, List<Visit> visits)
    {
        var net = new ResourceNet(resource);
        var (emptyTime, emptyAllowance) = resource.Segment is { } segment && visits.Count > 0 ? EmptyTravel(segment, visits) : default;
        foreach (var ofPart in visits.GroupBy(visit => visit.Part))
        {
            if (resource.Segment is null)
            {
                foreach (var (index, visit) in ofPart.Index())
                {
                    net.AddBranch(
                        ofPart.Count() == 1 ? ofPart.Key : $"{ofPart.Key}, visit {index + 1}",
                        visit.Flow,
                        (Use.Work, visit.Work),
                        (Use.LostWork, visit.Lost)
                    );
                }
            }
            else if (ofPart.Sum(trip => trip.Flow) is > 0 and var trips)
            {
                net.AddBranch(
                    ofPart.Key,
                    trips,
                    (Use.EmptyTravel, emptyTime),
                    (Use.Work, ofPart.Sum(trip => trip.Flow * trip.Work) / trips),
                    (Use.LostWork, ofPart.Sum(trip => trip.Flow * trip.Lost) / trips)
                );
            }
        }
        foreach (var disturbance in resource.Disturbances)
        {
            net.AddBranch(
                disturbance.Name,
                resource.Servers / Expectation.Mean(disturbance.Uptime),
                (Use.Disturbance, Expectation.Mean(disturbance.Repair))
            );
        }

        return new Forecast(net.Net, net.Components(), visits.Sum(visit => visit.Doubt) / resource.Servers, emptyAllowance);
    }

    /// <summary>
    /// Equations 7 and 8: the mean empty travel of a trip. It takes the share of trips that go straight to the next
    /// pick-up to be the loaded share, though that may be anything up to the whole utilisation, and takes the next
    /// pick-up to be independent of the last drop-off. The allowance is for those two.
    /// </summary>
    private static (double Time, double Allowance) EmptyTravel(Segment segment, List<Visit> trips)
    {
        double flow = trips.Sum(trip => trip.Flow),
            loaded = Math.Min(1, trips.Sum(trip => trip.Flow * (trip.Work + trip.Lost)));
        if (flow == 0)
            return default;
        List<(int Stop, double Weight)> Weights(Func<Operation, int> stop) =>
            [.. trips.GroupBy(trip => stop(trip.Operation)).Select(same => (same.Key, same.Sum(trip => trip.Flow) / flow))];
        double Mean(List<(int Stop, double Weight)> from, List<(int Stop, double Weight)> to) =>
            segment.EmptyFactor * from.Sum(a => to.Sum(b => a.Weight * b.Weight * segment.Travel[a.Stop][b.Stop]));
        List<(int, double)> dropOffs = Weights(trip => trip.To),
            pickUps = Weights(trip => trip.From),
            staging = [(segment.Staging, 1)];
        double direct = Mean(dropOffs, pickUps),
            byStaging = Mean(dropOffs, staging) + Mean(staging, pickUps),
            time = direct * loaded + byStaging * (1 - loaded);
        double busy = Math.Min(1, loaded + flow * time);
        return (time, flow * (Math.Abs(byStaging - direct) * Math.Max(loaded, busy - loaded) + direct * busy / 2));
    }

    /// <param name="Doubt">The server time that may be wrong, in a unit of time.</param>
    private sealed record Visit(string Part, Operation Operation, double Flow, double Work, double Lost, double Doubt);
}
