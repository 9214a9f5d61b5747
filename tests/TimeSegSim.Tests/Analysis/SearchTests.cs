using TimeSegSim.Analysis.Search;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Tests.Analysis;

internal sealed class SearchTests
{
    private const string Allocation = """
        [line]
        stations = [{}, {}, { service = { rate = 0.8 } }, {}]
        buffer = 2
        service = { dist = "exponential", rate = 1 }

        """;

    private const string Search = """
        [run]
        horizon = 2000
        warmup = 100
        [optimize]
        maximize = "throughput"
        observations = 4000
        indifference = 0.002
        [[optimize.allocate]]
        keys = ["line.stations.2.buffer", "line.stations.3.buffer", "line.stations.4.buffer"]
        total = 6

        """;

    [Test]
    public void VisitsFollowTheStationaryLawsOfTheChainAndItsEmbeddedChain([Values] bool adjacent)
    {
        // An observation that is always h passes a ruler from 0 to 1 with chance 1 - h.
        double[] passes = [0.5, 0.9, 0.4, 0.7, 0.8],
            accepted = [.. passes.Select(chance => chance * chance)];
        var walk = new RulerWalk(new DesignSpace([5], []), Method.Visits, adjacent, new Ruler(0, 1, 2), Philox.Draw(1, default, 0), null);
        for (int step = 0; step < 500_000; step++)
            walk.Step((design, _) => 1 - passes[design[0]], 2);

        var states = Enumerable.Range(0, 5).ToList();
        IEnumerable<int> Near(int x) => states.Where(z => z != x && (!adjacent || Math.Abs(z - x) == 1));
        static IEnumerable<double> Shares(IEnumerable<double> weights) => weights.Select(weight => weight / weights.Sum());
        Assert.That(
            Shares(states.Select(x => (double)walk.Visits[[x]].Stays)),
            Is.EqualTo(Shares(states.Select(x => Near(x).Count() * accepted[x]))).Within(0.008)
        );
        Assert.That(
            Shares(states.Select(x => (double)walk.Visits[[x]].Entries)),
            Is.EqualTo(Shares(states.Select(x => accepted[x] * Near(x).Sum(z => accepted[z])))).Within(0.008)
        );
        Assert.That(walk.Best, Is.EqualTo(new[] { 1 }));
    }

    [Test]
    public void NeighboursAreSymmetricAndRandomDesignsAreUniform()
    {
        var space = new DesignSpace([3, 1], [new Sharing(3, 4)]);
        var random = new Xoshiro(Philox.Draw(2, default, 0));
        var counts = Enumerable
            .Range(0, 45_000)
            .Select(_ => space.Random(ref random))
            .CountBy(design => design, DesignSpace.Comparer)
            .ToList();
        Assert.That(counts, Has.Count.EqualTo((int)space.Size));
        Assert.That(counts.Select(entry => entry.Value), Has.All.InRange(870, 1130));
        foreach (int[] design in counts.Select(entry => entry.Key))
        {
            bool IsAdjacent(int[] other) =>
                (Math.Abs(design[0] - other[0]), design.Zip(other, (a, b) => Math.Abs(a - b)).Skip(2).Sum()) is (1, 0) or (0, 2);
            Assert.That(
                Enumerable.Range(0, space.Degree(design)).Select(number => space.Neighbour(design, number)),
                Is.EquivalentTo(counts.Select(entry => entry.Key).Where(IsAdjacent))
            );
        }
    }

    [Test]
    public void SelectionKeepsItsGuaranteeInTheHardestCase()
    {
        var random = new Random(4);
        int right = Enumerable
            .Range(0, 1000)
            .Count(_ =>
            {
                var selection = new Selection(6, 0.3, 0.95);
                while (selection.Alive.Count > 1)
                {
                    selection.Add([
                        .. selection.Alive.Select(i =>
                            MathNet.Numerics.Distributions.Normal.Samples(random, i == 4 ? 0 : 0.3, 1).Take(16).ToArray()
                        ),
                    ]);
                }

                return selection.Leader == 4;
            });
        Assert.That(right, Is.GreaterThan(940));
    }

