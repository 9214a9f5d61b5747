using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Simulate;

internal sealed class SimulateStudy(PlantScenario scenario, Basics basics) : IStudy
{
    /// <summary>
    /// The work check allows so many standard errors, and a little for rounding. It is left out if the work in the line at the
    /// run's ends could be more than so much of all the work.
    /// </summary>
    private const double CheckErrors = 5,
        CheckRounding = 1e-4,
        MostEdge = 0.05;

    private const int MostChecksWarned = 3;

    public string Plan =>
        $"{scenario.Plan.Describe()} of a line of {Figures.Count(scenario.Plant.Length, "station")}, {scenario.EngineReason}";

    public double Size => scenario.Steps * (scenario.Plan.Replications ?? 1);

    public bool UsesOneCore => Runner.UsesOneCore(scenario);

    public string? AllCoresCure => Runner.AllCoresCure(scenario);

    private double Horizon => scenario.Plan is { InJobs: false, Length: { } length } ? length : double.PositiveInfinity;

    public static IStudy Read(Reading job) => new SimulateStudy(ScenarioReader.ReadPlant(job), job.Basics);

    public PointResult Run(Session session, Context context)
    {
        var run = Runner.Run(scenario, basics, session, context);
        List<string> warnings = [.. run.Warnings];
        string outcome =
            run.Account is BatchAccount
                ? ", so there is no flow time"
                : $" of {Figures.Count(run.Unfinished, "replication")}, which the flow time leaves out";
        if (run.Unfinished > 0)
            warnings.Add($"No job finished in the measured time{outcome}. Make the run longer.");
        var stations = StationResult.Of(scenario.Plant, run.Values);
        var (bottleneck, circuit) = (Bottleneck.Of(stations), CriticalCircuit.Of(scenario.Plant));
        return new SimulateResult(
            stations,
            bottleneck.Name,
            bottleneck.IsClear,
            bottleneck.Rivals,
            scenario.Plan.Percentiles.Count > 0 ? run.Values.Percentiles : null,
            run.Spread.Count > 0 ? run.Spread.ToDictionary(one => one.Measure.Name, one => one.Percentiles) : null,
            run.Account is BatchAccount { TooShort: true } ? null : CheckWork(run.Values, warnings),
            run.Account
        )
        {
            Values = { run.Values.Of(Scope.Line) },
            Warnings = warnings,
            Loops = LoopResult.Of(scenario.Plant),
            Products = NamedResult.OfProducts(scenario.Plant, run.Values),
            Crews = NamedResult.OfCrews(scenario.Plant, run.Values),
            Effectiveness = Effectiveness.OfLine(scenario.Plant, run.Values, bottleneck.Name),
            Details = basics.WithDetails ? new SimulateDetails(Timeline.Of(scenario.Plant with { Edition = Edition.Current }, basics.Seed,
                Horizon, context.Width)) : null,
            CycleTime = circuit?.CycleTime,
            CriticalCircuit = circuit,
        };
    }

    public void Preview(Page page)
    {
        if (CriticalCircuit.Of(scenario.Plant) is { } circuit)
            page.Say(SimulatePage.Cycle(circuit, page), brief: true);
    }

    public byte[] Work(RecordReader request, Session session, Context context) => Runner.Work(scenario, request, session, context.Width);

    /// <summary>
    /// Each station's busy share against the throughput times its mean service time. The two differ by the work that
    /// is in the line at the ends of the run, and are allowed that and their intervals.
    /// </summary>
    private WorkCheck? CheckWork(MeasuredRun values, List<string> warnings)
    {
        var (throughput, plan, plant) = (values[Measures.Throughput], scenario.Plan, scenario.Plant);
        if (!throughput.HasInterval || throughput.Mean == 0 || Overload.Of(plant) is not null)
            return null;
        double jobs = plan.Length is not { } length ? plan.FirstLook : (length - plan.Window.Warmup) * (plan.InJobs ? 1 : throughput.Mean);
        double inside = plant.IsRow
                ? values[Measures.Wip].Mean
                : plant.Memory + plant.Stations.Select((_, i) => values[Measures.Jobs, i].Mean).Sum(),
            edge = (3 * inside + plant.Length + plant.Products.Sum(product => (double)(product.Run ?? 0))
                + plant.Stations.Sum(station => station.InitialJobs)) / jobs,
            widen = CheckErrors / Critical.Normal(basics.Confidence);
        if (edge > MostEdge)
            return null;
        (string Name, double Gap, bool Agrees) Check(Station station, int i)
        {
            var busy = values[Measures.Busy, i];
            double work = plant.Loads[i].Service * plant.Loads[i].Visits / station.Seats,
                predicted = throughput.Mean * work,
                allowed = widen * (busy.HalfWidth + throughput.HalfWidth * work) + edge * predicted + CheckRounding;
            return (station.Name, predicted == 0 ? 0 : busy.Mean / predicted - 1, Math.Abs(busy.Mean - predicted) <= allowed);
        }

        var checks = plant.Stations.Select(Check).Where((_, i) => plant.Loads[i].KnowsService).ToList();
        if (checks.Count == 0)
            return null;
        foreach (var check in checks.Where(check => !check.Agrees).Take(MostChecksWarned))
        {
            warnings.Add(
                $"The busy share of {check.Name} differs by {check.Gap * 100:0.##}% from the throughput times its mean "
                    + "service time. The run may be too short to be steady"
                    + (plant.IsRow || !plant.OpenQueues.Any() ? "." : ", or an unlimited queue after it may be growing.")
            );
        }
        return new WorkCheck(checks.MaxBy(check => Math.Abs(check.Gap)).Gap, checks.All(check => check.Agrees));
    }
}
