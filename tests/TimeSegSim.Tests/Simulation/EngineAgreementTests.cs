using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Tests.Simulation;

/// <summary>The recursion's lanes, the event list and the schedule's longest paths share no code, and must tell one story.</summary>
internal sealed class EngineAgreementTests
{
    private const int Drawn = 8000;

    [Test]
    public void OnTheSameTimesAllGiveTheSameDeparturesAndSumsTiesIncluded([Values] Blocking blocking) => Truth.ForSeeds(40, random =>
        {
            Distribution Law() => random.Pick(Distribution.Empirical([0, 1, 1, 2, 3]), Distribution.Fixed(1), Distribution.Exponential(1));
            var line = random.RandomLine(blocking, Law, random.Pick(null, Distribution.Empirical([0, 2, 4, 6])));
            var model = new RecursionModel(line, (ulong)random.Next(), RecursionModel.MostBlockJobs, false);
            double[][] services =
            [
                .. model.Samplers.Services.Select((sampler, i) => DrawsOf(model, sampler, Philox.Stream(Purpose.Service, i))),
            ];
            double[] gaps = model.Samplers.Arrivals is { } arrivals ? DrawsOf(model, arrivals, Philox.Stream(Purpose.Arrival)) : [];
            LineFlow EventList() => new(line, false, Draws.Of(model));

            long clock = 0;
            var schedule = new EarliestTimes(
                new RowEvents(
                    [.. line.Stations.Select(station => station.Limits)],
                    [.. Enumerable.Range(0, Drawn * line.Length).Select(task => (long)services[task % line.Length][task / line.Length])],
                    [.. gaps.Select(gap => clock += (long)gap)]
                )
            );
            var events = EventList();
            events.Reset(0);
            for (int job = 1; job <= 300; job++)
            {
                while (!events.Run(Int128.MaxValue, job, new Int128[events.Columns]))
                    continue;
                if (events.Clock != schedule.Departure(job * line.Length - 1))
                    Assert.Fail($"Job {job} leaves at another time.");
            }

            var window = new Window(
                random.Next(2) == 0,
                random.Pick(0, 7, model.BlockJobs, model.BlockJobs + 6),
                model.BlockJobs + random.Pick(7, 400)
            );
            using IReplicator lanes = new RecursionReplicator(model, window, random.Pick([.. VectorWidths.Supported])),
                plain = new EventListReplicator(EventList(), window);
            lanes.Begin(0, random.Next(1, 17));
            plain.Begin(0, 1);
            while (!lanes.Advance())
                continue;
            while (!plain.Advance())
                continue;

            // Starts at the very instant at which a window in jobs ends may be counted or not.
            foreach (
                int column in Enumerable
                    .Range(0, window.InJobs ? line.Length : 0)
                    .Select(model.Layout.Started)
                    .Append(SumLayout.Arrivals)
            )
            {
                plain.Totals(0)[column] = lanes.Totals(0)[column];
            }

            Assert.That(lanes.Totals(0), Is.EqualTo(plain.Totals(0)), $"{window}");
        });

    [TestCase("potential-events", "manufacturing")]
    [TestCase("potential-events", "communication")]
    [TestCase("recursion", "manufacturing")]
    [TestCase("recursion", "communication")]
    [TestCase("event-list", "manufacturing")]
    [TestCase("event-list", "communication")]
    public void EveryEngineAgreesWithTheMarkovChain(string engine, string blocking) =>
        AgreesWithChain(
            InProcess.Line(4, 2, $"blocking = \"{blocking}\""),
            $"engine = \"{engine}\"",
            "line.stations.2.service.rate=1.4",
            "line.stations.3.buffer=0"
        );

    [TestCase("recursion", "")]
    [TestCase("recursion", "replications = 20\nwarmup = 100")]
    [TestCase("event-list", "")]
    public void FailuresThatStrikeOneJobSeveralTimesAgreeWithTheChain(string engine, string more) =>
        AgreesWithChain(
            InProcess.Line(3, 1, "failure = { mtbf = 0.5, mttr = 0.2 }", "{ dist = \"erlang\", mean = 1, k = 2 }"),
            $"engine = \"{engine}\"\n{more}"
        );

    [TestCase("blocking = \"manufacturing\"")]
    [TestCase("blocking = \"communication\"")]
    [TestCase("blocking = \"kanban\"\ncards = 3")]
    [TestCase("blocking = \"general\"\nlimits = { raw = 3, finished = 2, total = 4 }")]
    public void ParallelServersAndLostArrivalsAgreeWithTheChain(string rule) =>
        AgreesWithChain(
            InProcess.Line(3, 1, $"{rule}\nservers = 2\narrivals = {{ dist = \"exponential\", rate = 1.5 }}"),
            "",
            "line.stations.1.buffer=2",
            "line.stations.2.failure={ mtbf = 10, mttr = 2 }"
        );

    [TestCase("recursion", "")]
    [TestCase("recursion", "replications = 2")]
    [TestCase("event-list", "")]
    public void OneShiftComesOutExactly(string engine, string more)
    {
        // Jobs leave at 12, 19, 26 and so on: 66 of them after the warm-up. The first station is blocked 2 minutes in every 7.
        var point = InProcess.Point(
            $"[line]\nstations = [{{ service = 5 }}, {{ service = 7, "
                + $"buffer = 0 }}]\n[run]\nhorizon = 480\nwarmup = 18\nengine = \"{engine}\"\n{more}"
        );
        double[] found =
        [
            point["throughput"].AsNumber(),
            point["flow_time"].AsNumber(),
            point["wip"].AsNumber(),
            (point["stations"]?[0]?["blocked"]).AsNumber(),
        ];
        Assert.That(found, Is.EqualTo(new[] { 66.0 / 462, 14, 2, 2.0 / 7 }).Within(1e-12));
    }

