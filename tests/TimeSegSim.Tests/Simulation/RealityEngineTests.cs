using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Simulation;

/// <summary>On random plants with scrap, crews and the rest, the engines and the chain tell one story, and nothing is lost.</summary>
internal sealed class RealityEngineTests
{
    private static readonly int Cases = int.TryParse(Environment.GetEnvironmentVariable("FUZZ_CASES"), out int count) ? count / 2 : 200;

    private static readonly string[] Shares = ["busy", "down", "blocked", "starved", "setup", "stopped"];

    [Test]
    public void JobsAndCarriersAreConservedAndNoCrewHasMoreAtWorkThanItsSize()
    {
        int waits = 0;
        Truth.ForSeeds(Cases, random =>
        {
            string line = random.Plant();
            var plant = RandomLayouts.Read(line);
            var flow = new PlantFlow(plant, false, TimeStream.Seeded(1, plant.Ticks, VectorWidths.Widest));
            flow.Reset(0);
            var (stations, end) = (flow.Stations, (long)plant.Ticks.Round(300));
            for (int events = 0; events < 600 && flow.PlayOne(end); events++)
            {
                foreach (var station in stations)
                {
                    int held = station.Machines.Sum(machine => machine.HasTask ? station.Batch : machine.Held);
                    Assert.That(station.Started.Count - station.Gone.Count == held, line);
                    Assert.That(station.Outputs.Last().Sent.Count + station.Scrapped >= station.Gone.Count, line);
                }

                for (int number = 0; number < plant.Layout.Links.Count; number++)
                {
                    var link = plant.Layout.Links[number];
                    var way = stations[link.From].Outputs[plant.Layout.Outputs[link.From].ToList().IndexOf(number)];
                    long returned = stations.Where(one => link.IsReturn && plant.Layout.IsServedOn(link, one.Number))
                        .Sum(one => one.Scrapped);
                    Assert.That(way.Sent.Count == link.Carriers + way.From.Gone.Count - way.From.Scrapped + returned, line);
                    Assert.That(way.Stock >= 0 && (link.IsReturn ? way.Stock <= link.Carriers : way.Taken <= link.Places), line);
                }

                foreach (var (number, crew) in plant.Crews.Index())
                {
                    var down = stations.SelectMany(station => station.Machines)
                        .Where(machine => machine.Fault >= 0 && machine.Pool.Modes[machine.Fault].Crew == number).ToList();
                    Assert.That(down.Count(machine => !machine.AwaitsCrew) == Math.Min(crew.Size, down.Count), line);
                    waits += down.Count > crew.Size ? 1 : 0;
                }
            }
        });
        Assert.That(waits, Is.GreaterThan(Cases));
    }

    [Test]
    public void SharesAddUpAndFlowsBalance()
    {
        int ran = 0;
        Truth.ForSeeds(Cases, random =>
        {
            string line = random.Plant();
            if (Unlocked(() => InProcess.Point(line + "[run]\nhorizon = 20000\nreplications = 1")) is not { } point)
                return;
            var (plant, stations, throughput) = (RandomLayouts.Read(line), point["stations"].Items(), point["throughput"].AsNumber());
            foreach (var station in stations)
                Assert.That(Shares.Sum(key => station?[key] is { } share ? share.AsNumber() : 0), Is.EqualTo(1).Within(1e-9), line);
            if (point["products"] is { } products)
                Assert.That(products.Items().Sum(one => one?["throughput"].AsNumber()), Is.EqualTo(throughput).Within(1e-9), line);
            if (!plant.Scraps)
            {
                Assert.That(throughput * point["flow_time"].AsNumber(), Is.EqualTo(point["wip"].AsNumber()).Within(3).Percent, line);
            }
            else
            {
                Assert.That(point["yield"].AsNumber(),
                    Is.EqualTo(throughput / (throughput + stations.Sum(one => one?["scrapped"].AsNumber() ?? 0))).Within(1e-9), line);
            }

            ran++;
        });
        Assert.That(ran, Is.GreaterThan(Cases / 2));
    }

