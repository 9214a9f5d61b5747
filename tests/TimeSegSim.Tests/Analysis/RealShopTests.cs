namespace TimeSegSim.Tests.Analysis;

/// <summary>Shops with chance routes, priorities, fleets and a line's losses, and shops that cannot keep up.</summary>
internal sealed class RealShopTests
{
    private const string Breaks = "{ name = \"press\", disturbances = [{ every = 60, duration = 5 }] }";

    [Test]
    public void RandomRoutesGiveJacksonsProductForm() => Truth.ForSeeds(8, random =>
        {
            int count = random.Next(1, 6);
            var steps = Enumerable.Range(0, count)
                .Select(i => (Chance: random.Next(2) == 0 ? 1 : 0.2 * random.Next(5), To: random.Next(i + 1),
                Back: 0.1 * random.Next(4), Scrap: 0.1 * random.Next(2))).ToList();

            // The traffic equations, by following the jobs until none is left.
            double[] visits = new double[count],
                coming = [1, .. new double[count]];
            for (int round = 0; round < 500; round++)
            {
                foreach (var (i, (chance, to, back, scrap)) in steps.Index())
                {
                    (double all, coming[i]) = (coming[i], 0);
                    visits[i] += all * chance;
                    coming[i + 1] += all * (1 - chance + chance * (1 - scrap) * (1 - back));
                    coming[to] += all * chance * (1 - scrap) * back;
                }
            }

            double mean = 0.6 / Math.Max(1, visits.Max());
            var point = Shop(string.Join(", ", steps.Select((step, i) => $"{{ name = \"s{i}\", scrap = {step.Scrap} }}")),
                Part(1, string.Join(", ", steps.Select((step, i) =>
                    Step($"s{i}", Exponential(mean), $", chance = {step.Chance}, back = {{ to = {step.To + 1}, chance = {step.Back} }}")))),
                        "horizon = 2e5");
            foreach (var (station, load) in point["stations"].Items().Zip(visits.Select(one => one * mean)))
            {
                Assert.That(station["predicted_utilization"].AsNumber(), Is.EqualTo(load).Within(1e-9));
                Truth.Holds(station["jobs"], load / (1 - load));
            }

            Truth.Holds(point["throughput"], coming[count]);
        });

    [Test]
    public void PrioritiesGiveCobhamsWaitsAndAPartWithoutOneGoesLast()
    {
        var parts = Shop("{ name = \"a\", discipline = \"priority\" }",
            $"{Part(10, Step("a", "1"))}, {Part(10, Step("a", "4"), "priority = 1, ")}, "
                + $"{Part(10, Step("a", "2"), "priority = 2, ")}")["parts"];
        double residual = (0.1 + 1.6 + 0.4) / 2;
        Truth.Holds(parts?[1]?["flow_time"], 4 + residual / 0.6);
        Truth.Holds(parts?[2]?["flow_time"], 2 + residual / (0.6 * 0.4));
        Truth.Holds(parts?[0]?["flow_time"], 1 + residual / (0.4 * 0.3));
    }

    [Test]
    public void PercentilesAreThoseOfTheExponentialStay([Values("horizon = 4e5",
        "horizon = 2e4, warmup = 200, replications = 20")] string run)
    {
        var point = Shop("{ name = \"a\" }", Part(2, Step("a", Exponential(1))), $"{run}, percentiles = [50, 95]");
        foreach (var (entry, share) in point["flow_time_percentiles"].Items().Zip([0.5, 0.95]))
            Truth.Holds(entry, -2 * Math.Log(1 - share));
    }

    [TestCase("failure = { mtbf = 20, mttr = 5 }", 0.5)]
    [TestCase("failure = [{ uptime = 10, repair = 1 }, { mtbf = 40, mttr = 4, clock = \"calendar\" }]", 0.44 + 0.96 / 11)]
    [TestCase("stops = [{ start = 100, length = 30, every = 240 }]", 0.525)]
    [TestCase("setup = 1", 0.5)]
    [TestCase("servers = 2, setup = 1, failure = { mtbf = 10, mttr = 2 }, scrap = 0.1", 0.3)]
    public void ALinesLossesArePredictedExactly(string keys, double utilization)
    {
        var station = Shop($"{{ name = \"a\", {keys} }}", $"{Part(10, Step("a", "2"))}, {Part(10, Step("a", "2"))}")["stations"]?[0];
        Assert.That((station?["predicted_utilization"]).AsNumber(), Is.EqualTo(utilization).Within(1e-12));
        Assert.That((station?["approximate"].AsText(), station?["verdict"].AsText()), Is.EqualTo(("false", "agrees")));
        Truth.Holds(station?["utilization"], utilization);
    }

