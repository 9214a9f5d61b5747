using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>Jobs on which a plain method gives a wrong answer with confidence.</summary>
internal sealed class AwkwardCaseTests
{
    private const string Exponential = InProcess.Exponential;

    [TestCase("recursion", 6e6)]
    [TestCase("event-list", 3e6)]
    public void AnOverloadedRunsSumsDoNotWrapAndItWarns(string engine, double jobs)
    {
        var point = InProcess.Point(
            $"[line]\nstations = 1\nservice = 0.9\narrivals = 0.45\n[run]\njobs = {jobs}\nreplications = 2\nengine = \"{engine}\""
        );
        Assert.That(point["flow_time"].AsNumber(), Is.EqualTo(0.45 * jobs / 2).Within(1e-3).Percent);
        Assert.That(point["wip"].AsNumber(), Is.EqualTo(jobs / 2).Within(1e-3).Percent);
        Assert.That(point["warnings"].AsText(), Does.Contain("the queue before station 1 keeps growing"));
    }

    /// <summary>Neither station is overloaded on its own, and together they pass two thirds of a job in 0.9.</summary>
    [TestCase("jobs = 3e7", 3e7)]
    [TestCase("jobs = 1e5\nreplications = 4", 1e5)]
    [Category("Slow")]
    public void AQueueThatOnlyBlockingMakesGrowIsRightAndWarnedOf(string run, double jobs)
    {
        var point = InProcess.Point(
            InProcess.Line(2, 0, $"arrivals = 0.95\n[run]\nwarmup = 0\n{run}", "{ dist = \"exponential\", mean = 0.9 }")
        );
        Assert.That(point["flow_time"].AsNumber(), Is.EqualTo((1.35 - 0.95) * jobs / 2).Within(2).Percent);
        Assert.That(point["warnings"].AsText(), Does.Contain("queue before station 1"));
    }

    [Test]
    public void AStatesTimesSurviveAtAnySize() => Truth.ForSeeds(2000, random =>
        {
            double ticks = Math.Round(Math.ScaleB(random.NextDouble() - 0.5, random.Next(90)));
            Assert.That(StateTime.Ticks(StateTime.Of(ticks)), Is.EqualTo(ticks));
        });

    [TestCase($"arrivals = {Exponential}\nstations = [{{ service = 1.2, servers = 12, buffer = 0 }}]", "lost", false)]
    [TestCase("arrivals = { dist = \"uniform\", min = 1, max = 2 }\nstations = [{ service = 0.9, buffer = 0 }]", "lost", true)]
    [TestCase($"stations = [{{ service = {Exponential} }}, {{ service = 0.1, buffer = 40 }}]", "blocked", false)]
    [TestCase($"stations = [{{ service = {Exponential} }}, {{ service = 0.1, buffer = inf }}]", "blocked", true)]
    [TestCase("stations = [{ service = 1 }, { service = { dist = \"uniform\", min = 0, max = 1 }, buffer = 0 }]", "blocked", true)]
    [TestCase("stations = [{ service = 1, failure = { mtbf = 1e9, mttr = 5 } }]", "down", false)]
    [TestCase($"stations = [{{ service = {Exponential} }}]", "down", true)]
    [TestCase($"stations = [{{ service = {Exponential} }}]", "starved", true)]
    public void WhatWasNeverSeenHasABoundUnlessItIsImpossible(string line, string measure, bool isImpossible)
    {
        foreach (string run in new[] { "jobs = 2e4", "jobs = 2000\nreplications = 5" })
        {
            var point = InProcess.Point($"[line]\n{line}\n[run]\n{run}");
            var (mean, low, high) = (point[measure] ?? point["stations"]?[0]?[measure]).AsEstimate();
            Assert.That(new[] { mean, low }, Is.All.Zero);
            Assert.That(high, isImpossible ? Is.Zero : Is.InRange(1e-12, 0.01));
        }
    }

    [TestCase(80, "not yet distinguishable")]
    [TestCase(60, "the same")]
    public void ADifferenceThatWasNeverSeenIsNotKnownUnlessTheLinesAreOne(int buffer, string verdict)
    {
        var difference = InProcess.Point(
            $"kind = \"compare\"\n[line]\narrivals = {Exponential}\nstations = [{{ service = 0.5, buffer = 60 }}]\n[run]\njobs = 500\n"
                + $"[compare]\nmeasure = \"lost\"\nalternatives = [{{ set = {{ \"line.stations.1.buffer\" = {buffer} }} }}]"
        )["differences"]?[0];
        Assert.That(difference?["verdict"].AsText(), Is.EqualTo(verdict));
        Assert.That(difference.AsEstimate().HalfWidth > 0, Is.EqualTo(buffer != 60));
    }

    [Test]
    public void ARateOverShortWindowsIsARatioOfTotalsInEveryKind()
    {
        string line = InProcess.Line(3, 0, "[run]\njobs = 60\nwarmup = 50"),
            many = line + "replications = 40000\n";
        JsonNode?[] rates =
        [
            InProcess.Point(many)["throughput"],
            InProcess.Point($"kind = \"compare\"\n{many}[compare]\nalternatives = [{{ set = {{ \"line.buffer\" = 1 }} }}]")["base"],
            InProcess
                .Point($"kind = \"experiment\"\n{many}[experiment.factors]\n\"line.buffer\" = [0, 1]")["responses"]
                ?[0]?["design_points"]?[0]?["value"],
            InProcess
                .Point(
                    $"kind = \"optimize\"\n{line}[optimize]\nminimize = \"throughput\"\nobservations = 2e5\nchoose = {{ \"line.buffer\" "
                        + $"= [0, 9] }}"
                )["best"]
                ?["value"],
        ];
        Array.ForEach(rates, rate => Truth.Holds(rate, 22.0 / 39));
    }

