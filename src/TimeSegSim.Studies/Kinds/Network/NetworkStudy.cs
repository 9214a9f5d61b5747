using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Kinds.Simulate;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Network;

/// <summary>A simulated shop, with each resource's utilisation set beside what its timed Petri net predicts.</summary>
internal sealed class NetworkStudy(NetworkModel model, Basics basics) : IStudy
{
    public static readonly string[] UseNames = ["work", "lost work", "empty travel", "disturbances"];
    private const int MostNetsDrawn = 8,
        MostPlacesDrawn = 40;

    public string Plan =>
        $"{model.Plan.Describe()} of a shop of {Figures.Count(model.Shop.Resources.Count, "resource")} and "
        + $"{Figures.Count(model.Shop.Parts.Count, "part type")}, on the event-list engine.";

    public double Size => model.Steps * (model.Plan.Replications ?? 1);

    public bool UsesOneCore => model.Plan.Replications is null;

    public static IStudy Read(Reading job) => new NetworkStudy(NetworkModel.Read(job), job.Basics);

    public void Preview(Page page) =>
        page.Table(
            "Predicted utilisation, without simulating",
            ["resource", "utilisation", .. UseNames, ""],
            model.Shop.Resources.Zip(model.Forecasts, (resource, forecast) =>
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

    public JsonObject Run(Session session, Context context)
    {
        var (shop, plan, measures) = (model.Shop, model.Plan, model.Measures);
        var (estimates, account, warnings) = plan.Replications is null
            ? new LongRun(plan, measures, Measures.FlowTime, basics).Run(
                new EventPath(
                    new ShopSimulation(shop, model.Seed, context.Width),
                    plan.InJobs,
                    plan.BlockJobs(model.ArrivalRate),
                    shop.Ticks
                ),
                session
            )
            : new ReplicatedRun(model, plan, Measures.FlowTime, basics.Confidence).Run(session);
        estimates = [.. estimates.Select(measures.Bounded)];

        double measured = (account["length"].AsNumber() - account["warmup"].AsNumber()) / (plan.InJobs ? model.ArrivalRate : 1);
        double longestStay = Enumerable
            .Range(0, shop.Parts.Count)
            .Select(type => estimates[measures.OfPart(type, 1)].Mean)
            .Where(double.IsFinite)
            .DefaultIfEmpty(measured)
            .Max();
        var verification = new Verification(
            basics.Confidence,
            (account["replications"] ?? account["batches"]).AsNumber() - 1,
            shop.Resources.Count,
            (2 * longestStay + shop.Parts.Max(part => part.Arrivals.Mean)) / measured
        );
        var resources = shop
            .Resources.Select(
                (resource, i) =>
                    Describe(resource, model.Forecasts[i], estimates[ShopMeasures.Of(i, 0)..ShopMeasures.Of(i + 1, 0)], verification)
            )
            .ToList();
        warnings.AddRange(
            resources
                .Where(resource => resource["verdict"].AsText() == NetworkPage.Differs)
                .Take(5)
                .Select(resource =>
                    $"{resource["name"].AsText()} differs from its prediction by more than chance and the approximations allow: "
                    + $"{Figures.Interval(resource["utilization"])} against {Figures.Number(resource["predicted_utilization"])}. "
                    + "Either the run is far from steady, or the simulation is not the model described."
                )
        );

        if (double.IsNaN(estimates[Measures.FlowTime].Mean))
        {
            warnings.Add(
                "No part finished in the measured time, so there is no flow time, and the verdicts mean little. Make the run longer."
            );
        }

        var point = Json.Table(LineMeasures.LineNames.Take(Measures.Wip + 1).Select((name, i) => (name, (JsonNode?)Json.Of(estimates[i]))));
        point["stations"] = Json.List(resources.Where((_, i) => shop.Resources[i].Segment is null));
        point["vehicles"] = Json.List(resources.Where((_, i) => shop.Resources[i].Segment is not null));
        point["parts"] = Json.List(
            shop.Parts.Select(
                (part, type) =>
                    Json.Table([
                        ("name", part.Name),
                        .. ShopMeasures.PartNames.Select((name, i) => (name, (JsonNode?)Json.Of(estimates[measures.OfPart(type, i)]))),
                    ])
            )
        );
        account.Insert(0, "confidence", basics.Confidence);
        point["run"] = account;
        if (basics.WithDetails)
        {
            point["details"] = Json.List(
                shop.Resources.Zip(model.Forecasts)
                    .Where(pair => pair.Second.Net.Places.Count is > 1 and <= MostPlacesDrawn)
                    .OrderByDescending(pair => pair.Second.Utilization)
                    .Take(MostNetsDrawn)
                    .Select(pair => new JsonObject { ["name"] = pair.First.Name, ["net"] = NetDrawing.Data(pair.Second.Net) })
            );
        }
        point["warnings"] = Json.Texts(warnings);
        return point;
    }

    public byte[] Work(BinaryReader request, Session session, Context context) =>
        ReplicatedRun.Work(model, request, session, context.Width);

    private static JsonObject Describe(Resource resource, Forecast forecast, Estimate[] own, Verification verification)
    {
        bool isVehicle = resource.Segment is not null;
        JsonObject entry = new()
        {
            ["name"] = resource.Name,
            ["utilization"] = Json.Of(own[ShopMeasures.Utilization]),
            ["predicted_utilization"] = Json.Number(forecast.Utilization),
            ["relative_difference"] = Json.Of(own[ShopMeasures.Difference]),
            ["approximate"] = forecast.IsApproximate,
            ["allowance"] = Json.Number(forecast.WorkAllowance + forecast.EmptyAllowance),
            ["verdict"] = verification.Agrees(forecast, own[ShopMeasures.Utilization], own[ShopSums.Busy]) switch
            {
                true => NetworkPage.Agrees,
                false => NetworkPage.Differs,
                null => "no interval",
            },
            ["busy"] = Json.Of(own[ShopSums.Busy]),
            ["down"] = Json.Of(own[ShopSums.Down]),
            ["jobs"] = Json.Of(own[ShopSums.Jobs]),
            ["components"] = Json.List(
                forecast.Components.Select(component => new JsonObject
                {
                    ["name"] = $"{component.Name}: {UseNames[(int)component.Use]}",
                    ["use"] = UseNames[(int)component.Use],
                    ["predicted"] = Json.Number(component.Share),
                })
            ),
        };
        if (isVehicle)
            entry["empty"] = Json.Of(own[ShopSums.Empty]);
        return entry;
    }
}
