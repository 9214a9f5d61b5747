using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Engines.EventList;

namespace TimeSegSim.Tests.Studies;

/// <summary>Plants whose answers can be worked out on paper, and what users are told of those that cannot work.</summary>
internal sealed class RealityJobTests
{
    private const string Turns = "products = [{ name = \"a\", run = 3 }, { name = \"b\", run = 1, service = { m = 4 } }]\n";

    /// <summary>Each run is a whole number of the plant's cycles.</summary>
    [TestCase("stations = [{ service = 2, stops = [{ start = 5, length = 4, every = 10 }] }]", 0.3, "stopped", 0.4)]
    [TestCase("stations = [{ service = 1, stops = [{ start = 0, length = 4, every = 10 }, { start = 2, length = 4, every = 20 }] }]", 0.5,
        "stopped", 0.5)]
    [TestCase(Turns + "stations = [{ name = \"m\", service = 2, setup = 5 }]", 0.2, "setup", 0.5)]
    [TestCase("stations = [{ service = 3, failure = { uptime = 8, repair = 2 } }]", 0.8 / 3, "down", 0.2)]
    [TestCase("arrivals = 10\nstations = [{ service = 2, failure = { uptime = 4, repair = 1 } }]", 0.1, "down", 0.05)]
    [TestCase("arrivals = 10\nstations = [{ service = 2, failure = { uptime = 4, repair = 1, clock = \"calendar\" } }]", 0.1, "down", 0.2)]
    [TestCase("stations = [{ service = 1 }, { service = 6, batch = 4, buffer = 0 }]", 4 / 9.0, "starved", 1 / 3.0)]
    [TestCase("stations = [{ service = 1 }, { service = 6, batch = 4, buffer = 4 }]", 4 / 6.0, "busy", 1)]
    [TestCase(
        "crews = [{ name = \"c\", size = 1 }]\nstations = [{ service = 1, servers = 2, failure = { uptime = 1, repair = 3, "
            + "crew = \"c\" } }]",
        1 / 3.0,
        "waiting_for_crew",
        1 / 3.0
    )]
    [TestCase("stations = [{ service = 1, failure = { uptime = 5, repair = 5 }, stops = [{ start = 6, length = 4, every = 10 }] }]", 0.5,
        "down", 0.1)]
    public void ACycleWorkedOutOnPaper(string line, double throughput, string share, double value)
    {
        var point = InProcess.Point($"[line]\n{line}\n[run]\nhorizon = 7200\nwarmup = 3600\nreplications = 1");
        Assert.That(point["throughput"].AsNumber(), Is.EqualTo(throughput).Within(1e-9));
        Assert.That(point["stations"].Items()[^1]?[share].AsNumber(), Is.EqualTo(value).Within(1e-9));
    }

    [Test]
    public void ReworkScrapAndModesLengthenALoneStationsCycle([Values("recursion", "event-list")] string engine)
    {
        var point = InProcess.Point(
            "[line]\nstations = [{ service = 2, rework = 0.2, scrap = 0.1, failure = [{ mtbf = 20, mttr = 1 }, { mtbf = 50, "
                + "repair = 10 }] }]\n"
                + $"[run]\njobs = 3e5\nengine = \"{engine}\""
        );
        const double Cycle = 2 / 0.8 * (1 + 0.05 + 0.2);
        Truth.Holds(point["throughput"], 0.9 / Cycle);
        Truth.Holds(point["yield"], 0.9);
        Truth.Holds(point["stations"]?[0]?["scrapped"], 0.1 / Cycle);
        Truth.Holds(point["stations"]?[0]?["down"], 0.2);
        Assert.That(point["effectiveness"]?["oee"].AsNumber(), Is.EqualTo(point["throughput"].AsNumber() * 2).Within(1).Percent);
    }

    [Test]
    public void ARandomMixSetsUpWheneverTwoJobsDiffer()
    {
        var point = InProcess.Point(
            "[line]\nstations = [{ name = \"m\", service = 1, setup = 5 }]\n"
                + "products = [{ share = 0.8 }, { share = \"rest\", service = { m = 3 } }]\n[run]\njobs = 2e5"
        );
        const double Cycle = 0.8 + 0.2 * 3 + 2 * 0.8 * 0.2 * 5;
        Truth.Holds(point["products"]?[1]?["throughput"], 0.2 / Cycle);
        Truth.Holds(point["products"]?[1]?["flow_time"], 3 + 0.8 * 5);
        Truth.Holds(point["stations"]?[0]?["setup"], 1.6 / Cycle);
    }