    [Test]
    public void APausedPlantGoesOnWithTheSameBytes()
    {
        int pauses = 0;
        Truth.ForSeeds(Cases / 8, random =>
        {
            string line = random.Plant();
            var job = InProcess.Check(line + "[run]\njobs = 40000\nwarmup = 77\nengine = \"event-list\"");
            if (Unlocked(() => InProcess.Run(job).Results) is not { } whole)
                return;
            var cut = InProcess.Run(job, pauseEvery: 1);
            Assert.That(cut.Results, Is.EqualTo(whole), line);
            pauses += cut.Pauses;
        });
        Assert.That(pauses, Is.GreaterThan(Cases / 16));
    }

    [Test]
    public void OnAPlainRowBothFlowsGiveTheSameSums([Values] Blocking blocking) =>
        Truth.ForSeeds(40, random =>
        {
            var line = random.RandomLine(blocking, () => new Distribution(Family.Gamma, 1, 0.7),
                random.Pick(null, Distribution.Exponential(9)));
            var failure = new Failure(Distribution.Exponential(5), Distribution.Exponential(1));
            line = line with { Stations = [.. line.Stations.Select(one => one with { Failures = random.Next(2) == 0 ? [] : [failure] })] };
            var source = TimeStream.Seeded(5, line.Ticks, VectorWidths.Widest);
            Int128[] Sums(EventSimulation flow)
            {
                var sums = new Int128[flow.Columns];
                flow.Reset(0);
                while (!flow.Run(flow.Goal(inJobs: false, 900).Time, long.MaxValue, sums))
                    continue;
                return sums[..SumLayout.Of(line.Length)];
            }

            Assert.That(Sums(new PlantFlow(line, false, source)), Is.EqualTo(Sums(new LineFlow(line, false, source))));
        });

    /// <summary>At first, one link here holds more than it ever can again.</summary>
    [Test]
    public void AChainHoldsTheCarriersThatStartBeyondTheirPlaces()
    {
        string line = InProcess.Line(4, 0, "loops = [{ first = 2, last = 4, carriers = 6, buffer = 1 }]").Replace(
            "stations = 4",
            "stations = [{}, { servers = 3, buffer = 1 }, { servers = 2 }, { after = [1, 3], servers = 3, buffer = [2, 0] }]",
            StringComparison.Ordinal
        );
        Truth.Holds(InProcess.Point(line + "[run]\njobs = 2e5")["throughput"],
            InProcess.Point("kind = \"solve\"\n" + line)["throughput"].AsNumber());
    }

    [TestCase("scrap = 0")]
    [TestCase("rework = 0")]
    [TestCase("batch = 1")]
    [TestCase("setup = 0")]
    [TestCase("stops = []")]
    public void AKeyAtItsNeutralValueKeepsTheHashAndTheBytes(string key)
    {
        CheckedJob With(string rest) => InProcess.Check(InProcess.Line(3, 2, $"{rest}\n[run]\njobs = 3000"));
        Assert.That(With(key).Identity, Is.EqualTo(With("").Identity));
        Assert.That(InProcess.Run(With(key)).Results, Is.EqualTo(InProcess.Run(With("")).Results));
    }

    [TestCase("line.products=[{ share = 0.4 }, { share = 0.6 }]")]
    [TestCase("line.products=[{ run = 1000000 }, { run = 1 }]", "line.setup=5")]
    [TestCase("line.crews=[{ name = \"a\", size = 99 }]", "line.failure.crew=a")]
    [TestCase("line.stops=[{ start = 1e5, length = 1, every = 1e5 }]")]
    [TestCase("line.rework=1e-12")]
    public void AFeatureThatNeverActsLeavesThePathAsItWas(params string[] settings) =>
        Truth.ForSeeds(10, random =>
        {
            string job =
                random.Layout(5, () => $"service = {InProcess.Lognormal}", [1, 2], ["0", "3"], [0, 1], "failure = { mtbf = 9, mttr = 2 }")
                + "[run]\nhorizon = 900\nreplications = 1\nengine = \"event-list\"";
            var (plain, other) = (InProcess.Point(job), InProcess.Point(job, settings));
            foreach (string key in new[] { "throughput", "wip" })
                Assert.That(other[key].AsNumber(), Is.EqualTo(plain[key].AsNumber()).Within(1e-4).Percent, job);
        });

