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
    private const int MostNetsDrawn = 8,
        MostPlacesDrawn = 40,
        MostWarned = 5;

    public string Plan =>
        $"{scenario.Plan.Describe()} of a shop of {Figures.Count(scenario.Shop.Resources.Count, "resource")} and "
        + $"{Figures.Count(scenario.Shop.Parts.Count, "part type")}, on the event-list engine.";

    public double Size => scenario.Steps * (scenario.Plan.Replications ?? 1);

    public bool UsesOneCore => Runner.UsesOneCore(scenario);

    public string? AllCoresCure => Runner.AllCoresCure(scenario);

    public static IStudy Read(Reading job) => new NetworkStudy(ScenarioReader.ReadShop(job), job.Basics);

    public void Preview(Page page) =>
        page.Table(
            "Predicted utilisation, without simulating",
            ["resource", "utilisation", .. ComponentResult.Uses, ""],
            scenario.Shop.Resources.Zip(scenario.Forecasts, (resource, forecast) =>
                (string[])
                    [
                        resource.Name,
                        $"{forecast.Utilization:F4}",
                        .. Enum.GetValues<Use>().Select(use => $"{forecast.Share(use):F4}"),
                        forecast.IsApproximate ? "approximate" : "exact",
                    ]
            ),
            brief: true
        );

    public PointResult Run(Session session, Context context)
    {
        var run = Runner.Run(scenario, basics, session, context);
        var (shop, values, verification) = (scenario.Shop, run.Values, VerificationOf(run));
        var resources = shop.Resources.Select((_, i) => Describe(i, values, verification)).ToList();
        List<string> warnings = [.. run.Warnings];
        foreach (var resource in resources.Where(resource => resource.Verdict == ResourceResult.Differs).Take(MostWarned))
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
            Warnings = warnings,
        };
    }

    public byte[] Work(RecordReader request, Session session, Context context) => Runner.Work(scenario, request, session, context.Width);

    private Verification VerificationOf(RunResult run)
    {
        var shop = scenario.Shop;
        double measured = (run.Account.Length - run.Account.Warmup) / (scenario.Plan.InJobs ? shop.ArrivalRate : 1);
        double longestStay = shop
            .Parts.Select((_, type) => run.Values[Measures.PartFlowTime, type].Mean)
            .Where(double.IsFinite)
            .DefaultIfEmpty(measured)
            .Max();
        double edge = (2 * longestStay + shop.Parts.Max(part => part.Arrivals.Mean)) / measured;
        return new Verification(basics.Confidence, run.Account.Samples - 1, shop.Resources.Count, edge);
    }

    private ResourceResult Describe(int i, MeasuredRun values, Verification verification)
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
            forecast.WorkAllowance + forecast.EmptyAllowance,
            verification.Of(forecast, values[Measures.Utilization, i], values[Measures.ResourceBusy, i]) switch
            {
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
