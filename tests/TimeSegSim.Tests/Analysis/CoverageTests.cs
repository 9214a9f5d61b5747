using TimeSegSim.Studies.Kinds.Analyze;

namespace TimeSegSim.Tests.Analysis;

/// <summary>How often intervals, p-values and warnings keep their promises in hard cases. The manual's table comes from here.</summary>
internal sealed class CoverageTests
{
    private const string Exponential = InProcess.Exponential,
        RareBreakdown =
            $"[line]\nbuffer = 5\nservice = {Exponential}\nstations = [{{}}, {{ failure = {{ mtbf = 5000, mttr = 500 }} }}, {{}}]\n",
        Queue = $"[line]\narrivals = {Exponential}\nstations = [{{ service = {{ dist = ",
        HeavyTail = Queue + "\"lognormal\", mean = 0.5, cv = 3 } }]\n",
        RareLoss = Queue + "\"exponential\", mean = 0.8 }, buffer = 30 }]\n",
        Busy = Queue + "\"exponential\", mean = 0.8 } }]\n",
        Easy = Queue + "\"exponential\", mean = 0.1 } }]\n",
        FixedCycle = "[line]\nstations = [{ service = 1, failure = { mtbf = 2000, mttr = 100 } }]\n",
        Shifts = $"[line]\nstations = 2\nbuffer = 2\nservice = {Exponential}\nstops = [{{ start = 320, length = 160, every = 480 }}]\n",
        Wear = "[line]\nstations = [{ service = 1, failure = { uptime = { dist = \"weibull\", mean = 300, cv = 0.1 }, mttr = 30 } }]\n",
        RareScrap = $"[line]\nstations = [{{ service = {Exponential}, scrap = 0.0002 }}]\n",
        Crew = $"[line]\nstations = 3\nbuffer = 2\nservice = {Exponential}\nfailure = {{ mtbf = 40, mttr = 8, "
            + $"crew = \"a\" }}\ncrews = [{{ name = \"a\", size = 1 }}]\n",
        Shop =
            "kind = \"network\"\n[[network.stations]]\nname = \"a\"\n"
            + "disturbances = [{ every = { dist = \"exponential\", mean = 5000 }, duration = { dist = \"exponential\", mean = 250 } }]\n"
            + "[[network.parts]]\narrivals = { dist = \"exponential\", mean = 4 }\nroute = [{ station = \"a\", service = 1 }]\n";

    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("COVERAGE_SEEDS"), out int count) ? count : 300;

    /// <summary>The truth is the chain's where it is NaN.</summary>
    [TestCase("a rare breakdown", RareBreakdown, "horizon = 2e4", "throughput", double.NaN)]
    [TestCase("its flow time", RareBreakdown, "horizon = 2e4", "flow_time", double.NaN)]
    [TestCase("to a precision", RareBreakdown, "precision = 0.02", "throughput", double.NaN)]
    [TestCase("a fixed cycle", FixedCycle, "jobs = 500\nreplications = 10", "throughput", 1 / 1.05)]
    [TestCase("replications to a precision", FixedCycle, "jobs = 100\nprecision = 0.02", "throughput", 1 / 1.05)]
    [TestCase("a heavy tail", HeavyTail, "jobs = 2e4", "flow_time", 3)]
    [TestCase("a heavy tail, longer", HeavyTail, "jobs = 3e5", "flow_time", 3)]
    [TestCase("a rare loss", RareLoss, "jobs = 2500\nwarmup = 500\nreplications = 10", "lost", double.NaN)]
    [TestCase("a rare loss, longer", RareLoss, "jobs = 2e5", "lost", double.NaN)]
    [TestCase("shifts", Shifts, "jobs = 1e4", "throughput", 0.8 * 2 / 3)]
    [TestCase("wear", Wear, "jobs = 5000", "throughput", 300 / 330.0)]
    [TestCase("rare scrap", RareScrap, "jobs = 1e4", "yield", 0.9998)]
    [TestCase("several runs with a crew", Crew, "precision = 0.004", "throughput", double.NaN, Category = "Slow")]
    [TestCase("several runs on shifts", Shifts, "precision = 0.002", "throughput", 0.8 * 2 / 3, Category = "Slow")]
    [TestCase("a shop", Shop, "horizon = 2e4", "stations.0.down", 0.05)]
    [TestCase(
        "a pooled percentile",
        Busy,
        "jobs = 1500\nwarmup = 500\nreplications = 100\npercentiles = [99]",
        "flow_time_percentiles.0",
        18.42068
    )]
    [Category("Slow")]
    public void HardIntervalsHoldWithoutTheirWarnings(string name, string model, string run, string measure, double truth)
    {
        if (double.IsNaN(truth))
            truth = InProcess.Point("kind = \"solve\"\n" + model)[measure].AsNumber();
        int seeds = name.StartsWith("several runs", StringComparison.Ordinal) ? Seeds / 4 : Seeds;
        var points = OverSeeds($"{model}[run]\n{run}", seeds);
        var estimates = points.ConvertAll(point => At(point, measure).AsEstimate()).FindAll(estimate => estimate.HasInterval);
        double held = estimates.Average(estimate => estimate.Holds(truth) ? 1.0 : 0);
        double width = estimates.Select(estimate => estimate.HalfWidth).Order().ElementAt(estimates.Count / 2) / truth;
        TestContext.Out.WriteLine($"{name}: held {held:P1}, warned {points.Average(Warns):P1}, median half-width {width:P1}");
        Assert.That(estimates, Has.Count.AtLeast(measure.Contains("percentiles", StringComparison.Ordinal) ? 0.75 * seeds : seeds));
        Assert.That(held, Is.AtLeast(0.92));
    }

    [TestCase(Easy, "jobs = 2e5\npercentiles = [95]")]
    [TestCase(Easy, "jobs = 2000\nreplications = 10\npercentiles = [95]")]
    [TestCase(RareBreakdown, "horizon = 2e6")]
    [TestCase(Queue + "\"lognormal\", mean = 0.5, cv = 1 }, buffer = 100 }]\n", "jobs = 5e4")]
    [TestCase(Busy, "jobs = 5000\nreplications = 10")]
    [Category("Slow")]
    public void EasyRunsSeldomWarn(string model, string run)
    {
        double warned = OverSeeds($"{model}[run]\n{run}").Average(Warns);
        TestContext.Out.WriteLine($"{run.ReplaceLineEndings(", ")}: warned {warned:P1}");
        Assert.That(warned, Is.AtMost(0.1));
    }

    [TestCase(RareBreakdown, "horizon = 2e4", "breakdowns of station 2", "horizon")]
    [TestCase(FixedCycle, "jobs = 500\nreplications = 10", "breakdowns of station 1", "replications")]
    [TestCase(HeavyTail, "jobs = 2e4", "very long service times at station 1", "jobs")]
    public void AWarningSaysWhatWasRareAndItsAdviceCuresIt(string model, string run, string what, string key)
    {
        string job = $"{model}[run]\n{run}";
        string warning = InProcess
            .Point(job)["warnings"]
            .Items()
            .Select(item => item.AsText())
            .Single(text => text.Contains(what, StringComparison.Ordinal));
        string advised = warning[(warning.IndexOf($"run.{key} = ", StringComparison.Ordinal) + key.Length + 7)..].Split(' ')[0];
        Assert.That(InProcess.Point(job, $"run.{key}={advised}")["warnings"].AsText(), Does.Not.Contain(what));
    }

    /// <summary>A queue's busy share depends on the mean service time, and not on the shape of either distribution.</summary>
    [TestCase("[\"exponential\", \"fixed\"]", "\"line.service.cv\" = [0.1, 1]", 10)]
    [TestCase("[\"exponential\", \"fixed\"]", "\"line.service.cv\" = [0.05, 0.1, 0.2, 1.5]", 10)]
    [TestCase("[\"exponential\", \"fixed\"]", "\"line.service.cv\" = [0.05, 0.1, 0.2, 1.5]", 4)]
    [Category("Slow")]
    public void AFactorWithoutEffectIsSignificantOnceInTwenty(string arrivals, string factor, int replications)
    {
        string job =
            $"kind = \"experiment\"\n[line]\nstations = 1\narrivals = {Exponential}\nservice = {{ dist = \"gamma\", mean = 0.5, cv = 1 }}\n"
            + $"[run]\nhorizon = 1100\nwarmup = 100\nreplications = {replications}\n[experiment]\nmeasure = \"stations.1.busy\"\n"
            + $"[experiment.factors]\n\"line.arrivals.dist\" = {arrivals}\n{factor}\n\"line.service.mean\" = [0.5, 0.6]";
        var points = OverSeeds(job);
        double[] alarms =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(term => points.Average(point => At(point, $"responses.0.anova.{term}.p").AsNumber() < 0.05 ? 1.0 : 0)),
        ];
        TestContext.Out.WriteLine($"{factor}, {replications}: p < 0.05 in {string.Join(", ", alarms.Select(share => $"{share:P1}"))}");
        Assert.That(new[] { alarms[0], alarms[1], alarms[3] }, Has.All.InRange(0.015, 0.095));
        Assert.That(alarms[2], Is.AtLeast(0.99));
    }

    [TestCase(RareLoss, "lost", "\"line.stations.1.buffer\" = 40", "jobs = 2500\nwarmup = 500\nreplications = 10", -1.7694e-4)]
    [TestCase(FixedCycle, "throughput", "\"line.stations.1.failure.mttr\" = 50", "jobs = 500\nreplications = 10", 1 / 1.025 - 1 / 1.05)]
    [TestCase(
        Busy,
        "flow_time_p95",
        "\"line.stations.1.service.mean\" = 0.5",
        "jobs = 700\nwarmup = 500\nreplications = 300\npercentiles = [95]",
        -3 * 2.995732
    )]
    [Category("Slow")]
    public void HardDifferencesHold(string model, string measure, string change, string run, double truth)
    {
        var points = OverSeeds(
            $"kind = \"compare\"\n{model}[run]\n{run}\n[compare]\nmeasure = \"{measure}\"\nalternatives = [{{ set = {{ {change} }} }}]"
        );
        double held = points.Average(point => At(point, "differences.0").AsEstimate().Holds(truth) ? 1.0 : 0);
        TestContext.Out.WriteLine($"difference in {measure}: held {held:P1}, warned {points.Average(Warns):P1}");
        Assert.That(held, Is.AtLeast(0.915));
    }

    [Test]
    public void OutsideDataThatHangsOnAFewValuesHoldsOrWarns([Values(0.01, 1.5)] double sigma)
    {
        using var scratch = new Scratch();
        int kept = 0,
            warned = 0;
        Truth.ForSeeds(Seeds, random =>
        {
            var values = Enumerable.Range(0, 40).Select(_ => MathNet.Numerics.Distributions.LogNormal.Sample(random, 0, sigma));
            scratch.Write("runs.csv", "time\n" + string.Join('\n', values));
            var result = new OutsideData(scratch["runs.csv"], new Question("time", null, IsSeries: false, 0.95, null)).Analyse();
            bool warns = result.Warnings is [_, ..];
            warned += warns ? 1 : 0;
            kept += warns || result.Estimate.Holds(Math.Exp(sigma * sigma / 2)) ? 1 : 0;
        });
        TestContext.Out.WriteLine(
            $"outside data, sigma {sigma}: held or warned {(double)kept / Seeds:P1}, warned {(double)warned / Seeds:P1}"
        );
        Assert.That(kept, Is.AtLeast(0.92 * Seeds));
        Assert.That(sigma > 1 || warned < 0.1 * Seeds);
    }

    private static List<JsonNode> OverSeeds(string job, int? seeds = null) =>
        InProcess.Points(InProcess.Check($"{job}\n[sweep]\nseed = {{ from = 1, to = {seeds ?? Seeds} }}"));

    private static double Warns(JsonNode point) => point["warnings"].Items().Count > 0 ? 1 : 0;

    private static JsonNode? At(JsonNode point, string path) =>
        path.Split('.').Aggregate((JsonNode?)point, (node, key) => int.TryParse(key, out int index) ? node?[index] : node?[key]);
}
