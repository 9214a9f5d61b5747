using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Kinds.Network;

namespace TimeSegSim.Tests.Analysis;

internal sealed class NetworkTests
{
    private static string Shop => Embedded.Text("network.toml").Replace("horizon = 1e5", "horizon = 2e4", StringComparison.Ordinal);

    [Test]
    public void RepeatVisitsGiveKellysProductForm()
    {
        var point = InProcess.Point(
            """
            kind = "network"
            run = { horizon = 2e6 }
            [network]
            stations = [{ name = "a" }, { name = "b", servers = 2 }]
            [[network.parts]]
            arrivals = { dist = "exponential", rate = 0.3 }
            route = [{ station = "a", service = { dist = "exponential", mean = 1 } }, { station = "b", service = { dist = "exponential", mean = 4 } }, { station = "a", service = { dist = "exponential", mean = 1 } }]
            """
        );

        // Two stays at an M/M/1 queue and one at an M/M/2 queue, both with a load of 0.6.
        Truth.Holds(point["parts"]?[0]?["flow_time"], 2 / (1 - 0.6) + 4 / (1 - 0.36));
    }

    [Test]
    public void ShortestFirstGivesCobhamsWaits()
    {
        var parts = InProcess.Point(
            """
            kind = "network"
            run = { horizon = 2e6 }
            [network]
            arrivals = { dist = "exponential" }
            stations = [{ name = "a", discipline = "spt" }]
            parts = [{ arrivals = { rate = 0.2 }, route = [{ station = "a", service = 1 }] }, { arrivals = { rate = 0.1 }, route = [{ station = "a", service = 5 }] }]
            """
        )["parts"];
        double residual = (0.2 + 0.1 * 25) / 2;
        Truth.Holds(parts?[0]?["flow_time"], 1 + residual / 0.8);
        Truth.Holds(parts?[1]?["flow_time"], 5 + residual / (0.8 * 0.3));
    }

    [Test]
    public void DiscardsThinTheFlowAndRepeatsAddWork(
        [Values("A", "B")] string version,
        [Values] bool redraw,
        [Values("2", "{ dist = \"weibull\", mean = 2, cv = 0.6 }", "{ dist = \"normal\", mean = 2, sd = 1.5 }")] string service
    )
    {
        var stations = InProcess
            .Point(
                $$"""
                kind = "network"
                run = { horizon = 2e6 }
                [[network.stations]]
                name = "a"
                redraw = {{(redraw ? "true" : "false")}}
                disturbances = [{ every = { dist = "exponential", mean = 10 }, duration = 1, version = "{{version}}" }, { every = { dist = "exponential", mean = 50 }, duration = 2 }]
                [[network.stations]]
                name = "b"
                [[network.parts]]
                arrivals = { dist = "exponential", mean = 5 }
                route = [{ station = "a", service = {{service}} }, { station = "b", service = 3 }]
                """
            )["stations"]
            .Items();
        foreach (var station in stations)
            Truth.Holds(station["utilization"], station["predicted_utilization"].AsNumber());
        if (version == "B" && service == "2")
        {
            Assert.That(
                stations[0]["predicted_utilization"].AsNumber(),
                Is.EqualTo(0.2 * (Math.Exp(0.24) - 1) / 0.12 + 0.14).Within(1e-12)
            );
        }

        Assert.That(
            stations[1]["predicted_utilization"].AsNumber(),
            version == "A" ? Is.InRange(0.45, 0.5) : Is.EqualTo(0.6).Within(1e-12)
        );
    }

    [Test]
    public void AVehicleThatIsNeverHurriedGoesByItsStagingPlace()
    {
        var vehicle = InProcess
            .Point(
                """
                kind = "network"
                run = { horizon = 10000, warmup = 100, replications = 2 }
                [network]
                stations = [{ name = "a" }, { name = "b" }]
                vehicles = [{ stops = ["park", "a", "b"], travel = [1, 2], staging = "park" }]
                parts = [{ arrivals = 20, route = [{ station = "a", service = 1 }, { station = "b", service = 1 }] }]
                """
            )["vehicles"]
            ?[0];
        Assert.That(
            new[] { (vehicle?["busy"]).AsNumber(), (vehicle?["empty"]).AsNumber() },
            Is.EqualTo(new[] { 2 / 20.0, 4 / 20.0 }).Within(1e-12)
        );
        Assert.That(
            (vehicle?["predicted_utilization"]).AsNumber(),
            Is.EqualTo(0.1 + (2 * 0.1 + (3 + 1) * 0.9) / 20).Within(1e-12),
            "equation 7"
        );
        Assert.That(vehicle?["verdict"].AsText(), Is.EqualTo("agrees"));
    }

    [TestCase("a skipped visit", "paint")]
    [TestCase("a wrong mean", "paint")]
    [TestCase("no empty travel", "cart 1")]
    public void APlantedFlawIsFlagged(string flaw, string resource)
    {
        var sound = InProcess.Read(Shop, job => ScenarioReader.ReadShop(job));
        var (gear, shop) = (sound.Shop.Parts[0], sound.Shop);
        var flawed = flaw switch
        {
            "a skipped visit" => shop with { Parts = [gear with { Route = [.. gear.Route.SkipLast(1)] }, shop.Parts[1]] },
            "a wrong mean" => shop with
            {
                Parts =
                [
                    gear with
                    {
                        Route = [.. gear.Route.SkipLast(1), gear.Route[^1] with { Time = gear.Route[^1].Time.Times(1.1) }],
                    },
                    shop.Parts[1],
                ],
            },
            _ => shop with
            {
                Resources =
                [
                    .. shop.Resources.Select(other =>
                        other with
                        {
                            Segment = other.Segment is { } segment ? segment with { EmptyFactor = 0 } : null,
                        }
                    ),
                ],
            },
        };
        var point = InProcess.Run(new NetworkStudy(new ShopScenario(flawed, sound.Forecasts, sound.Plan, 1), new(1, 0.95, false)));
        Assert.That(
            point["stations"]
                .Items()
                .Concat(point["vehicles"].Items())
                .Where(entry => entry["verdict"].AsText() == "differs")
                .Select(entry => entry["name"].AsText()),
            Does.Contain(resource).And.Not.Contain("lathe")
        );
    }

    [Test]
    [Category("Slow")]
    public void ASoundShopRaisesFewFalseAlarms()
    {
        var points = InProcess.Points(InProcess.Check(Shop + "[sweep]\nseed = { from = 1, to = 200 }", "", "run.replications=10"));
        Assert.That(points.Count(point => point["warnings"].Items().Count > 0), Is.AtMost(2));
    }

    [TestCase("mean = 12", "mean = 4", "lathe has a predicted load of 1.28")]
    [TestCase("[\"transfer\", \"paint\"]", "[\"elsewhere\", \"paint\"]", "no vehicle takes gear from mill to paint")]
    public void AShopThatCannotWorkIsRefused(string good, string bad, string words) =>
        Assert.That(InProcess.Refusal(Shop.Replace(good, bad, StringComparison.Ordinal)), Does.Contain(words));
}
