using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Studies.Input.Models;

namespace TimeSegSim.Tests.Studies;

/// <summary>Laws that every line obeys, on random jobs at ordinary and extreme scales. Set FUZZ_CASES for a longer run.</summary>
internal sealed class RandomJobTests
{
    private static readonly int Cases = (int.TryParse(Environment.GetEnvironmentVariable("FUZZ_CASES"), out int count) ? count : 120) / 2;
    private static readonly string[] States = ["busy", "down", "blocked", "starved"];

    [Test]
    public void EnginesAgreeWithTheChain()
    {
        List<bool> held = [];
        Truth.ForSeeds(
            Cases,
            random =>
            {
                string line = Line(random, random.Pick(1e-9, 1, 1, 1e8), isMarkov: true),
                    run = random.Pick(
                        "jobs = 4e4",
                        "jobs = 4000\nwarmup = 1000\nreplications = 12",
                        "jobs = 1030\nwarmup = 1000\nreplications = 48"
                    );
                var exact = Estimates(InProcess.Point($"kind = \"solve\"\n{line}")).ToDictionary();
                foreach (var engine in Fitting(line))
                {
                    foreach (
                        var (path, value) in Estimates(
                            InProcess.Point($"confidence = 0.9999\n{line}[run]\n{run}\nengine = \"{engine.Name}\"")
                        )
                    )
                    {
                        double miss = Math.Max(value.Low - exact[path].Mean, exact[path].Mean - value.High);
                        Assert.That(miss, Is.AtMost(Slack(value) + 3 * value.HalfWidth), $"{path} on {engine.Name}\n{line}{run}");
                        held.Add(miss <= Slack(value));
                    }
                }
            });
        TestContext.Out.WriteLine($"Of {held.Count} intervals at 99.99%, {held.Count(one => !one)} missed.");
        Assert.That(held.Count(one => !one), Is.AtMost(held.Count / 1000));
    }

    [Test]
    public void EnginesAgreeWithEachOther() => Truth.ForSeeds(Cases, random =>
        {
            string line = Line(random, 1, isMarkov: false),
                run = random.Pick("jobs = 3", "horizon = 0.7", "horizon = 50\nwarmup = 20", "jobs = 300\nwarmup = 7");
            var runs = Fitting(line)
                .ConvertAll(engine =>
                    Estimates(
                            InProcess.Point($"confidence = 0.9999\n{line}[run]\n{run}\nreplications = 200\nengine = \"{engine.Name}\"")
                        )
                        .ToList()
                );
            foreach (
                var ((path, a), (_, b)) in runs[0]
                    .Zip(runs[^1])
                    .Where(pair => pair.First.Value.HasInterval && pair.Second.Value.HasInterval)
            )
            {
                // Whether a start at the instant of the last departure counts is a convention, which shows among three jobs.
                if (run == "jobs = 3" && path.EndsWith("waiting_time", StringComparison.Ordinal))
                    continue;
                if (!path.EndsWith("_time", StringComparison.Ordinal) || Fitting(line)[0].FollowsJobs)
                    Assert.That(a.Low <= b.High + Slack(b) && b.Low <= a.High + Slack(a), $"{path}: {a} and {b}\n{line}{run}");
            }
        });

    [Test]
    public void LittlesLawHoldsSharesAddUpAndOnlyWhatIsExactHasNoWidth() =>
        Truth.ForSeeds(
            Cases,
            random =>
            {
                string job =
                    Line(random, random.Pick(1e-9, 1, 1e8), isMarkov: false)
                    + "[run]\n"
                    + random.Pick("jobs = 5e4", "jobs = 9000\nwarmup = 1000\nreplications = 4");
                JsonNode point = InProcess.Point(job),
                    other = InProcess.Point(job, "seed=2");
                Assert.That(
                    point["throughput"].AsNumber() * point["flow_time"].AsNumber(),
                    Is.EqualTo(point["wip"].AsNumber()).Within(2).Percent,
                    job
                );
                foreach (var station in point["stations"].Items())
                    Assert.That(States.Sum(state => station?[state].AsNumber()), Is.EqualTo(1).Within(1e-9), job);
                foreach (var ((path, a), (_, b)) in Estimates(point).Zip(Estimates(other)).Where(pair => pair.First.Value.HalfWidth == 0))
                    Assert.That(b.Mean, Is.EqualTo(a.Mean).Within(1e-9 * a.Mean + 2 * b.HalfWidth), $"{path}\n{job}");
            });