    /// <summary>Five jobs on one station take 5 on average, and the mean of 5 over their time is 1.25.</summary>
    [Test]
    public void ASchedulesThroughputIsItsJobsOverItsMeanMakespan()
    {
        var point = InProcess.Point("kind = \"schedule\"\n" + InProcess.Line(1, 0, "[run]\njobs = 5\nreplications = 5000"));
        Truth.Holds(point["throughput"], 1);
        Truth.Holds(point["stations"]?[0]?["throughput_derivative"], 1);
    }

    [TestCase("jobs = 2000")]
    [TestCase("jobs = 200\nreplications = 10")]
    public void APercentileBeyondTheJobsSeenHasNoIntervalAndSaysSo(string run)
    {
        var point = InProcess.Point(InProcess.Line(1, 0, $"[run]\npercentiles = [50, 99.99]\n{run}"));
        Assert.That(point["flow_time_percentiles"].Items().Select(one => one.AsEstimate().HasInterval), Is.EqualTo(new[] { true, false }));
        Assert.That(point["warnings"].AsText(), Does.Contain("beyond percentile 99.99"));
    }

    [Test]
    public void SimpleFractionsTie() => Truth.ForSeeds(60, random =>
        {
            var (servers, per, unit) = (random.Next(2, 40), random.Pick(1, 3, 7, 60, 3600, 1024), random.Pick(1e-6, 1, 0.25, 1e5));
            var point = InProcess.Point(
                $"[line]\narrivals = {{ dist = \"fixed\", rate = {servers * per / unit} }}\n"
                    + $"stations = [{{ service = {{ dist = \"fixed\", rate = {per / unit} }}, servers = {servers}, buffer = 0 }}]\n"
                    + "[run]\njobs = 2000"
            );
            Assert.That(point["lost"].AsEstimate(), Is.EqualTo(new Estimate(0, 0, 0)));
        });

    [Test]
    public void FractionsThatCannotAllBeWholeAreWarnedOf() =>
        Assert.That(
            InProcess
                .Check(
                    "[line]\narrivals = { dist = \"fixed\", rate = 9973 }\nstations = [{ service = { dist = \"fixed\", rate = 9967 }, "
                        + "buffer = 0 }]\n[run]\njobs = 99"
                )
                .Warnings,
            Has.One.Contains("no tick makes all the fixed times whole")
        );

    [Test]
    public void AShopsTimeThatRoundsAwayIsRefusedAndAVerdictOnTooLittleSaysSo()
    {
        static string Shop(double quick, double gap) =>
            "kind = \"network\"\n[network]\nstations = [{ name = \"a\" }, { name = \"b\" }]\nparts = [\n"
            + "{ arrivals = { dist = \"exponential\", mean = 2e7 }, route = [{ station = \"a\", service = 1e7 }] },\n"
            + $"{{ arrivals = {{ dist = \"exponential\", mean = {gap} }}, route = [{{ station = \"b\", service = {quick} }}] }}]\n[run]\n"
            + "jobs = 2e4";
        Assert.That(InProcess.Refusal(Shop(0.04, 2e7)), Does.Contain("too far apart").And.Contain("part 2 at b is 0.04"));
        string? Verdict(double gap) => InProcess.Point(Shop(1e3, gap))["stations"]?[1]?["verdict"].AsText();
        Assert.That(new[] { Verdict(2e7), Verdict(1e11) }, Is.EqualTo(new[] { "agrees", "too little to tell" }));
    }

    [TestCase("service = { dist = \"lognormal\", mu = 0, sigma = 1 }\nstations = 1", "mean = 1.64872, cv = 1.31083")]
    [TestCase("service = 1\nbuffer = 0\nservers = 1000\nstations = 5", "5,000 servers in all, and the limit is 4,095. Where many")]
    [TestCase("service = 1\nstations = [{ servers = 1001 }]", "not 1001. Where many")]
    [TestCase("stations = [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]", "nested more than 32 deep")]
    [TestCase("service = 1\narrivals = 0.001\nstations = 1\n[run]\njobs = 1e13\nreplications = 1\n#", "grow to")]
    public void ARefusalGivesTheFigureAndTheCure(string line, string words) =>
        Assert.That(
            InProcess.Refusal($"[line]\n{line}{(line.EndsWith('#') ? "" : "\n[run]\njobs = 9")}"),
            Does.Contain(words).And.Not.Contain("MaxDepth")
        );

    [Test]
    public void ArrivalsOutOfOrderAreNamedByTheirRow()
    {
        using var scratch = new Scratch();
        scratch.Write("times.csv", "arrival,a\n0,1\n5,1\n2,1\n");
        var job = InProcess.Check("kind = \"schedule\"\n[line]\nstations = 1\n[schedule]\ntimes = \"times.csv\"", scratch.Folder);
        Assert.That(job.Warnings, Has.One.StartsWith("times.csv:4").And.Contains("order of the rows"));
    }

    [Test]
    public void CheckingASweepReportsItsProgress()
    {
        List<double> shares = [];
        new Job(InProcess.Check(InProcess.Line(2, 0, "[run]\njobs = 9\n[sweep]\nseed = [1, 2, 3, 4]")).Job.Files).Check(shares.Add);
        Assert.That(shares, Is.EqualTo(new[] { 0, 0.25, 0.5, 0.75 }));
    }
}
