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
        var known = shop.Resources.Select(one => one.Stops).Distinct().ToDictionary(stops => stops, Timetable.OpenShare);
        double[] opens = [.. shop.Resources.Select(one => known[one.Stops])];
        var byResource = shop.Parts.SelectMany(part => VisitsOf(part, shop, opens)).ToLookup(visit => visit.Operation.Resource);
        return [.. shop.Resources.Select((resource, i) => Predict(resource, [.. byResource[i]], opens[i]))];
    }

    /// <summary>
    /// The formulas take disturbances to be a Poisson stream in a job's working time, and nothing else to hold it up. Otherwise their
    /// whole effect is in doubt.
    /// </summary>
    private static bool IsExact(Resource resource) =>
        resource.Disturbances.Count == 0
            || (resource is { Failures: [], Stops: [] } && resource.Disturbances.All(kind => kind.Uptime.Phases == 1));

    private static double RepairRatio(Failure mode) => Expectation.Mean(mode.Repair) / Expectation.Mean(mode.Uptime);

    private static IEnumerable<Visit> VisitsOf(Part part, Shop shop, double[] opens)
    {
        List<Resource> at = [.. part.Route.Select(operation => shop.Resources[operation.Resource])];
        var fates = part.Route.Select((operation, step) => Interrupted(operation.Time, at[step], opens[operation.Resource])).ToList();
        double[] visits = part.Visits(step => fates[step].Survival * (1 - at[step].Scrap)),
            most = part.Visits(step => (IsExact(at[step]) ? fates[step].Survival : 1) * (1 - at[step].Scrap));
        double rate = 1 / Expectation.Mean(part.Arrivals);
        var later = part.Route.SelectMany((_, step) => part.After(step)).Select(turn => turn.To).ToHashSet();
        return fates.Select((fate, step) => new Visit(part.Name, part.Route[step], rate * visits[step], fate.Work, fate.Lost,
            rate * ((fate.Work + fate.Lost) * Math.Max(0, most[step] - visits[step])
                + (IsExact(at[step]) ? 0 : visits[step] * (fate.Lost + (1 - fate.Survival) * fate.Work))))
        {
            IsPoisson = part.Arrivals.Phases == 1 && !later.Contains(step),
        }).Where(visit => visit.Flow > 0);
    }

    /// <summary>
    /// For each part that comes: the mean time of the attempt that succeeds, the time lost in others, and the chance of
    /// not being discarded. An attempt of length s succeeds with chance exp(-rate s), and takes (1 - that) / rate on average.
    /// </summary>
    private static (double Work, double Lost, double Survival) Interrupted(Distribution time, Resource resource, double open)
    {
        double rate = resource.Disturbances.Sum(disturbance => 1 / Expectation.Mean(disturbance.Uptime));
        if (rate == 0)
            return (Expectation.Mean(time), 0, 1);
        double discarding =
            resource
                .Disturbances.Where(disturbance => disturbance.Aftermath == Aftermath.Discard)
                .Sum(disturbance => 1 / Expectation.Mean(disturbance.Uptime))
            / rate;
        // Disturbances also come while the job stands in a repair or a stop.
        rate *= (1 + resource.Failures.Sum(RepairRatio)) / open;
        var nodes = Expectation.Nodes(time);
        double Success(double length) => PortableMath.Exp(-Math.Min(MostExposure, rate * length));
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

    private static Forecast Predict(Resource resource, List<Visit> visits, double open)
    {
        var net = new ResourceNet(resource);
        var (emptyTime, emptyAllowance) = resource.Segment is { } segment && visits.Count > 0
            ? EmptyTravel(segment, visits, resource.Servers)
            : default;
        var (flow, setup) = (visits.Sum(visit => visit.Flow), resource.Setup is { } law ? Expectation.Mean(law) : 0);
        double setups = 0;
        foreach (var ofPart in visits.GroupBy(visit => visit.Part))
        {
            if (resource.Segment is null)
            {
                // The job before is of another type as often as those types come.
                double changes = Math.Max(0, 1 - ofPart.Sum(visit => visit.Flow) / flow);
                setups += changes * ofPart.Sum(visit => visit.Flow);
                foreach (var (index, visit) in ofPart.Index())
                {
                    net.AddBranch(
                        ofPart.Count() == 1 ? ofPart.Key : $"{ofPart.Key}, visit {index + 1}",
                        visit.Flow,
                        (Use.Setup, changes * setup),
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
        double working = (visits.Sum(visit => visit.Flow * (visit.Work + visit.Lost)) + setups * setup) / resource.Servers,
            doubt = visits.Sum(visit => visit.Doubt) / resource.Servers,
            setupDoubt = SetupDoubt(resource, visits, setups) * setup / resource.Servers,
            downDoubt = AddOutages(net, resource, working, open) + (doubt + setupDoubt) * resource.Failures.Sum(RepairRatio);
        return new Forecast(net.Net, net.Components(), doubt, emptyAllowance + setupDoubt + downDoubt) { Inflow = flow };
    }

    /// <summary>
    /// How many more or fewer set-ups there may be. Types follow each other independently only if all come as Poisson streams, and
    /// are served in turn. Otherwise there may be none, or two for each job that is not of the commonest type.
    /// </summary>
    private static double SetupDoubt(Resource resource, List<Visit> visits, double setups)
    {
        if (setups == 0 || (resource.Discipline == Discipline.FirstCome && visits.TrueForAll(visit => visit.IsPoisson)))
            return 0;
        double all = visits.Sum(visit => visit.Flow),
            commonest = visits.GroupBy(visit => visit.Part).Max(ofPart => ofPart.Sum(visit => visit.Flow));
        return Math.Max(setups, Math.Min(all, 2 * (all - commonest)) - setups);
    }

    /// <summary>Adds the branches that take servers away, and returns how far off their overlap with stops may be.</summary>
    /// <param name="working">The share of time in which the working clock runs.</param>
    private static double AddOutages(ResourceNet net, Resource resource, double working, double open)
    {
        double stops = resource.Stops.Sum(stop => 1 / stop.Every),
            disturbed = open * resource.Disturbances.Sum(RepairRatio),
            doubt = open < 1 ? disturbed / open : 0;
        foreach (var kind in resource.Disturbances)
        {
            net.AddBranch(kind.Name, resource.Servers / Expectation.Mean(kind.Uptime),
                (Use.Disturbance, open * Expectation.Mean(kind.Repair)));
        }

        // A repair begins anywhere in a stretch between stops. What is left of it then falls in stops as often as any time does.
        double stretch = open / stops;
        double InStretch(double time) => Math.Min(time, stretch) * (1 - Math.Min(time, stretch) / stretch / 2);
        double Unstopped(Failure mode) =>
            open * Expectation.Mean(mode.Repair) + (open == 1
                ? 0
                : (1 - open) * Expectation.Nodes(mode.Repair).Sum(node => node.Weight * InStretch(node.Time)));
        var modes = resource.Failures.Select(mode => (Mode: mode, Repair: Unstopped(mode), Uptime: Expectation.Mean(mode.Uptime))).ToList();
        double Ratio(FailureClock clock) => modes.Where(one => one.Mode.Clock == clock).Sum(one => one.Repair / one.Uptime);

        // The calendar clock runs whenever the server is up, which it must be to do its work.
        double up = Math.Max(working, (open - disturbed - working * Ratio(FailureClock.Working)) / (1 + Ratio(FailureClock.Calendar)));
        foreach (var (number, (mode, repair, uptime)) in modes.Index())
        {
            double failures = (mode.Clock == FailureClock.Working ? working : up) / uptime;
            net.AddBranch(modes.Count == 1 ? "failure" : $"failure {number + 1}", resource.Servers * failures, (Use.Breakdown, repair));
            doubt += open < 1 ? failures * Expectation.Mean(mode.Repair) : 0;
        }

        if (open < 1)
            net.AddBranch("stop", resource.Servers * stops, (Use.Stop, (1 - open) / stops));
        return doubt;
    }

    /// <summary>
    /// Equations 7 and 8: the mean empty travel of a trip. It takes the share of trips that go straight to the next
    /// pick-up to be the loaded share, though that may be anything up to the whole utilisation, and takes the next
    /// pick-up to be independent of the last drop-off. The allowance is for those two.
    /// </summary>
    private static (double Time, double Allowance) EmptyTravel(Segment segment, List<Visit> trips, int vehicles)
    {
        double flow = trips.Sum(trip => trip.Flow),
            loaded = Math.Min(1, trips.Sum(trip => trip.Flow * (trip.Work + trip.Lost)) / vehicles);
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
        double busy = Math.Min(1, loaded + flow * time / vehicles);
        return (time, flow / vehicles * (Math.Abs(byStaging - direct) * Math.Max(loaded, busy - loaded) + direct * busy / 2));
    }

    /// <param name="Doubt">The server time that may be wrong, in a unit of time.</param>
    private sealed record Visit(string Part, Operation Operation, double Flow, double Work, double Lost, double Doubt)
    {
        /// <summary>Whether its jobs come straight from a Poisson stream of their own.</summary>
        public bool IsPoisson { get; init; }
    }
}