    [Test]
    public void TheEnginesAgreeWithTheChain([Values] bool onRow)
    {
        List<bool> held = [];
        Truth.ForSeeds(Cases / 6, random =>
        {
            string Mode() => $"{{ mtbf = 8, mttr = 1.5{random.Pick("", ", clock = \"calendar\"")}{random.Pick("", ", crew = \"a\"")} }}";
            string Work() =>
                $"service = {InProcess.Exponential}{random.Maybe(", scrap = 0.2")}{random.Maybe(", rework = 0.3")}{random.Maybe(", batch = 2")}"
                + random.Pick("", $", failure = {Mode()}", $", failure = [{Mode()}, {Mode()}]");
            string line = onRow
                ? random.ScrapRow([InProcess.Exponential], [0], 0, 1, 2)
                : random.Layout(3, Work, [1, 1, 2], ["0", "1", "2"], [0], "crews = [{ name = \"a\", size = 1 }]");
            string run = random.Pick("jobs = 4e4", "horizon = 4000\nwarmup = 300\nreplications = 24", "precision = 0.01");
            if (Unlocked(() => InProcess.Point($"kind = \"solve\"\n{line}")) is not { } solved)
                return;
            var exact = solved.Estimates().ToDictionary();
            var engines = EngineChoice.Fitting(RandomLayouts.Read(line).Features).Where(engine => engine.FollowsJobs).ToList();
            Assert.That(engines, Has.Count.AtLeast(onRow ? 2 : 1));
            foreach (var engine in engines)
            {
                foreach (var (path, value) in InProcess.Point($"{line}[run]\n{run}\nengine = \"{engine.Name}\"").Estimates())
                {
                    Assert.That(value.Mean, Is.EqualTo(exact[path].Mean).Within(3.5 * value.HalfWidth + 1e-9),
                        $"{path} on {engine.Name}\n{line}{run}");
                    if (value.HalfWidth > 0)
                        held.Add(value.Holds(exact[path].Mean));
                }
            }
        });
        TestContext.Out.WriteLine($"Of {held.Count} intervals, {held.Average(one => one ? 1.0 : 0):P1} held.");
        Assert.That(held.Count(one => one), Is.AtLeast(0.92 * Math.Max(100, held.Count)));
    }

    [Test]
    public void WithScrapAndAnyTimesTheRecursionAgreesWithTheEventList() =>
        Truth.ForSeeds(Cases / 8, random =>
        {
            string job = random.ScrapRow(["1", InProcess.Lognormal], [0, 0, 2.5], 0, 1, 4, 30) + random.Maybe("arrivals = 9\n")
                + "[run]\njobs = 6e4";
            var events = InProcess.Point(job, "run.engine=event-list").Estimates().ToDictionary();
            foreach (var (path, value) in InProcess.Point(job, "run.engine=recursion").Estimates())
            {
                Assert.That(value.Mean, Is.EqualTo(events[path].Mean).Within(2.5 * (value.HalfWidth + events[path].HalfWidth) + 1e-4),
                    $"{path}\n{job}");
            }
        });

    [Test]
    public void AnyCutOfARowWithScrapGivesTheSequentialResult()
    {
        long uncoupled = 0;
        Truth.ForSeeds(Cases / 4, random =>
        {
            string line = random.ScrapRow(["1", InProcess.Lognormal, InProcess.Exponential], [0, 0, 3], 0, 1, 5, 40, 900)
                + random.Maybe("arrivals = 9\n");
            var job = InProcess.Check(
                $"{line}[run]\n{random.Pick("horizon", "jobs")} = {random.Pick(300, 8192, 60001)}\nwarmup = "
                    + $"{random.Pick("0", "123", "\"auto\"")}"
            );
            var tuning = new Tuning(random.Pick(0, 2, 7, 64, 300), Width: random.Pick([.. VectorWidths.Supported]));
            var (results, context, _) = InProcess.Run(job, tuning, [random.Next(4)]);
            Assert.That(results, Is.EqualTo(InProcess.Run(job, new Tuning(1)).Results), $"{tuning}\n{line}");
            uncoupled += context.Cutting.Effort.Uncoupled;
        });
        Assert.That(uncoupled, Is.Positive, "The cases never called for a re-run.");
    }

    private static T? Unlocked<T>(Func<T> run)
        where T : class
    {
        try
        {
            return run();
        }
        catch (Exception error) when (error is RunFailedException or BadInputException && error.Message.Contains("wait for each other"))
        {
            return null;
        }
    }
}