    [Test]
    public void ShopsWithEverythingMixedNeverDifferFromTheirPredictions() => Truth.ForSeeds(60, random =>
        {
            string Maybe(string text) => random.Next(2) == 0 ? text : "";
            string Station(int i) =>
                $"{{ name = \"s{i}\", "
                    + $"servers = {random.Next(1, 3)}{Maybe(", setup = 0.5")}{Maybe(", scrap = 0.1")}{Maybe(", discipline = \"spt\"")}"
                + Maybe($", failure = {{ mtbf = 30, mttr = 3{Maybe(", clock = \"calendar\"")} }}")
                + Maybe(", stops = [{ start = 7, length = 9, every = 50 }]")
                + Maybe($", disturbances = [{{ every = {Exponential(25)}, duration = 1{Maybe(", version = \"A\"")} }}]") + " }";
            string Route() => string.Join(", ", Enumerable.Range(1, 3).Select(step =>
                Step($"s{random.Next(3)}", $"{random.Next(1, 3)}",
                    Maybe(", chance = 0.5") + Maybe($", back = {{ to = {random.Next(step) + 1}, chance = 0.1 }}"))));
            var point = Shop(string.Join(", ", Enumerable.Range(0, 3).Select(Station)), $"{Part(30, Route())}, {Part(40, Route())}",
                "horizon = 1e5",
                Maybe($"vehicles = [{{ stops = [\"s0\", \"s1\", \"s2\"], travel = 0.5, count = {random.Next(1, 3)} }}]"));
            Assert.That(point["stations"].Items().Concat(point["vehicles"].Items()).Select(one => one["verdict"].AsText()),
                Has.None.EqualTo("differs").And.None.EqualTo("overloaded"));
        });

    [Test]
    public void VehiclesCarryJobsPastAStepAndBack()
    {
        var vehicle = Shop("{ name = \"a\" }, { name = \"b\" }, { name = \"c\" }",
            Part(20, $"{Step("a", "1")}, {Step("b", "1", ", chance = 0.5")}, {Step("c", "1", ", back = { to = 1, chance = 0.2 }")}"),
                "horizon = 1e6",
            "vehicles = [{ stops = [\"a\", \"b\", \"c\"], travel = 1, handling = 1, count = 2, empty_factor = 0 }]")["vehicles"]?[0];

        // Each of 1.25 passes takes 4 by way of b and 3 without, and each of 0.25 returns takes 3.
        double load = (1.25 * 3.5 + 0.25 * 3) / 20 / 2;
        Assert.That((vehicle?["predicted_utilization"]).AsNumber(), Is.EqualTo(load).Within(1e-12));
        Truth.Holds(vehicle?["busy"], load);
    }

    [Test]
    public void AQueueThatKeepsGrowingIsOverloaded([Values("horizon = 1e6", "horizon = 1e5, replications = 5", "jobs = 5000",
        "precision = 0.05, max_jobs = 1e5")] string run)
    {
        var point = Shop($"{Breaks}, {{ name = \"after\" }}", Part(45, $"{Step("press", "28")}, {Step("after", "20")}"), run);
        Assert.That(point["stations"].Items().Select(one => one["verdict"].AsText() == "overloaded"), Is.EqualTo([true, false]));
        Assert.That(point["warnings"].AsText(), Does.Contain("press is overloaded"));
    }

    /// <summary>
    /// Rybko and Stolyar's shop. Each load is 0.75, but a job's six short visits go before the other part's first, so those of the two
    /// parts never run at once, and together they need 1.2.
    /// </summary>
    [Test]
    public void StationsThatStarveEachOtherAreOverloaded([Values("horizon = 1e5", "horizon = 1e4, replications = 20")] string run)
    {
        string Route(string first, string second) => string.Join(", ", [Step(first, "0.15"), .. Enumerable.Repeat(Step(second, "0.1"), 6)]);
        var point = Shop("{ name = \"a\" }, { name = \"b\" }", $"{Part(1, Route("a", "b"))}, {Part(1, Route("b", "a"))}", run,
            "discipline = \"spt\"");
        Assert.That(point["stations"].Items().Select(one => one["predicted_utilization"].AsNumber()), Has.All.EqualTo(0.75).Within(1e-9));
        Assert.That(point["stations"].Items().Select(one => one["verdict"].AsText()), Has.All.EqualTo("overloaded"));
    }

    [Test]
    public void ABusyShopThatIsStableIsSeldomCalledOverloaded([Values("horizon = 1e5", "horizon = 2e4, replications = 3")] string run)
    {
        string job = Job(Breaks, Part(64, Step("press", "28")), run, "");
        var points = InProcess.Points(InProcess.Check($"{job}\n[sweep]\nseed = {{ from = 1, to = 200 }}"));
        int alarms = points.Count(point => point["stations"]?[0]?["verdict"].AsText() == "overloaded");
        TestContext.Out.WriteLine($"{alarms} of {points.Count} were called overloaded.");
        Assert.That(alarms, Is.AtMost(4));
    }

    [TestCase(Breaks, "70", "", "every job of part 1 at press")]
    [TestCase(Breaks, "56", "", "can never end")]
    [TestCase("{ name = \"press\", disturbances = [{ every = 8, duration = 0.1 }], stops = [{ start = 0, length = 1, every = 2 }] }", "5",
        "", "can never end")]
    [TestCase("{ name = \"press\", disturbances = [{ every = 4, duration = 0.1, version = \"A\" }] }", "5", "", "discards every job")]
    [TestCase(Breaks, "{ dist = \"uniform\", min = 20, max = 60 }", "", "one job in 8")]
    [TestCase("{ name = \"press\" }", "1", ", back = { to = 2, chance = 0.1 }", "this step's own number")]
    [TestCase("{ name = \"press\" }", "1", ", back = { to = 1, chance = 1 }", "0 to 0.999")]
    [TestCase("{ name = \"press\" }", "1", ", chance = 40", "mean 0.4")]
    [TestCase("{ name = \"press\" }", "300", ", back = { to = 1, chance = 0.5 }", "predicted load of 1.2")]
    [TestCase("{ name = \"press\", failure = { mtbf = 9, mttr = 1, crew = \"x\" } }", "1", "", "Only a line has crews")]
    public void WhatCannotWorkIsRefused(string station, string service, string more, string words) =>
        Assert.That(InProcess.Refusal(Job(station, Part(500, Step("press", service, more)), "jobs = 200", "")), Does.Contain(words));

    [Test]
    public void AJobThatJustFitsBetweenTwoBreaksEnds() =>
        Truth.Holds(Shop(Breaks, Part(500, Step("press", "55")))["throughput"], 1 / 500.0);

    [Test]
    public void EachResourcesNetReadsBackWithItsPrediction()
    {
        using var scratch = new Scratch();
        var job = InProcess.Check(Embedded.Text("network.toml"), "", "run.horizon=5000");
        InProcess.RunInto(scratch["out"], job);
        var shop = InProcess.Points(job)[0];
        foreach (var (i, resource) in shop["stations"].Items().Concat(shop["vehicles"].Items()).Index())
        {
            string file = Path.GetFileName(Directory.GetFiles(scratch["out"], $"net-{i + 1}-*.pnml").Single());
            var net = InProcess.Points(InProcess.Check($"kind = \"petri\"\n[petri]\nfile = \"out/{file}\"", scratch.Folder))[0];
            Assert.That((net["steady_state"].AsText(), net["can_deadlock"].AsText()), Is.EqualTo(("steady", "false")));
            Assert.That((net["resources"]?[0]?["utilization"]).AsNumber(),
                Is.EqualTo(resource["predicted_utilization"].AsNumber()).Within(1e-9));
        }
    }

    [Test]
    public void WithTheSeedAsAFactorAnIdleFactorSeldomLooksClear()
    {
        // The order of service cannot change the mean flow time of jobs that are all alike, but for the run's edges.
        string job = Job("{ name = \"a\" }",
            $"{Part(4, Step("a", Exponential(1)), "priority = 1, ")}, {Part(4, Step("a", Exponential(1)), "priority = 2, ")}",
            "horizon = 2000, warmup = 100, replications = 1", "").Replace("\"network\"", "\"experiment\"", StringComparison.Ordinal);
        var tables = Enumerable.Range(0, 100)
            .Select(i => InProcess.Point($"{job}\n[experiment]\nmeasure = \"flow_time\"\ninteractions = 2\n[experiment.factors]\n"
            + $"seed = [{4 * i}, {4 * i + 1}, {4 * i + 2}, {4 * i + 3}]\n\"network.discipline\" = [\"fcfs\", "
            + $"\"priority\"]\n\"network.load\" = [1, 1.01, 1.02]")
            ["responses"]?[0]?["anova"].Items() ?? []).ToList();
        double Clear(string term) =>
            tables.Average(rows => rows.Single(row => row["name"].AsText() == term)["p"].AsNumber() < 0.05 ? 1.0 : 0);
        Assert.That(Clear("network.discipline"), Is.AtMost(0.11));
        Assert.That(Clear("seed"), Is.AtLeast(0.9));
    }

    private static string Exponential(double mean) => $"{{ dist = \"exponential\", mean = {mean} }}";

    private static string Step(string station, string service, string more = "") =>
        $"{{ station = \"{station}\", service = {service}{more} }}";

    private static string Part(double gap, string route, string more = "") =>
        $"{{ {more}arrivals = {Exponential(gap)}, route = [{route}] }}";

    private static string Job(string stations, string parts, string run, string more) =>
        $"kind = \"network\"\nrun = {{ {run} }}\n[network]\nstations = [{stations}]\nparts = [{parts}]\n{more}";

    private static JsonNode Shop(string stations, string parts, string run = "horizon = 1e6", string more = "") =>
        InProcess.Point(Job(stations, parts, run, more));
}
