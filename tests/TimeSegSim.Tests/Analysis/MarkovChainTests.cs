using TimeSegSim.Analysis.MarkovChains;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Tests.Analysis;

internal sealed class MarkovChainTests
{
    private const string Solve = "kind = \"solve\"\n";

    [Test]
    public void ThreeStationsGive22Over39() =>
        Assert.That(InProcess.Point(Solve + InProcess.Line(3, 0, ""))["throughput"].AsNumber(), Is.EqualTo(22.0 / 39).Within(1e-14));

    [TestCase(1e-4)]
    [TestCase(1.001)]
    [TestCase(1e4)]
    public void TwoStationsGiveTheGeometricLawWhateverTheRates(double ratio)
    {
        const int Buffer = 2000;
        double[] law = [.. Enumerable.Range(0, Buffer + 3).Select(level => Math.Pow(ratio, ratio > 1 ? level - Buffer - 2 : level))];
        var point = InProcess.Point(Solve + InProcess.Line(2, Buffer, ""), $"line.stations.1.service.rate={ratio}");
        Assert.That(point["throughput"].AsNumber(), Is.EqualTo(law.Skip(1).Sum() / law.Sum()).Within(1e-8).Percent);
        Assert.That(
            (point["stations"]?[1]?["buffer_distribution"]).AsNumbers()[1..^1],
            Is.EqualTo(law[2..^2].Select(weight => weight / law.Sum())).Within(1e-12)
        );
    }

    [Test]
    public void ParallelServersWithNoQueueLoseWhatErlangSaid()
    {
        var point = InProcess.Point(
            Solve + InProcess.Line(1, 0, "servers = 3\narrivals = { dist = \"exponential\", rate = 2 }"),
            "line.stations.1.buffer=0"
        );
        Assert.That(point["lost"].AsNumber(), Is.EqualTo(8.0 / 6 / (1 + 2 + 2 + 8.0 / 6)).Within(1e-13));
    }

    [Test]
    public void TheChainIsSizedBeforeItIsBuilt([Values] Blocking blocking) => Truth.ForSeeds(30, random =>
        {
            var line = random.RandomLine(blocking, () => Distribution.Erlang(1, random.Next(1, 3)));
            var model = new LineChain(
                line with
                {
                    Stations =
                    [
                        .. line
                            .Stations.Take(3)
                            .Select(station =>
                                station with
                                {
                                    Failures = random.Next(2) == 0
                                        ? []
                                        : [new Failure(Distribution.Exponential(9), Distribution.Exponential(1))],
                                }
                            ),
                    ],
                }
            );
            Assert.That(model.Build().States, Is.EqualTo((int)model.Count()));
        });

    [TestCase(1, 1, 1, 1, 1)]
    [TestCase(1, 1e4, 1, 1e-1, 1e3)]
    [TestCase(1e-4, 1, 1.1e-4, 1, 1)]
    public void AggregationAgreesWithElimination(double a, double b, double c, double d, double e)
    {
        var chain = new LineChain(Truth.MarkovLine(Blocking.Manufacturing, [a, b, c, d, e], 5, 4, 4, 3)).Build();
        StationarySolver solver = new(chain, mayEliminate: false),
            hasty = new(chain, mayEliminate: false, mostPasses: 1);
        while (!solver.IsDone)
            solver.Pass();
        while (!hasty.IsDone)
            hasty.Pass();
        Assert.That(solver.HasConverged, Is.True);
        Assert.That(solver.Law.Zip(chain.Eliminate(chain.Bandwidth), (x, y) => Math.Abs(x - y)).Sum(), Is.LessThan(solver.Error));
        if (a == b)
            Assert.That(hasty.HasConverged, Is.False);
    }

    [TestCase(12, InProcess.Exponential, "states, and the limit is")]
    [TestCase(2000, InProcess.Exponential, "states, and the limit is")]
    [TestCase(2, InProcess.Lognormal, "neither exponential nor Erlang")]
    public void WhatCannotBeSolvedIsSentToTheSimulator(int stations, string service, string words) =>
        Assert.That(InProcess.Refusal(Solve + InProcess.Line(stations, 10, "", service)), Does.Contain(words).And.Contain("\"simulate\""));
}