    [Test]
    public void TheUnitOfTimeChangesNothingElse() =>
        Truth.ForSeeds(
            Cases,
            random =>
            {
                var (seed, unit, run) = (
                    random.Next(),
                    random.Pick(1e-9, 1e-3, 60, 1 / 3600.0, 1e8),
                    random.Pick("jobs = 2e4\nwarmup = 100", "jobs = 50\nreplications = 20")
                );
                string Job(double scale) => $"{Line(new Random(seed), scale, isMarkov: false)}[run]\n{run}";
                foreach (var ((path, plain), (_, scaled)) in Estimates(InProcess.Point(Job(1))).Zip(Estimates(InProcess.Point(Job(unit)))))
                {
                    var expected = plain.Times(
                        path == "$.throughput" ? 1 / unit
                        : path.EndsWith("_time", StringComparison.Ordinal) ? unit
                        : 1
                    );
                    Assert.That(
                        scaled.Mean,
                        Is.EqualTo(expected.Mean).Within(1e-5 * expected.Mean + 2 * expected.HalfWidth),
                        $"{path}\n{Job(unit)}"
                    );
                }
            });

    /// <summary>The chain is solved to a tolerance, and a wide interval is allowed a fifth more, since there are thousands.</summary>
    private static double Slack(Estimate value) => 1e-7 * Math.Abs(value.Mean) + 0.2 * value.HalfWidth + (value.HalfWidth == 0 ? 1e-12 : 0);

    private static List<IEngine> Fitting(string line) =>
        EngineChoice.Fitting(InProcess.Read(line, reading => PlantReader.Read(reading)).Features);

    private static IEnumerable<KeyValuePair<string, Estimate>> Estimates(JsonNode point) =>
        point["stations"]
            .Items()
            .SelectMany(station => States.Append("jobs").Append("waiting_time").Select(key => station?[key]))
            .Concat([point["throughput"], point["flow_time"], point["wip"], point["lost"]])
            .OfType<JsonNode>()
            .Select(node => KeyValuePair.Create(node.GetPath(), node.AsEstimate()));

    /// <summary>A line with a steady state, whose times are multiples of <paramref name="unit"/>.</summary>
    private static string Line(Random random, double unit, bool isMarkov)
    {
        string Law(double mean) =>
            random.Next(isMarkov ? 1 : 6) switch
            {
                0 => $"{{ dist = \"exponential\", mean = {mean * unit} }}",
                1 => $"{{ dist = \"lognormal\", mean = {mean * unit}, cv = {random.Pick(0.01, 0.5, 2)} }}",
                2 => $"{{ dist = \"uniform\", min = {0.5 * mean * unit}, max = {1.5 * mean * unit} }}",
                3 => $"{{ dist = \"empirical\", values = [0, {mean * unit}, {2 * mean * unit}] }}",
                _ => $"{mean * unit}",
            };
        string blocking = random.Pick("manufacturing", "manufacturing", "communication", "kanban"),
            arrivals = random.Next(3) == 0 && blocking != "kanban" ? $"arrivals = {Law(random.Pick(0.5, 3, 40))}\n" : "";
        string Station(int i) =>
            $"{{ service = {Law(random.Pick(1e-3, 0.25, 1, 1, 1.5))}, servers = {random.Pick(1, 1, 1, 1, 3)}"
            + (
                blocking == "kanban" ? $", cards = {random.Pick(3, 5)}"
                : i > 0 || arrivals != "" ? $", buffer = {random.Pick(0, 1, 6)}"
                : ""
            )
            + (
                random.Next(4) == 0
                    ? $", failure = {{ mtbf = {random.Pick(0.5, 30, 1e4, 1e9) * unit}, mttr = {random.Pick(0.1, 20) * unit} }}"
                    : ""
            )
            + " }";
        return $"[line]\nblocking = \"{blocking}\"\n{arrivals}stations = "
            + $"[{string.Join(",\n", Enumerable.Range(0, random.Next(1, 4)).Select(Station))}]\n";
    }
}
