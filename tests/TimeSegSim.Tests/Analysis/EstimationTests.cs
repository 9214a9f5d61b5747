using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Kinds.Analyze;

namespace TimeSegSim.Tests.Analysis;

internal sealed class EstimationTests
{
    private const string Queue = "arrivals = { dist = \"exponential\", rate = 0.9 }\n";

    [Test]
    public void TheTutorialsPilotGivesItsIntervalAndReplications()
    {
        // Table 1 of Centeno and Reyes (1998).
        var pilot = Moments.Of([257.43, 264.96, 254.22, 265.84, 252.75, 269.16, 250.09, 248.54, 254.31, 257.10]);
        Assert.That(
            new[] { pilot.Interval(0.95).Low, pilot.Interval(0.95).High, pilot.Needed(3, 0.95), pilot.NeededIfVarianceKnown(3, 0.95) },
            Is.EqualTo(new[] { 252.44, 262.44, 28, 21 }).Within(0.005)
        );
    }

    [Test]
    public void StudentsValuesMeetTheTablesOnBothSidesOfTheExpansion() =>
        Assert.That(
            new[]
            {
                Critical.Student(0.95, 9),
                Critical.Student(0.95, 1000),
                Critical.Student(0.95, 1000.001),
                Critical.Student(0.99, 1e9),
                Critical.Student(0.99999, 1),
            },
            Is.EqualTo(new[] { 2.262157, 1.962339, 1.962339, 2.575829, Math.Tan(0.99999 * Math.PI / 2) }).Within(1e-6)
        );

    [TestCase(3, "[run]\nhorizon = 2e4", "throughput", 22.0 / 39)]
    [TestCase(3, "[run]\nprecision = 0.005", "throughput", 22.0 / 39, Category = "Slow")]
    [TestCase(3, "[run]\nprecision = 0.01\njobs = 300\nwarmup = 20", "wip", double.NaN, Category = "Slow")]
    [TestCase(1, Queue + "[run]\njobs = 2e5", "flow_time", 10, Category = "Slow")]
    public void NominalIntervalsHoldTheTruthOverTwoThousandSeeds(int stations, string rest, string measure, double truth)
    {
        if (double.IsNaN(truth))
            truth = InProcess.Point("kind = \"solve\"\n" + InProcess.Line(stations, 0, ""))[measure].AsNumber();
        double share = InProcess
            .Points(InProcess.Check(InProcess.Line(stations, 0, rest + "\n[sweep]\nseed = { from = 1, to = 2000 }")))
            .Average(point => point[measure].AsEstimate().Holds(truth) ? 1.0 : 0);
        TestContext.Out.WriteLine($"Coverage: {share:P1}");
        Assert.That(share, Is.InRange(0.915, 0.98));
    }

    [Test]
    public void ARunThatIsTooShortSaysHowLongToMakeIt()
    {
        Assert.That(
            InProcess.Point(InProcess.Line(1, 0, Queue + "[run]\njobs = 3000"))["warnings"].AsText(),
            Does.Match(@"too short.*run\.jobs = \d")
        );
        Assert.That(InProcess.Point(InProcess.Line(1, 0, Queue + "[run]\njobs = 3e6"))["warnings"].Items(), Is.Empty);
    }

    [TestCase("half_width = 0.002\njobs = 200", 0.002, 0)]
    [TestCase("half_width = 0.0005", 0.0005, 0)]
    [TestCase("precision = 1e-5\nmax_jobs = 1e5", 0.01, 1)]
    [TestCase("precision = 1e-5\njobs = 200\nmax_replications = 100", 0.01, 1)]
    public void APrecisionIsReachedOrItsCapIsReported(string run, double halfWidth, int warnings)
    {
        var point = InProcess.Point(InProcess.Line(3, 0, $"[run]\n{run}"));
        Assert.That(point["throughput"].AsEstimate().HalfWidth, Is.InRange(halfWidth / 5, halfWidth));
        Assert.That(point["warnings"].Items(), Has.Count.EqualTo(warnings));
    }

    [TestCase("\"line.stations.2.service.mean\" = 0.97")]
    [TestCase("\"line.stations.2.service\" = { dist = \"gamma\", mean = 0.97, cv = 0.5 }")]
    [TestCase("\"line.stations.2.failure.mtbf\" = 55")]
    public void RandomNumbersStayCommonWhenAStationChanges(string change)
    {
        string job =
            "kind = \"compare\"\n"
            + InProcess.Line(
                3,
                2,
                $"failure = {{ mtbf = 50, mttr = 2 }}\n[run]\njobs = 5000\n[[compare.alternatives]]\nset = {{ {change} }}",
                InProcess.Lognormal
            );
        JsonNode? paired = InProcess.Point(job)["differences"]?[0],
            apart = InProcess.Point(job, "compare.paired=false")["differences"]?[0];
        Assert.That(paired?["verdict"].AsText(), Is.EqualTo("better"));
        Assert.That(paired?["variance_saved"].AsNumber(), Is.GreaterThan(0.9));
        Assert.That(apart.AsEstimate().HalfWidth, Is.GreaterThan(3 * paired.AsEstimate().HalfWidth));
    }

    [Test]
    public void WelchsIntervalHoldsForUnequalVariances()
    {
        var random = new Random(1);
        Moments Sample(int count, double sd) => Moments.Of(MathNet.Numerics.Distributions.Normal.Samples(random, 0, sd).Take(count));
        Assert.That(
            Enumerable.Range(0, 4000).Count(_ => Difference.Unpaired(Sample(6, 10), Sample(20, 1), 0.95).IsClear),
            Is.InRange(150, 250)
        );
    }

    [Test]
    public void ASeriesFromElsewhereGetsItsWarmupLagAndInterval()
    {
        using var scratch = new Scratch();
        var random = new Random(2);
        double x = 3000;
        scratch.Write(
            "run.csv",
            "x\n" + string.Join('\n', Enumerable.Range(0, 100_000).Select(_ => 5 + (x = 0.9 * x + random.NextDouble() - 0.5)))
        );
        var point = new OutsideData(scratch["run.csv"], new Question("X", null, true, 0.95, null)).Analyse();
        Truth.Holds(point.Estimate, 5);
        Assert.That(point.Run?.Warmup, Is.InRange(50, 1000));
        Assert.That(point.Run?.CorrelationLag, Is.EqualTo(Math.Log(0.02) / Math.Log(0.9)).Within(15));
    }

    [TestCase("x\n1", "too few")]
    [TestCase("x\n2\n2\n2", "constant")]
    [TestCase("x\n2\nabc\n3", "row 3, column 'x'")]
    [TestCase("y\n2\n3", "no column 'x'")]
    public void DataThatCannotBeAnalysedIsRefused(string csv, string words)
    {
        using var scratch = new Scratch();
        Assert.That(
            () => new OutsideData(scratch.Write("run.csv", csv), new Question("x", null, false, 0.95, null)),
            Throws.TypeOf<BadInputException>().With.Message.Contains(words)
        );
    }
}
