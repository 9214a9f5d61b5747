using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds.Scheduling;

namespace TimeSegSim.Tests.Simulation;

/// <summary>On random layouts the recursion, the event list, the schedule, the chain and the slowest circuit tell one story.</summary>
internal sealed class LayoutEngineTests
{
    private static readonly int Cases = int.TryParse(Environment.GetEnvironmentVariable("FUZZ_CASES"), out int count) ? count : 250;
    private static readonly string[] Buffers = ["0", "0", "1", "2", "5", "40"];

    [Test]
    public void OnTheSameTimesTheRecursionAndTheEventListGiveTheSameSums()
    {
        int compared = 0;
        Truth.ForSeeds(2 * Cases, random =>
        {
            bool hasTies = random.Next(2) == 0;
            string Work() =>
                $"service = {(hasTies ? random.Pick("1", "2", "{ dist = \"empirical\", values = [0, 1, 1, 2, 9] }") : InProcess.Lognormal)}";
            var plant = RandomLayouts.Read(
                random.Layout(7, Work, [1, 1, 2, 3, 5], [.. Buffers, "inf"], [0, 0, 1, 7], random.Pick("", "", "arrivals = 2"))
            );
            if (EngineChoice.Recursion.Obstacle(plant.Features) is not null)
                return;
            var model = new GraphModel(plant, (ulong)random.Next(), random.Pick(1, 16, 4096), !hasTies, tagsJobs: true);
            var window = new Window(random.Next(2) == 0, random.Pick(0, 0, 7, 16), random.Pick(17, 32, 400));
            using IReplicator lanes = new RecursionReplicator(model, window, random.Pick([.. VectorWidths.Supported])),
                events = new EventListReplicator(new PlantFlow(plant, !hasTies, Draws.Of(model)), window);
            Int128[] ours = First(lanes, random.Next(1, 17)),
                theirs = First(events, 1);

            // Which of two simultaneous events lies inside a window, or comes first, is a convention.
            foreach (
                int column in Enumerable
                    .Range(0, plant.Length)
                    .Where(_ => window.InJobs)
                    .Select(model.Layout.Started)
                    .Append(hasTies && plant.Stations.Any(station => station.Servers > 1) ? SumLayout.Flow : SumLayout.Arrivals)
            )
            {
                ours[column] = theirs[column];
            }

            ours[SumLayout.Arrivals] = theirs[SumLayout.Arrivals];
            Assert.That(ours.SequenceEqual(theirs), () => $"{window}: column {ours.AsSpan().CommonPrefixLength(theirs)} differs");
            compared++;
        });
        Assert.That(compared, Is.GreaterThan(Cases));
    }

    [Test]
    public void ALongRunCoversExactlyTheWindowThatAReplicationDoes() =>
        Truth.ForSeeds(
            Cases / 2,
            random =>
            {
                string line = random.Layout(6, () => $"service = {random.Pick(1, 2, 7, 40)}", [1, 1, 2, 4], Buffers, [0, 0, 3]),
                    run =
                        $"[run]\n{random.Pick("jobs = 3\nwarmup = 1", "jobs = 1024\nwarmup = 0", "horizon = 9000\nwarmup = 123", "horizon = 30\nwarmup = 0")}\n";
                JsonNode cut = InProcess.Point(line + run),
                    plain = InProcess.Point($"{line}{run}replications = 1\nengine = \"event-list\"");

                // Among two jobs, the order of simultaneous finishes shows in the flow time too.
                string tied = run.Contains("jobs = 3", StringComparison.Ordinal) ? "_time" : "waiting_time";
                double[] Means(JsonNode point) =>
                        [
                            .. point.Estimates()
                            .Where(one => !one.Key.EndsWith(tied, StringComparison.Ordinal))
                            .Select(one => one.Value.Mean),
                    ];
                Assert.That(Means(cut), Is.EqualTo(Means(plain)).Within(1e-9), line + run);
            });

    [Test]
    public void BothEnginesAgreeWithTheChain()
    {
        List<bool> held = [];
        Truth.ForSeeds(
            Cases / 3,
            random =>
            {
                string Work() =>
                    $"service = {{ dist = \"exponential\", mean = {random.Pick(0.5, 1, 2)} }}"
                    + random.Pick("", "", "", ", failure = { mtbf = 6, mttr = 2 }");
                string line = random.Layout(4, Work, [1, 1, 2, 3], ["0", "1", "2"], [0]),
                    run = random.Pick(
                        "jobs = 6e4",
                        "horizon = 4000\nwarmup = 300\nreplications = 24",
                        "jobs = 2000\nwarmup = 200\nreplications = 24"
                    );
                var exact = InProcess.Point($"kind = \"solve\"\n{line}").Estimates().ToDictionary();
                foreach (var engine in EngineChoice.Fitting(RandomLayouts.Read(line).Features).Where(engine => engine.FollowsJobs))
                {
                    foreach (var (path, value) in InProcess.Point($"{line}[run]\n{run}\nengine = \"{engine.Name}\"").Estimates())
                    {
                        Assert.That(
                            value.Mean,
                            Is.EqualTo(exact[path].Mean).Within(3.5 * value.HalfWidth + 1e-9),
                            $"{path} on {engine.Name}\n{line}{run}"
                        );
                        if (value.HalfWidth > 0)
                            held.Add(value.Holds(exact[path].Mean));
                    }
                }
            });
        TestContext.Out.WriteLine($"Of {held.Count} intervals, {held.Average(one => one ? 1.0 : 0):P1} held.");
        Assert.That(held.Count(one => one), Is.AtLeast(0.93 * held.Count));
    }

    [Test]
    public void AnyCutOfAnyLayoutGivesTheSequentialResult()
    {
        long uncoupled = 0;
        Truth.ForSeeds(
            Cases / 3,
            random =>
            {
                string Work() =>
                    $"service = {random.Pick("1", InProcess.Lognormal, InProcess.Exponential)}"
                    + random.Pick("", "", ", failure = { mtbf = 900, mttr = 300 }");
                string line = random.Layout(
                    7,
                    Work,
                    [1, 1, 2, 4],
                    [.. Buffers, "300"],
                    [0, 0, 3],
                    random.Pick("", "", "", "arrivals = 99")
                );
                var job = InProcess.Check(
                    $"{line}[run]\n{random.Pick("horizon", "jobs")} = {random.Pick(300, 8192, 60001)}\nwarmup = "
                        + $"{random.Pick("0", "123", "\"auto\"")}\n"
                        + random.Pick("", "", "percentiles = [90]")
                );
                var tuning = new Tuning(random.Pick(0, 2, 7, 64, 300), Width: random.Pick([.. VectorWidths.Supported]));
                var (results, context, _) = InProcess.Run(job, tuning, [random.Next(4)]);
                Assert.That(results, Is.EqualTo(InProcess.Run(job, new Tuning(1)).Results), $"{tuning}\n{line}");
                uncoupled += context.Cutting.Effort.Uncoupled;
            });
        Assert.That(uncoupled, Is.GreaterThan(100), "The cases never called for a re-run.");
    }

    [Test]
    public void ARowDrawsTheSameInEitherKernelRepairsIncluded() =>
        Truth.ForSeeds(
            40,
            random =>
            {
                var line = random.RandomLine(
                    Blocking.Manufacturing,
                    () => new Distribution(Family.Gamma, 1, 2),
                    random.Pick(null, Distribution.Exponential(9))
                );
                var failure = new Failure(Distribution.Exponential(5), Distribution.Exponential(3));
                line = line with
                {
                    Stations =
                    [.. line.Stations.Select(station => station with { Failures = random.Next(2) == 0 ? [] : [failure] })]
                };
                var window = new Window(InJobs: false, random.Pick(0, 50), 500);
                using IReplicator fused = new RecursionReplicator(new RecursionModel(line, 5, 64, false), window, VectorWidths.Widest),
                    general = new RecursionReplicator(new GraphModel(line, 5, 64, false), window, VectorWidths.Widest);
                Int128[] sums = First(general, 3);
                sums[SumLayout.For(line, false).Wip] = 0;
                Assert.That(sums, Is.EqualTo(First(fused, 3)));
            });

    [Test]
    public void AScheduleLeavesWhenTheEventListDoes() =>
        Truth.ForSeeds(
            Cases,
            random =>
            {
                var plant = RandomLayouts.Read(
                    random.Layout(
                        6,
                        () => $"service = {InProcess.Lognormal}",
                        [1],
                        [.. Buffers, "inf"],
                        [0, 0, 1.5],
                        random.Pick("", "arrivals = 2")
                    )
                );
                var schedule = new EarliestTimes(TaskTimes.Draw(plant, 3, 0, 200, VectorWidths.Widest).Graph(plant));
                var events = new PlantFlow(plant, false, TimeStream.Seeded(3, plant.Ticks, VectorWidths.Widest));
                events.Reset(0);
                for (int job = 1; job <= 100; job++)
                {
                    while (!events.Run(Int128.MaxValue, job, new Int128[events.Columns]))
                        continue;
                    Assert.That(
                        events.Clock == schedule.Departure((job - 1) * plant.Length + plant.Last),
                        $"Job {job} leaves at another time."
                    );
                }
            });

    [Test]
    public void TheExactCycleTimeIsTheSimulatedOneAndItsCureIsTheLeastThatWorks()
    {
        int cured = 0;
        Truth.ForSeeds(
            Cases / 2,
            random =>
            {
                string job =
                    random.Layout(6, () => $"service = {random.Pick(1, 2, 7, 11)}", [1, 1, 2], ["0", "1", "3"], [0, 3, 20])
                    + "[run]\njobs = 3e4\nwarmup = 4800";
                var point = InProcess.Point(job, "run.engine=event-list");
                Assert.That(1 / point["throughput"].AsNumber(), Is.EqualTo(point["cycle_time"].AsNumber()).Within(0.05).Percent, job);
                if (point["critical_circuit"] is not { } circuit || circuit["key"] is not { } key)
                    return;
                double With(double value) => InProcess.Point(job, $"{key.AsText()}={value}")["cycle_time"].AsNumber();
                Assert.That(
                    With(circuit["enough"].AsNumber()),
                    Is.EqualTo(circuit["cycle_time_then"].AsNumber()).Within(1e-9).And.LessThan(With(circuit["enough"].AsNumber() - 1)),
                    job
                );
                cured++;
            });
        Assert.That(cured, Is.GreaterThan(Cases / 10));
    }

    [Test]
    public void ALoopIsRefusedExactlyWhenItWouldLock()
    {
        int locked = 0;
        Truth.ForSeeds(Cases, random =>
        {
            string line = random.Layout(6, () => "service = 1", [1, 2], ["0", "1", "3"], [0, 1]);
            if (RandomLayouts.Read(line) is not { Loops: [.., var last] } plant)
                return;
            int carriers = random.Next(1, 16);
            var events = new PlantFlow(
                plant with
                {
                    Loops = [.. plant.Loops.SkipLast(1), last with { Carriers = carriers }],
                },
                false,
                TimeStream.Seeded(1, plant.Ticks, VectorWidths.Widest)
            );
            events.Reset(0);
            while (!events.Run(events.Goal(inJobs: false, 1e4).Time, 100, new Int128[events.Columns]))
                continue;
            bool isTaken =
                new Problems().Try(() =>
                    InProcess.Read(line, job => PlantReader.Read(job), $"line.loops.{plant.Loops.Count}.carriers={carriers}")
                )
                is not null;
            Assert.That(isTaken, Is.EqualTo(events.Departures == 100), $"{carriers} carriers\n{line}");
            locked += isTaken ? 0 : 1;
        });
        Assert.That(locked, Is.GreaterThan(Cases / 10));
    }

    private static Int128[] First(IReplicator replicator, int count)
    {
        replicator.Begin(0, count);
        while (!replicator.Advance())
            continue;
        return replicator.Totals(0);
    }
}
