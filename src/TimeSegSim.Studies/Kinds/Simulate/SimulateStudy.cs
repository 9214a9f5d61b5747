using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Lines;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Simulate;

internal sealed class SimulateStudy(Scenario scenario, Basics basics) : IStudy
{
    public string Plan =>
        $"{scenario.Plan.Describe()} of a line of {Figures.Count(scenario.Plant.Length, "station")}, "
        + $"on the {scenario.Engine.Name()} engine.";

    public double Size => scenario.Steps * (scenario.Plan.Replications ?? 1);

    public bool UsesOneCore => scenario is { Engine: Engine.EventList, Plan.Replications: null };

    public static IStudy Read(Reading job) => new SimulateStudy(Scenario.Read(job), job.Basics);

    public JsonObject Run(Session session, Context context)
    {
        var replicated = scenario.Plan.Replications is null
            ? null
            : new ReplicatedRun(scenario, scenario.Plan, scenario.Target, basics.Confidence);
        var (estimates, account, warnings) = replicated?.Run(session) ?? RunLong(session, context);
        var measures = scenario.Measures();
        estimates = [.. estimates.Select(measures.Bounded)];
        var point = LineResult.Of(scenario.Plant, estimates);
        if (scenario.Plan.Percentiles.Count > 0)
        {
            point["flow_time_percentiles"] = Json.List(
                scenario.Plan.Percentiles.Select((percent, i) => Json.Percentile(percent, estimates[measures.FirstPercentile + i]))
            );
        }

        if (replicated is not null && scenario.Plan.Replications > 1)
        {
            double[] percents = [.. scenario.Plan.Percentiles.Union([5, 50, 95]).Order()];
            point["replication_percentiles"] = Json.Table(
                Enumerable
                    .Range(0, ReplicatedRun.KeptMeasures)
                    .Select(i => (LineMeasures.LineNames[i], (JsonNode?)replicated.Percentiles(i, percents)))
            );
        }
        long missing = replicated?.Missing(LineMeasures.FlowTime) ?? (double.IsNaN(estimates[LineMeasures.FlowTime].Mean) ? 1 : 0);
        string outcome = replicated is null
            ? ", so there is no flow time"
            : $" of {Figures.Count(missing, "replication")}, which the flow time leaves out";
        if (missing > 0)
            warnings.Add($"No job finished in the measured time{outcome}. Make the run longer.");
        point["work_check"] = WorkCheck(estimates, account["too_short"].IsTrue(), warnings);
        account.Insert(0, "engine", scenario.Engine.Name());
        account.Insert(1, "confidence", basics.Confidence);
        point["run"] = account;
        point["warnings"] = Json.Texts(warnings);
        return point;
    }

    public byte[] Work(BinaryReader request, Session session, Context context) =>
        scenario.Plan.Replications is null
            ? Round.Work(request, Track.Of(scenario, context.Width).Model, context.Width)
            : ReplicatedRun.Work(scenario, request, session, context.Width);

    private (Estimate[], JsonObject, List<string>) RunLong(Session session, Context context) =>
        new LongRun(scenario.Plan, scenario.Measures(), scenario.Target, basics)
        {
            StartsEmpty = scenario.Plant.StartsEmpty,
            OpenQueues = scenario
                .Plant.Stations.Index()
                .Where(station => station.Item.Limits.Total == Limits.None)
                .Select(station => (station.Item.Name, LineMeasures.Of(station.Index, SumLayout.Jobs))),
        }.Run(
            scenario.Engine == Engine.EventList
                ? new EventPath(scenario.EventList(context.Width), scenario.Plan.InJobs, scenario.BlockJobs, scenario.Plant.Ticks)
                : new SegmentedPath(Track.Of(scenario, context.Width), context),
            session
        );

    /// <summary>
    /// Each station's busy share against the throughput times its mean service time. The two differ by the work that
    /// is in the line at the ends of the run, and are allowed that and their intervals.
    /// </summary>
    private JsonObject? WorkCheck(Estimate[] estimates, bool isTooShort, List<string> warnings)
    {
        var (throughput, plan) = (estimates[LineMeasures.Throughput], scenario.Plan);
        if (!throughput.HasInterval || throughput.Mean == 0 || isTooShort || Engines.Overload(scenario.Plant) is not null)
            return null;
        double jobs = plan.Length is not { } length ? plan.FirstLook : (length - plan.Window.Warmup) * (plan.InJobs ? 1 : throughput.Mean);
        double edge =
                (3 * estimates[LineMeasures.Wip].Mean + scenario.Plant.Length + scenario.Plant.Stations.Sum(station => station.InitialJobs))
                / jobs,
            widen = 5 / Critical.Normal(basics.Confidence);
        if (edge > 0.05)
            return null;
        var checks = scenario
            .Plant.Stations.Select(
                (station, i) =>
                {
                    var busy = estimates[LineMeasures.Of(i, SumLayout.Busy)];
                    double work = station.Service.Mean / station.Servers,
                        predicted = throughput.Mean * work;
                    return (
                        station.Name,
                        Gap: predicted == 0 ? 0 : busy.Mean / predicted - 1,
                        Agrees: Math.Abs(busy.Mean - predicted)
                            <= widen * (busy.HalfWidth + throughput.HalfWidth * work) + edge * predicted + 1e-4
                    );
                }
            )
            .ToList();
        warnings.AddRange(
            checks
                .Where(check => !check.Agrees)
                .Take(3)
                .Select(check =>
                    $"The busy share of {check.Name} differs by {check.Gap * 100:0.##}% from the throughput times its mean "
                    + "service time. The run may be too short to be steady."
                )
        );
        return new JsonObject
        {
            ["largest_relative_difference"] = Json.Number(checks.MaxBy(check => Math.Abs(check.Gap)).Gap),
            ["agrees"] = checks.All(check => check.Agrees),
        };
    }
}