    [TestCase("")]
    [TestCase("kind = \"solve\"\n")]
    public void ACrewIsTheRepairmanOfTheMachineInterferenceFormula(string kind)
    {
        var point = InProcess.Point(
            $"{kind}[line]\ncrews = [{{ name = \"c\", size = 1 }}]\n"
                + $"stations = [{{ servers = 3, service = {InProcess.Exponential}, failure = {{ mtbf = 10, mttr = 2, crew = \"c\" }} }}]\n"
                + (kind == "" ? "[run]\nprecision = 0.003" : "")
        );
        double busy = 1 - 1 / (1 + 3 * 0.2 + 6 * 0.04 + 6 * 0.008);
        Truth.Holds(point["crews"]?[0]?["busy"], busy);
        Truth.Holds(point["throughput"], busy / 0.2);
    }

    [TestCase("scrap = 2", "0.02")]
    [TestCase("rework = 1", "0.999")]
    [TestCase("products = [{ share = 0.5 }, { share = 0.6 }]", "add up to 1.1")]
    [TestCase("products = [{ share = 0.5 }, { run = 3 }]", "in the same way")]
    [TestCase("products = [{ run = 1, service = { mil = 2 } }, { run = 3 }]", "mill")]
    [TestCase("crews = [{ name = \"fitters\", size = 1 }]\nfailure = { mtbf = 9, mttr = 1, crew = \"fiters\" }", "fitters")]
    [TestCase("stops = [{ start = 0, length = 5, every = 10 }, { start = 5, length = 5, every = 10 }]", "no free moment")]
    [TestCase("batch = 4\nloops = [{ first = 1, last = 2, carriers = 3 }]", "batch", "line.loops.1.carriers")]
    [TestCase("batch = 2\nblocking = \"communication\"", "manufacturing")]
    [TestCase("failure = { mtbf = 9, uptime = 9, mttr = 1 }", "not both")]
    public void BadInputIsRefusedWithItsCure(string keys, params string[] words)
    {
        string refusal =
            InProcess.Refusal($"[line]\nservice = 1\nbuffer = 4\nstations = [{{}}, {{ name = \"mill\" }}]\n{keys}\n[run]\njobs = 99");
        foreach (string word in words)
            Assert.That(refusal, Does.Contain(word).And.Match(@"job\.toml.*\d"));
    }

    [TestCase("1.5", true)]
    [TestCase("{ mean = 1.5 }", false)]
    [TestCase("{ dist = \"fixed\", mean = 1.5 }", false)]
    public void AProductsBareNumberAtARandomStationDrawsAWarning(string time, bool warns)
    {
        var job = InProcess.Check(
            InProcess.Line(2, 1, $"products = [{{ run = 1 }}, {{ run = 2, service = {{ 2 = {time} }} }}]\n[run]\njobs = 99"));
        Assert.That(job.Warnings.Any(text => text.Contains("{ mean = 1.5 }", StringComparison.Ordinal)), Is.EqualTo(warns));
    }

    [Test]
    public void ATableThatCannotBeReadIsTheOnlyMistake()
    {
        const string Job = """
            [line]
            stations = "none.xlsx"
            loops = [{ first = "a", last = "b", carriers = 2 }]
            products = [{ run = 1 }, { run = 2, service = { a = 2 } }]
            [run]
            jobs = 99
            """;
        Assert.That(InProcess.Refusal(Job), Does.Contain("none.xlsx").And.Not.Contain("\n"));
    }

    /// <summary>The stops keep the calendar from ever running empty.</summary>
    [Test]
    public void APlantThatLocksSaysWhenAndWhoWaitsForWhom([Values("jobs = 1e9", "horizon = 1e9", "precision = 0.01",
        "jobs = 99\nreplications = 3")] string run)
    {
        const string Line = """
            [line]
            buffer = 9
            service = 1
            stops = [{ start = 50, length = 1, every = 50 }]
            stations = [{ name = "load" }, { name = "wash", batch = 3 }, { name = "oven", batch = 4 }]
            loops = [{ first = "load", last = "oven", carriers = 5 }]
            """;
        string message = Assert.Throws<RunFailedException>(() => InProcess.Point($"{Line}\n[run]\n{run}"))?.Message ?? "";
        Assert.That(message, Does.Contain("at time 5.").And.Contain("oven waits for jobs from wash, with 3 of its batch of 4"));
    }

    [Test]
    public void UnderAPrecisionSeveralRunsKeepEveryKeyAndTheBytesOnAnyWorkers()
    {
        string line = InProcess.Line(2, 2, "stops = [{ start = 9, length = 1, every = 10 }]\n[run]\n");
        var job = InProcess.Check(line + "precision = 0.001");
        var results = InProcess.Run(job).Results;
        Assert.That(InProcess.Run(job, threads: [2, 0, 3], pauseEvery: 2).Results, Is.EqualTo(results));
        JsonNode several = JsonNode.Parse(results[0]) ?? "", one = InProcess.Point(line + "jobs = 1e5");
        Assert.That(several["run"]?["independent_runs"].AsNumber(), Is.GreaterThan(1));
        Assert.That(several["run"]?.AsObject().Select(key => key.Key), Is.SupersetOf(one["run"]?.AsObject().Select(key => key.Key) ?? []));
        Assert.That(several["throughput"].AsEstimate().HalfWidth, Is.AtMost(0.001 * 0.72));
        Truth.Holds(several["throughput"], 0.9 * 0.8);
    }

