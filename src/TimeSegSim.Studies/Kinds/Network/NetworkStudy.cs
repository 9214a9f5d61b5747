using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Network;

/// <summary>A simulated shop, with each resource's utilisation set beside what its timed Petri net predicts.</summary>
internal sealed class NetworkStudy(ShopScenario scenario, Basics basics) : IStudy
{
    private const int MostNetsDrawn = 30,
        MostPlacesDrawn = 100,
        MostWarned = 5;

    /// <summary>A resource that is idle for less than this share of the time is taken never to be.</summary>
    private const double NeverIdle = 0.002;

    /// <summary>Where the whole shop fills up, a resource is to blame if it has this share of the jobs. Some jobs wait at any.</summary>
    private const double ShareOfBlame = 0.2,
        FewWaiting = 20;

    public string Plan =>
        $"{scenario.Plan.Describe()} of a shop of {Figures.Count(scenario.Shop.Resources.Count, "resource")} and "
        + $"{Figures.Count(scenario.Shop.Parts.Count, "part type")}, on the event-list engine.";

    public double Size => scenario.Steps * (scenario.Plan.Replications ?? 1);

    public bool UsesOneCore => Runner.UsesOneCore(scenario);

    public string? AllCoresCure => Runner.AllCoresCure(scenario);

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files =>
        scenario.Shop.Resources.Zip(scenario.Forecasts).SelectMany((pair, i) => NetFiles(FileName(i, pair.First.Name), pair.Second.Net));

    public static IStudy Read(Reading job) => new NetworkStudy(ScenarioReader.ReadShop(job), job.Basics);

    public void Preview(Page page)
    {
        var uses = Enum.GetValues<Use>().Where(use => use == Use.Work || scenario.Forecasts.Any(forecast => forecast.Share(use) > 0))
            .ToList();
        page.Table(
            "Predicted utilisation, without simulating",
            ["resource", "utilisation", .. uses.Select(use => ComponentResult.Uses[(int)use]), ""],
            scenario.Shop.Resources.Zip(scenario.Forecasts, (resource, forecast) => (string[])
                [resource.Name, $"{forecast.Utilization:F4}", .. uses.Select(use => $"{forecast.Share(use):F4}"), forecast.IsApproximate
                    ? "approximate"
                    : "exact"]),
            brief: true
        );
    }

    public PointResult Run(Session session, Context context)
    {
        var run = Runner.Run(scenario, basics, session, context);
        var (shop, values, verification) = (scenario.Shop, run.Values, VerificationOf(run));
        var overloaded = Overloaded(run);
        var resources = shop.Resources.Select((_, i) => Describe(i, values, overloaded.Contains(i) ? null : verification)).ToList();
        List<string> warnings = [.. overloaded.Select(i => OverloadWarning(resources[i])), .. run.Warnings];

        // An overloaded resource passes on less than the others were predicted to get.
        foreach (var resource in resources.Where(resource => resource.Verdict == ResourceResult.Differs && overloaded.Count == 0)
            .Take(MostWarned))
        {
            warnings.Add(
                $"{resource.Name} differs from its prediction by more than chance and the approximations allow: "
                    + $"{Figures.Interval(resource.Utilization)} against {Figures.Number(resource.PredictedUtilization)}. "
                    + "Either the run is far from steady, or the simulation is not the model described."
            );
        }
        if (double.IsNaN(values[Measures.FlowTime].Mean))
        {
            warnings.Add(
                "No part finished in the measured time, so there is no flow time, and the verdicts mean little. Make the run longer."
            );
        }

        return new NetworkResult(
            [.. resources.Where((_, i) => shop.Resources[i].Segment is null)],
            [.. resources.Where((_, i) => shop.Resources[i].Segment is not null)],
            [.. shop.Parts.Select((part, type) => new PartResult(part.Name) { Values = { values.Of(Scope.Part, type) } })],
            run.Account,
            basics.WithDetails ? BusiestNets() : null
        )
        {
            Values = { values.Of(Scope.Shop) },
            FlowTimePercentiles = scenario.Plan.Percentiles.Count > 0 ? values.Percentiles : null,
            Warnings = warnings,
        };
    }

    public byte[] Work(RecordReader request, Session session, Context context) => Runner.Work(scenario, request, session, context.Width);

    private static string FileName(int number, string name) =>
        $"net-{number + 1}-{string.Concat(name.Take(40).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'))}".TrimEnd('-');