    [Test]
    public void TheAutomaticWarmupCutsAtAnExactTime()
    {
        string job =
            "[line]\nstations = [{ service = 1 }, { service = { dist = \"uniform\", min = 1.1, max = 1.3 }, "
            + "buffer = 300 }]\n[run]\nhorizon = 30000";
        var automatic = InProcess.Point(job);
        double warmup = (automatic["run"]?["warmup"]).AsNumber();
        Assert.That(warmup, Is.InRange(1500, 2100), "The buffer fills in about 1,800.");
        Assert.That(automatic["wip"].AsNumber(), Is.EqualTo(302).Within(0.1));
        Assert.That((automatic["stations"]?[0]?["busy"]).AsNumber(), Is.EqualTo(automatic["throughput"].AsNumber()).Within(3e-4));
    }

    [TestCase(1e-6)]
    [TestCase(86400)]
    public void TheUnitOfTimeDoesNotMatter(double unit)
    {
        static JsonNode In(double unit) =>
            InProcess.Point(
                InProcess.Line(
                    4,
                    2,
                    $"failure = {{ mtbf = {30 * unit}, mttr = {3 * unit} }}\n[run]\njobs = 2e5\nwarmup = 0",
                    $"{{ dist = \"gamma\", mean = {unit}, cv = 0.5 }}"
                )
            );
        Assert.That(In(unit)["flow_time"].AsNumber() / unit, Is.EqualTo(In(1)["flow_time"].AsNumber()).Within(1e-3).Percent);
    }

    [Test]
    public void AGivenSituationIsWhereTheRunStarts()
    {
        var point = InProcess.Point(
            "[line]\nstations = [{ service = 2 }, { service = 1, buffer = 5, initial = { jobs = 6, down = 30 } }]\n[run]\nhorizon = 34.5"
        );
        Assert.That(
            new[] { point["throughput"].AsNumber(), (point["stations"]?[1]?["down"]).AsNumber() },
            Is.EqualTo(new[] { 4 / 34.5, 30 / 34.5 }).Within(1e-12)
        );
        Assert.That(point["throughput"]?["low"], Is.Null);
        Assert.That(point["warnings"].AsText(), Does.Contain("no interval"));
    }

    [TestCase("recursion", "jobs = 3e6")]
    [TestCase("event-list", "jobs = 1e6")]
    [TestCase("recursion", "jobs = 5e4\nwarmup = 500\nreplications = 30")]
    public void FlowTimePercentilesOfASingleQueueAreExponential(string engine, string length)
    {
        var point = InProcess.Point(
            InProcess.Line(
                1,
                0,
                $"arrivals = {{ dist = \"exponential\", rate = 0.5 }}\n[run]\n{length}\npercentiles = [50, 99]\nengine = \"{engine}\""
            )
        );
        Truth.Holds(point["flow_time_percentiles"]?[0], 2 * Math.Log(2));
        Truth.Holds(point["flow_time_percentiles"]?[1], 2 * Math.Log(100));
    }

    [TestCase("jobs = 1e5")]
    [TestCase("precision = 0.01")]
    [Category("Slow")]
    public void AQueueThatOnlyTheRunShowsToGrowIsWarnedOf(string length) =>
        Assert.That(
            InProcess
                .Point(InProcess.Line(3, 0, "arrivals = { dist = \"exponential\", rate = 0.7 }\n[run]\n" + length))["warnings"]
                .AsText(),
            Does.Contain("station 1 grew")
        );

    private static void AgreesWithChain(string line, string run, params string[] overrides)
    {
        JsonNode exact = InProcess.Point("kind = \"solve\"\n" + line, overrides),
            simulated = InProcess.Point(
                $"{line}[run]\nhorizon = {(run.Contains("replications", StringComparison.Ordinal) ? 5e4 : 1e6)}\n{run}",
                overrides
            );
        foreach (string key in new[] { "throughput", "flow_time", "wip", "lost" }.Where(key => exact[key] is not null))
            Truth.Holds(simulated[key], exact[key].AsNumber(), key);
        foreach (var (ours, theirs) in simulated["stations"].Items().Zip(exact["stations"].Items()))
        {
            foreach (string key in new[] { "busy", "down", "blocked", "starved", "jobs", "waiting_time" })
                Truth.Holds(ours[key], theirs[key].AsNumber(), key);
        }

        Assert.That(
            simulated["throughput"].AsNumber() * simulated["flow_time"].AsNumber(),
            Is.EqualTo(simulated["wip"].AsNumber()).Within(0.05).Percent,
            "Little's law"
        );
        Assert.That(simulated["work_check"]?["agrees"].IsTrue(), Is.True);
    }

    private static double[] DrawsOf(RecursionModel model, TimeSampler sampler, uint stream) =>
        [.. Enumerable.Range(0, 2).SelectMany(block => Draws.OfBlock(model, sampler, new BlockKey(0, block), stream))];
}