    [TestCase("\"line.stations.3.scrap\" = 0.11")]
    [TestCase("\"line.stations.2.failure.mttr\" = 2.1")]
    [TestCase("\"line.setup\" = 0.55")]
    public void AlternativesShareTheirRandomNumbers(string change)
    {
        string line = InProcess.Line(3, 3,
            "scrap = 0.1\nsetup = 0.5\nproducts = [{ share = 0.5 }, { share = 0.5 }]\nfailure = { mtbf = 20, mttr = 2 }");
        var point = InProcess.Point($"kind = \"compare\"\n{line}[run]\njobs = 1000\nreplications = 20\n[compare]\nalternatives = [{{ set "
            + $"= {{ {change} }} }}]");
        double alone = InProcess.Point($"{line}[run]\njobs = 1000\nreplications = 20")["throughput"].AsEstimate().HalfWidth;
        Assert.That(point["differences"]?[0].AsEstimate().HalfWidth, Is.LessThan(0.4 * alone));
    }

    [Test]
    public void ATablesColumnsSayWhatTheKeysDo()
    {
        using var scratch = new Scratch();
        scratch.Write("s.csv",
            "name,dist,mean,buffer,batch,scrap,rework,setup,mtbf,mttr,clock,crew\na,fixed,1,,,0.1,,2,9,1,calendar,c\nb,fixed,2,3,2,,0.2,,,,,");
        const string Rest = "crews = [{ name = \"c\", size = 1 }]\nproducts = [{ run = 2 }, { run = 2 }]\n[run]\njobs = 500";
        var typed = InProcess.Point(
            "[line]\nstations = [{ name = \"a\", service = 1, scrap = 0.1, setup = 2, failure = { mtbf = 9, mttr = 1, "
                + "clock = \"calendar\", crew = \"c\" } }, "
                + $"{{ name = \"b\", service = 2, buffer = 3, batch = 2, rework = 0.2 }}]\n{Rest}"
        );
        var read = InProcess.Points(InProcess.Check($"[line]\nstations = \"s.csv\"\n{Rest}", scratch.Folder))[0];
        Assert.That(read.ToJsonString(), Is.EqualTo(typed.ToJsonString()));
    }

    [Test]
    public void AnIdleStationOnAShortShiftIsNoBottleneck()
    {
        var point = InProcess.Point(
            "[line]\nbuffer = inf\narrivals = 1\n[run]\njobs = 1e5",
            "line.stations=[{ name = \"mill\", service = 0.8 }, { service = 0.02, stops = [{ start = 0, length = 1260, every = 1440 }] }]"
        );
        Assert.That(point["bottleneck"].AsText(), Is.EqualTo("mill"));
    }

    [Test]
    public void AStationsFactorHoldsForEveryProduct([Values("3", "{ mean = 3 }", "{ factor = 3 }")] string time)
    {
        string job = $"[line]\nstations = [{{ name = \"a\", service = 1 }}]\nproducts = [{{ run = 1 }}, {{ run = 1, "
            + $"service = {{ a = {time} }} }}]\n[run]\njobs = 1000\nwarmup = 0";
        Assert.That(InProcess.Point(job, "line.stations.a.service.factor=2")["throughput"].AsNumber(), Is.EqualTo(0.25));
    }

    [Test]
    public void ALockNamesItsPointOfTheSweep()
    {
        const string Job = "[line]\nbuffer = 9\nservice = 1\nstations = [{}, { batch = 3 }, { batch = 4 }]\nloops = [{ first = 1, "
            + "last = 3, carriers = 5 }]\n[run]\njobs = 99\n[sweep]\n\"line.loops.1.carriers\" = [12, 5]";
        Assert.That(() => InProcess.Point(Job), Throws.TypeOf<RunFailedException>().With.Message.Contains("line.loops.1.carriers = 5"));
    }

    [Test]
    public void TheTimelineShowsEachServersSpells()
    {
        var plant = RandomLayouts.Read($"[line]\n{Turns}stations = [{{ name = \"m\", service = 2, setup = 5 }}, {{ service = 1, "
            + $"servers = 2, buffer = 0 }}]");
        var timeline = Timeline.Of(plant, 1, horizon: 22, VectorWidths.Widest);
        Assert.That(timeline.Servers.Select(row => row.Server), Is.EqualTo(new[] { 1, 1, 2 }));
        Assert.That((timeline.Servers[0].Uses, timeline.Servers[2].Uses), Is.EqualTo(("0004040", "3")));
        Assert.That(timeline.Servers[0].Ends, Is.EqualTo(new double[] { 2, 4, 6, 11, 15, 20, 22 }));
    }
}