    private static (string, Action<TextWriter>)[] NetFiles(string name, PetriNet net) =>
        [($"{name}.pnml", file => Pnml.Write(net, file)), ($"{name}.dot", file => NetDrawing.WriteDot(net, file))];

    private static string OverloadWarning(ResourceResult resource) =>
        $"{resource.Name} is overloaded: its queue keeps growing"
        + (resource.PredictedUtilization < 1 ? $", though its predicted load is {resource.PredictedUtilization:G3}" : "")
        + ". What comes after it gets less than was predicted. Lower the arrival rates or its times.";

    /// <summary>The resources whose queues keep growing, whatever was predicted.</summary>
    private List<int> Overloaded(RunResult run)
    {
        var values = run.Values;
        double middle = (run.Account.Length + run.Account.Warmup) / 2 / (scenario.Plan.InJobs ? values[Measures.Throughput].Mean : 1);
        bool fills = scenario.Odds.GrowingQueue(values, middle) is not null;
        bool Grows(int i)
        {
            double waiting = values[Measures.Jobs, i].Mean - scenario.Shop.Resources[i].Servers;
            bool isNeverIdle = values[Measures.Utilization, i].Mean > 1 - NeverIdle;
            return waiting > FewWaiting && (
                (isNeverIdle && (run.Growing.Contains(i)
                    || ((run.Account is not BatchAccount || run.Unfinished > 0) && scenario.Forecasts[i].IsApproximate)))
                || (fills && (run.Growing.Contains(i) || waiting > ShareOfBlame * values[Measures.Wip].Mean)));
        }

        return [.. scenario.OpenQueues.Select(queue => queue.Number).Where(Grows)];
    }

    private Verification VerificationOf(RunResult run)
    {
        var shop = scenario.Shop;
        double measured = (run.Account.Length - run.Account.Warmup) / (scenario.Plan.InJobs ? shop.ArrivalRate : 1);
        double longestStay = shop
            .Parts.Select((_, type) => run.Values[Measures.PartFlowTime, type].Mean)
            .Where(double.IsFinite)
            .DefaultIfEmpty(measured)
            .Max();
        double period = shop.Resources.SelectMany(resource => resource.Stops).Select(stop => stop.Start + stop.Every).DefaultIfEmpty()
            .Max(),
            edge = (2 * longestStay + shop.Parts.Max(part => part.Arrivals.Mean) + period) / measured;
        return new Verification(basics.Confidence, run.Account.Samples - 1, shop.Resources.Count, edge);
    }

    /// <param name="verification">Null if it is overloaded.</param>
    private ResourceResult Describe(int i, MeasuredRun values, Verification? verification)
    {
        var (resource, forecast) = (scenario.Shop.Resources[i], scenario.Forecasts[i]);
        static ComponentResult Of(Component part) =>
            new($"{part.Name}: {ComponentResult.Uses[(int)part.Use]}", ComponentResult.Uses[(int)part.Use], part.Share);
        return new ResourceResult(
            resource.Name,
            values[Measures.Utilization, i],
            forecast.Utilization,
            values[Measures.RelativeDifference, i],
            forecast.IsApproximate,
            forecast.WorkAllowance + forecast.OtherAllowance,
            verification?.Of(forecast, values[Measures.Utilization, i], values[Measures.ResourceBusy, i]) switch
            {
                null => ResourceResult.Overloaded,
                Verdict.Agrees => ResourceResult.Agrees,
                Verdict.Differs => ResourceResult.Differs,
                Verdict.Inconclusive => ResourceResult.Inconclusive,
                _ => ResourceResult.NoInterval,
            },
            [.. forecast.Components.Select(Of)],
            resource.Segment is null ? null : values[Measures.Empty, i]
        )
        {
            Values = { values.Of(Scope.Resource, i) },
        };
    }

    private List<ResourceNetPicture> BusiestNets() =>
        [
            .. scenario
                .Shop.Resources.Zip(scenario.Forecasts)
                .Where(pair => pair.Second.Net.Places.Count is > 1 and <= MostPlacesDrawn)
                .OrderByDescending(pair => pair.Second.Utilization)
                .Take(MostNetsDrawn)
                .Select(pair => new ResourceNetPicture(pair.First.Name, NetDrawing.Picture(pair.Second.Net))),
        ];
}
