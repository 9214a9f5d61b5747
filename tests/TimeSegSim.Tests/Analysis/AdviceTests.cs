using System.Collections.Concurrent;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Simulation;
using TimeSegSim.Studies.Input.Models;

namespace TimeSegSim.Tests.Analysis;

/// <summary>Ranked changes, long lines and the fewest places, against exact chains.</summary>
internal sealed class AdviceTests
{
    private const string Line = """
        [line]
        service = { dist = "exponential" }
        stations = [
          { name = "saw", service = { mean = 0.9 }, failure = { mtbf = 30, mttr = 6 } },
          { name = "mill", service = { mean = 1 }, buffer = 2, failure = [{ mtbf = 40, mttr = 2 }] },
          { name = "test", service = { mean = 0.7 }, buffer = 1 },
        ]

        """;

    private const string Ranked = "kind = \"sensitivity\"\n",
        Run = "[run]\njobs = 5000\nwarmup = 300\n",
        Buffers = "keys = [\"line.stations.mill.buffer\", \"line.stations.test.buffer\"]";

    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("COVERAGE_SEEDS"), out int count) ? count / 5 : 30;

    private static readonly ConcurrentDictionary<string, double> Solved = [];

    [TestCase(Line, "throughput", 10)]
    [TestCase(Line, "flow_time", 10)]
    [TestCase(Line + "blocking = \"communication\"\n", "throughput", 10)]
    [TestCase("[line]\nstations = 2\nblocking = \"kanban\"\ncards = 2\nservice = { dist = \"exponential\", mean = 1, factor = 2 }\n",
        "throughput", 6)]
    [TestCase(
        """
        [line]
        service = { dist = "exponential", mean = 1 }
        failure = { mtbf = 20, repair = { dist = "exponential", mean = 3 }, crew = "fitters" }
        crews = [{ name = "fitters", size = 1 }]
        stations = [{ name = "a.1" }, { name = "b", after = [], failure = false }, { after = ["a.1", "b"], buffer = [1, 0], scrap = 0.2, rework = 0.1 }]
        loops = [{ first = 1, last = 3, carriers = 2 }]

        """,
        "throughput",
        14
    )]
    public void EachGainIsTheDifferenceOfTwoChains(string line, string measure, int changes)
    {
        var ranking = InProcess.Point($"{Ranked}{line}{Run}", $"sensitivity.measure={measure}")["ranking"].Items();
        Assert.That(ranking, Has.Count.EqualTo(changes));
        foreach (var row in ranking)
            Assert.That(row["gain"].AsEstimate().Holds(Exact(line, measure, row["set"]) - Exact(line, measure)), row["name"].AsText());
        Assert.That(ranking.Select(row => row["gain"].AsNumber() * (measure == "throughput" ? -1 : 1)), Is.Ordered);
    }

    [Test]
    [Category("Slow")]
    public void OverManySeedsTheIntervalsHoldTogetherAndTheRunningGainHolds()
    {
        var points =
            InProcess.Points(InProcess.Check($"{Ranked}{Line}[run]\njobs = 2000\nwarmup = 300\n[sensitivity]\nrounds = 3\nchanges = "
            + $"[\"service\", \"repair\", \"buffer\"]\n[sweep]\nseed = {{ from = 1, to = {4 * Seeds} }}"));
        bool Holds(JsonNode? estimate, params JsonNode?[] sets) =>
            estimate.AsEstimate().Holds(Exact(Line, "throughput", sets) - Exact(Line, "throughput"));
        double together = points.Average(point => point["ranking"].Items().TrueForAll(row => Holds(row["gain"], row["set"])) ? 1.0 : 0),
            running = points.Average(point =>
                Holds(point["sequence"]?[2]?["running_gain"], [.. point["sequence"].Items().Select(row => row["set"])]) ? 1.0 : 0);
        TestContext.Out.WriteLine($"Of {points.Count} seeds, all gains held in {together:P1} and the running gain in {running:P1}.");
        Assert.That(new[] { together, running }, Has.All.AtLeast(0.9));

        // The mill is best at first, and the saw once the mill is faster.
        Assert.That(points.Count(point => point["sequence"].Items().DistinctBy(row => row["place"].AsText()).Count() > 1),
            Is.AtLeast(0.9 * points.Count));
    }

    [Test]
    [Category("Slow")]
    public void AComparisonReachesItsPrecisionAndItsIntervalsStillHold()
    {
        string[] sets = ["{ \"line.stations.mill.buffer\": 5 }", "{ \"line.stations.saw.failure.mttr\": 3 }"];
        string job = $"kind = \"compare\"\n{Line}[run]\njobs = 1500\nwarmup = 300\nreplications = 8\nprecision = 0.04\n"
            + string.Concat(sets.Select(set => $"[[compare.alternatives]]\nset = {set.Replace(':', '=')}\n"));
        var points = InProcess.Points(InProcess.Check($"{job}[sweep]\nseed = {{ from = 1, to = {4 * Seeds} }}"));
        var differences = points.ConvertAll(point => point["differences"].Items().ConvertAll(one => one.AsEstimate()));
        Assert.That(differences.SelectMany(all => all).Select(one => one.HalfWidth / one.Mean), Has.All.InRange(0.01, 0.04));
        double held = differences.Average(all => all.Zip(sets).All(one =>
            one.First.Holds(Exact(Line, "throughput", JsonNode.Parse(one.Second)) - Exact(Line, "throughput"))) ? 1.0 : 0);
        TestContext.Out.WriteLine($"Of {points.Count} seeds, both differences held in {held:P1}.");
        Assert.That(held, Is.AtLeast(0.9));

        var capped = InProcess.Point(job, "run.max_replications=12");
        Assert.That(capped["warnings"].AsText(), Does.Contain("cap of 12 replications"));
    }

    [Test]
    public void AStationNamedByAnothersNumberIsNotTakenForIt()
    {
        var stations = InProcess.Point(
            $"{Ranked}[line]\nstations = [{{ name = \"2\", service = 1 }}, {{ service = 2, buffer = 1 }}]\n{Run}")["stations"].Items();
        Assert.That(stations.Select(one => one["gains"]?["service"].AsNumber()), Is.EqualTo([0, 1 / 1.8 - 0.5]).Within(1e-6));
    }

    [Test]
    public void TheSummaryGivesGainsTheUnitOfTheirMeasure()
    {
        using var scratch = new Scratch();
        InProcess.RunInto(scratch.Folder,
            InProcess.Check($"time_unit = \"s\"\n{Ranked}{Line}[run]\njobs = 99\n[sensitivity]\nmeasure = \"flow_time\""));
        var rows = File.ReadLines(scratch["summary.csv"]).ToLookup(row => row.EndsWith(",s", StringComparison.Ordinal));
        Assert.That(rows[true], Has.Some.Contain(",base,").And.Some.Contain("ranking.gain,").And.Some.Contain("gains.service,"));
        Assert.That(rows[false], Has.Some.Contain("ranking.rank,").And.None.Contain(".gain,"));
    }

    [Test]
    public void MirrorImagesShareARankAndAnIdleChangeIsNotCalledBetter()
    {
        var points =
            InProcess.Points(InProcess.Check($"{Ranked}{InProcess.Line(2, 2, Run)}[sensitivity]\nchanges = [\"service\"]\n[sweep]\nseed = "
            + $"{{ from = 1, to = 100 }}"));
        Assert.That(points.Count(one => one["ranking"]?[1]?["rank"].AsNumber() == 1 && one["sequence"]?[0]?["rivals"].Items().Count == 1),
            Is.AtLeast(92));

        var point = InProcess.Point($"{Ranked}{InProcess.Line(3, 1, "", "1")}");
        Assert.That(point["ranking"].Items().Select(row => row["verdict"].AsText()), Has.None.EqualTo("better"));
        Assert.That(point["sequence"].Items(), Is.Empty);
    }

    [Test]
    public void CostsChangeTheChoice()
    {
        var point = InProcess.Point($"{Ranked}{Line}{Run}[sensitivity]\ncost = {{ server = 1000, buffer = 50, \"test.buffer\" = 10 }}");
        Assert.That(point["ranking"]?[0]?["name"].AsText(), Is.EqualTo("one more server at mill"));
        Assert.That(point["ranking_for_cost"].Items(), Has.Count.EqualTo(5));
        Assert.That(point["sequence"]?[0]?["name"].AsText(), Is.EqualTo("one more place before test"));
    }

    [Test]
    public void APrecisionAddsReplicationsUntilTheLeadingGainsAreTight()
    {
        var point = InProcess.Point($"{Ranked}{Line}{Run}precision = 0.01");
        Assert.That(point["replications"].AsNumber(), Is.GreaterThan(30));
        Assert.That(point["ranking"].Items().Take(3).Select(row => row["gain"].AsEstimate()).Select(gain => gain.HalfWidth / gain.Mean),
            Has.All.AtMost(0.01));
    }

    [Test]
    public void AnyPlantIsRankedWithNoSetUp()
    {
        int ranked = 0;
        Truth.ForSeeds(25, random =>
        {
            string line = random.Plant();
            JsonNode point;
            try
            {
                point = InProcess.Point($"{Ranked}{line}[run]\njobs = 300\nreplications = 3");
            }
            catch (RunFailedException failure) when (failure.Message.Contains("locked up", StringComparison.Ordinal)
                && !failure.Message.Contains("design", StringComparison.Ordinal))
            {
                return;
            }

            var plant = RandomLayouts.Read(line);
            foreach (var row in point["ranking"].Items())
            {
                Assert.That(!plant.IsSameAs(InProcess.Read(line, job => PlantReader.Read(job), Settings(row["set"]))),
                    $"{row["name"]}\n{line}");
            }

            Assert.That(point["warnings"].Items().Select(warning => warning.AsText())
                .Where(text => text.StartsWith("Not tried", StringComparison.Ordinal)), Has.All.Contains("carrier"), line);
            ranked++;
        });
        Assert.That(ranked, Is.GreaterThan(15));
    }

    /// <summary>
    /// A place at key k gains w / (b + 2), whose best sharing is found by giving each place to the key that it helps most.
    /// </summary>
    [Test]
    public void DescentFindsTheBestSharingThroughNoise() =>
        Truth.ForSeeds(20, random =>
        {
            double[] weights = [.. Enumerable.Range(0, 30).Select(_ => Math.Pow(10, 2 * random.NextDouble()))];
            double Loss(int[] design) => weights.Select((weight, key) => weight / (design[key] + 2)).Sum();
            int[] best = new int[30];
            for (int place = 0; place < 600; place++)
                best[Enumerable.Range(0, 30).MaxBy(key => weights[key] / (best[key] + 2) / (best[key] + 3))]++;

            var space = new DesignSpace([], [new Sharing(30, 600)]);
            var descent = new Descent(space, (designs, _) => [.. designs.Select(design => Loss(design) + 0.002 * random.NextDouble())],
                space.Even);
            descent.Run(15_000);
            Assert.That(descent.Path.Select(design => design.Sum()), Has.All.EqualTo(600));
            Assert.That(Loss(descent.Current) - Loss(best), Is.LessThan(0.02 * (Loss(space.Even) - Loss(best))));
        });

    [Test]
    public void ServersCarriersAndCrewsAreSearchedTogether()
    {
        const string Plant = """
            [line]
            service = { dist = "exponential", mean = 1 }
            buffer = 1
            crews = [{ name = "c", size = 1 }]
            stations = [{}, { service = { mean = 3 }, failure = { mtbf = 20, mttr = 4, crew = "c" } }, { service = { mean = 2 } }]
            loops = [{ first = 1, last = 3, carriers = 4 }]

            """;
        var best = InProcess.Point(
            $$"""
            kind = "optimize"
            {{Plant}}[run]
            jobs = 1500
            warmup = 100
            [optimize]
            maximize = "throughput"
            observations = 3000
            worth = 100
            cost = { "line.loops.1.carriers" = 3, "line.crews.c.size" = 3 }
            choose = { "line.loops.1.carriers" = { from = 1, to = 12 }, "line.crews.c.size" = [1, 2, 3] }
            allocate = [{ keys = ["line.stations.1.servers", "line.stations.2.servers", "line.stations.3.servers"], total = 6 }]
            """
        )["best"];
        double Profit(JsonNode? design) =>
            100 * Exact(Plant, "throughput",
                design) - 3 * (design?["line.loops.1.carriers"].AsNumber() + design?["line.crews.c.size"].AsNumber() ?? 0);
        var rivals = Enumerable.Range(0, 24).Select(i => JsonNode.Parse(
            $$"""{"line.loops.1.carriers":{{1 + i / 2}},"line.crews.c.size":{{1 + i % 2}},"line.stations.1.servers":1,"line.stations.2.servers":3,"line.stations.3.servers":2}"""));
        Assert.That(Profit(best?["params"]), Is.AtLeast(rivals.Max(Profit) - 0.2));
    }

    [Test]
    public void ATargetWithAUnitIsInTheMeasuresUnit()
    {
        double Total(string measure, string target) =>
            InProcess.Point($"time_unit = \"min\"\n{Fewest(1)}", $"optimize.maximize={measure}", $"optimize.target={target}")["best"]
                ?["total"].AsNumber() ?? 0;
        double total = Total("throughput", "0.7");
        Assert.That(total, Is.Positive);
        Assert.That(new[] { Total("throughput", "\"42/h\""), Total("throughput_per_hour", "\"42/h\"") }, Has.All.EqualTo(total));
        Assert.That(() => Total("throughput", "\"5 min\""), Throws.Exception.Message.Contains("not in the unit"));
    }

    /// <summary>A share of 0.5 puts the target midway between two totals, and one of 0.01 all but on the lower.</summary>
    [Test]
    [Category("Slow")]
    public void TheFewestPlacesAreFoundOrSaidToBeTooClose([Values(0.5, 0.01)] double share)
    {
        double Best(int total) =>
            Enumerable.Range(0, total + 1).Max(first => Exact(Line, "throughput",
                new JsonObject { ["line.stations.mill.buffer"] = first, ["line.stations.test.buffer"] = total - first }));
        double target = Best(8) + share * (Best(9) - Best(8));
        var points = InProcess.Points(InProcess.Check($"{Fewest(target)}[sweep]\nseed = {{ from = 1, to = {Seeds} }}"));
        int right = points.Count(point => point["best"]?["total"].AsNumber() == 9),
            close = points.Count(point => point["too_close"] is not null),
            misled = points.Count(point => point["best"]?["total"].AsNumber() != 9
                && !point["warnings"].AsText().Contains("too close", StringComparison.Ordinal));
        TestContext.Out.WriteLine($"Share {share}, of {Seeds}: right {right}, too close {close}, wrong without a warning {misled}.");
        Assert.That(misled, Is.AtMost(0.05 * Seeds));
        Assert.That(share == 0.5 ? right : close, Is.AtLeast(0.85 * Seeds));
        var safe = points.Where(point => point["too_close"] is not null).Select(point => point["safe_total"].AsNumber()).ToList();
        Assert.That(safe.Count(total => total is not (9 or 10)), Is.AtMost(0.05 * Seeds), string.Join(' ', safe));
        // No sharing is better than the best, so a point may lie above that only by chance.
        var curve = points.SelectMany(point => point["curve"].Items()).Where(one => one["total"].AsNumber() <= 20)
            .GroupBy(one => (int)one["total"].AsNumber(), one => one["value"].AsEstimate());
        Assert.That(curve.SelectMany(same => Best(same.Key) is var best ? same.Select(value => value.Low > best ? 1.0 : 0) : []).Average(),
            Is.AtMost(0.05));
    }

    [Test]
    public void ATargetBeyondAnyBuffersIsAnsweredAtOnce([Values] bool isOneBuffer)
    {
        string job = Fewest(isOneBuffer ? 0.88 : 0.93);
        var point = InProcess.Point(isOneBuffer ? job.Replace(", \"line.stations.test.buffer\"", "", StringComparison.Ordinal) : job);
        Assert.That((point["is_reached"].IsTrue(), point["best"]?["total"]), Is.EqualTo((false, (JsonNode?)null)));
        Assert.That(point["observations"]?["search"].AsNumber(), Is.LessThan(100));
        Assert.That(point["unlimited"]?["station"].AsText(), Is.EqualTo(isOneBuffer ? "mill" : "saw"));
        string rest = "[line]\nservice = { dist = \"exponential\" }\nstations = [{ service = { mean = 1 }, failure = { mtbf = 40, "
            + "mttr = 2 } }, { service = { mean = 0.7 }, buffer = 1 }]\n";
        Truth.Holds(point["unlimited"]?["value"], isOneBuffer ? Exact(rest, "throughput") : 1 / (0.9 * 1.2));
    }

    [TestCase("target = 0.7\n", "", "is missing")]
    [TestCase("\"fewest\"", "4", "needs an allocate entry")]
    [TestCase("target = 0.7\n", "target = 0.7\nmethod = \"random\"\n", "has no use")]
    public void AFewestSearchThatMakesNoSenseIsRefused(string good, string bad, string words) =>
        Assert.That(InProcess.Refusal(Fewest(0.7).Replace(good, bad, StringComparison.Ordinal)), Does.Contain(words));

    private static string Fewest(double target) =>
        $"kind = \"optimize\"\n{Line}{Run}[optimize]\nmaximize = \"throughput\"\nobservations = 4000\ntarget = {target}\nallocate = [{{ "
            + $"{Buffers}, total = \"fewest\" }}]\n";

    private static string[] Settings(params JsonNode?[] sets) =>
        [.. sets.SelectMany(set => set?.AsObject() ?? []).Select(setting => $"{setting.Key}={setting.Value}")];

    private static double Exact(string line, string measure, params JsonNode?[] sets) =>
        Solved.GetOrAdd($"{line} {measure} {string.Join(' ', Settings(sets))}",
            _ => InProcess.Point($"kind = \"solve\"\n{line}", Settings(sets))[measure].AsNumber());
}