    [Test]
    [Category("Slow")]
    public void OverManySeedsTheTrueOptimumIsChosenAndItsIntervalHolds()
    {
        Dictionary<string, double> exact = [];
        double Exact(JsonNode? settings) =>
            exact.TryGetValue(settings.AsText(), out double known)
                ? known
                : exact[settings.AsText()] = InProcess
                    .Point(
                        "kind = \"solve\"\n" + Allocation,
                        [.. (settings?.AsObject() ?? []).Select(setting => $"{setting.Key}={setting.Value}")]
                    )["throughput"]
                    .AsNumber();
        double optimum = Enumerable
            .Range(0, 49)
            .Where(i => i / 7 + i % 7 <= 6)
            .Max(i =>
                Exact(
                    new JsonObject
                    {
                        ["line.stations.2.buffer"] = i / 7,
                        ["line.stations.3.buffer"] = i % 7,
                        ["line.stations.4.buffer"] = 6 - i / 7 - i % 7,
                    }
                )
            );

        var points = InProcess.Points(
            InProcess.Check($"kind = \"optimize\"\n{Allocation}{Search}[sweep]\nseed = {{ from = 1, to = 200 }}")
        );
        int chosen = points.Count(point => Exact(point["best"]?["params"]) == optimum),
            held = points.Count(point => (point["best"]?["value"]).AsEstimate().Holds(Exact(point["best"]?["params"])));
        TestContext.Out.WriteLine($"Of 200: the optimum {chosen} times, and the interval held {held} times.");
        Assert.That(points.Count(point => Exact(point["best"]?["params"]) >= optimum - 0.002), Is.GreaterThanOrEqualTo(190));
        Assert.That(held, Is.InRange(180, 199));
        Assert.That(
            points.Count(point => (point["best"]?["gain"]).AsEstimate().Holds(Exact(point["best"]?["params"]) - Exact(null))),
            Is.GreaterThanOrEqualTo(180)
        );
        Assert.That(
            points.Select(point =>
                new[] { "search", "selection", "confirmation" }.Sum(stage => (point["observations"]?[stage]).AsNumber())
            ),
            Has.All.AtMost(4000)
        );
    }

    [Test]
    public void ProfitIsThroughputLessTheCostOfBuffers()
    {
        // 100 (B + 2) / (B + 3) - 2 B is largest at B = 4, where it is 77.714; the job's own B = 1 gives 73.
        var best = InProcess.Point(
            "kind = \"optimize\"\n"
                + InProcess.Line(
                    2,
                    1,
                    """
                    [run]
                    horizon = 2e4
                    [optimize]
                    maximize = "throughput"
                    worth = 100
                    observations = 3000
                    cost = { "line.stations.2.buffer" = 2 }
                    choose = { "line.stations.2.buffer" = { from = 0, to = 12 } }
                    """
                )
        )["best"];
        Assert.That(best?["params"].AsText(), Is.EqualTo("line.stations.2.buffer = 4"));
        Truth.Holds(best?["gain"], 600.0 / 7 - 8 - 73);
    }

    [Test]
    public void AVastSpaceIsSearchedWithoutBeingListed()
    {
        string keys = string.Join(", ", Enumerable.Range(2, 20).Select(station => $"\"line.stations.{station}.buffer\""));
        var point = InProcess.Point(
            "kind = \"optimize\"\n"
                + InProcess.Line(
                    21,
                    10,
                    "[run]\njobs = 300\n[optimize]\nmaximize = \"throughput\"\nobservations = 1000\nruler = [0, "
                        + $"0.1]\n[[optimize.allocate]]\nkeys = [{keys}]\ntotal = 200"
                )
        );
        Assert.That(point["best"]?["params"]?.AsObject().Sum(setting => setting.Value.AsNumber()), Is.EqualTo(200));
        Assert.That(point["warnings"].AsText(), Does.Contain("does not cover"));
    }

    [Test]
    public void ABudgetThatCannotPartMirrorImagesSaysSo()
    {
        var point = InProcess.Point(
            "kind = \"optimize\"\n"
                + InProcess.Line(
                    3,
                    0,
                    """
                    [run]
                    jobs = 300
                    [optimize]
                    maximize = "throughput"
                    observations = 500
                    indifference = 1e-6
                    allocate = [{ keys = ["line.stations.2.buffer", "line.stations.3.buffer"], total = 1 }]
                    """
                )
        );
        Assert.That(point["selection_finished"].IsTrue(), Is.False);
        Assert.That(point["guarantee"].AsText(), Does.Contain("budget ran out"));
    }

    [TestCase("total = 6", "total = 6\nmin = 3", "leaves no design")]
    [TestCase("2.buffer", "2.bufer", "Did you mean 'buffer'?")]
    [TestCase("2.buffer", "9.buffer", "no entry '9'")]
    [TestCase("2.buffer", "2.service.rate", "rate must be")]
    public void ASpaceThatCannotBeSearchedIsRefused(string good, string bad, string words) =>
        Assert.That(
            InProcess.Refusal($"kind = \"optimize\"\n{Allocation}{Search.Replace(good, bad, StringComparison.Ordinal)}"),
            Does.Contain(words)
        );
}
