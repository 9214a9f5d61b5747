using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Kinds.Solve;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

internal sealed class JobFileTests
{
    private static readonly string Good = InProcess.Line(3, 2, "[run]\nhorizon = 1000");

    [TestCase("buffer = 2", "bufer = 2", "job.toml:3: 'bufer' is not a key of line. Did you mean 'buffer'?")]
    [TestCase("buffer = 2", "buffer = 2\nmttr = 5", "It goes inside failure")]
    [TestCase("1000", "1000\nseed = 2", "It is a key of the job itself")]
    [TestCase("buffer = 2", "buffer = 2\nwarmup = 5", "It is a key of run.")]
    [TestCase("buffer = 2", "buffer = -1", "job.toml:3: line.buffer must be a whole number")]
    [TestCase("buffer = 2", "buffer = \"2\"", "without quotes")]
    [TestCase("stations = 3", "stations = 2000000000", "from 1 to 2,000")]
    [TestCase("mean = 1", "mean = 1, rate = 2", "mean and rate are both given")]
    [TestCase("mean = 1", "mean = nan", "job.toml:4: line.service.mean must be")]
    [TestCase("exponential", "exponental", "Did you mean 'exponential'?")]
    [TestCase("1000", "\"8h\"", "time_unit = ")]
    [TestCase("\"exponential\", mean", "\"empirical\", values = [1, 2], mean", "set factor = 0.95")]
    [TestCase("1000", "1000,5", "job.toml:6: this is not valid TOML")]
    [TestCase("1000", "1e18", "the limit is")]
    [TestCase("1000", "1000\nwarmup = 1000", "must be shorter")]
    [TestCase("1000", "1000\nengine = \"potential-events\"\npercentiles = [50]", "cannot simulate percentiles")]
    [TestCase("[run]", "servers = 2\n[run]\nengine = \"potential-events\"", "cannot simulate parallel servers at station 1")]
    [TestCase("[run]", "arrivals = 0.9\n[run]", "station 1 is overloaded")]
    [TestCase("[run]", "failure = { mtbf = 50, mttr = 1e18 }\n[run]", "times too far apart")]
    [TestCase("buffer = 2", "buffer = inf", "station 2 is overloaded")]
    [TestCase("1000", "1000\n[sweep]\n\"line.buffer\" = [1, 2,\n-3]", "job.toml:9: line.buffer must be a whole number")]
    [TestCase("1000", "1000\n[sweep]\nseed = { from = 1, to = 1e12 }", "more than the limit")]
    public void AMistakeIsNamedWithItsPlaceAndCure(string good, string bad, string words) =>
        Assert.That(InProcess.Refusal(Good.Replace(good, bad, StringComparison.Ordinal)), Does.Contain(words));

    [Test]
    public void AllMistakesComeAtOnceAndEachOnce() =>
        Assert.That(
            InProcess
                .Refusal("sead = 1\n[line]\nstations = 50\nbuffer = 1.5\nservice = { dist = \"gamma\", mean = 0, cv = 1 }\n[run]\n")
                .Split('\n'),
            Has.Length.EqualTo(4)
        );

    [Test]
    public void AGuessedCodePageIsWarnedOf()
    {
        using var scratch = new Scratch();
        string job = Good.Replace("stations = 3", "stations = \"stations.csv\"", StringComparison.Ordinal);
        File.WriteAllText(scratch["stations.csv"], "name\nSäge\nFräse");
        Assert.That(InProcess.Check(job, scratch.Folder).Warnings, Is.Empty);
        File.WriteAllText(scratch["stations.csv"], "name\nSäge\nFräse", System.Text.Encoding.Latin1);
        Assert.That(InProcess.Check(job, scratch.Folder).Warnings, Has.One.StartsWith("stations.csv is not UTF-8"));
    }

    [Test]
    public void ADefaultThatNoStationTakesIsWarnedOf()
    {
        Assert.That(InProcess.Check(Good, "", "line.stations.2.buffer=1").Warnings, Is.Empty);
        Assert.That(
            InProcess.Check(Good, "", "line.stations.2.buffer=1", "line.stations.3.buffer=1").Warnings,
            Has.One.Contains("line.buffer changes nothing")
        );
    }

    [TestCase("\"line.blocking\" = [\"manufacturing\", \"kanban\"]\n\"line.cards\" = [3]")]
    [TestCase("\"line.service.dist\" = [\"gamma\", \"exponential\"]\n\"line.service.cv\" = [0.5]")]
    public void ASweepMaySwitchRulesAndFamilies(string sweep) =>
        Assert.That(
            InProcess.Points(InProcess.Check($"{Good}[sweep]\n{sweep}")).Select(point => point["throughput"].AsNumber()),
            Is.Unique.And.All.Positive
        );

    [Test]
    public void AnOverloadedLineMayBeStudiedForAFixedTime() =>
        Truth.Holds(InProcess.Point(InProcess.Line(1, 0, "arrivals = 0.5\n[run]\nhorizon = 1000\nreplications = 50"))["throughput"], 1);

    [TestCase("line.stations.2.service.rate=4", "[{}, { service = { dist = \"gamma\", rate = 4, cv = 0.5 } }]")]
    [TestCase("line.stations.2.service.dist=lognormal", "[{}, { service = { dist = \"lognormal\", mean = 1, cv = 0.5 } }]")]
    [TestCase("line.stations.2.service.sd=0.2", "[{}, { service = { dist = \"gamma\", mean = 1, sd = 0.2 } }]")]
    [TestCase("line.stations.2.service={ dist = \"exponential\", mean = 2 }", "[{}, { service = { dist = \"exponential\", mean = 2 } }]")]
    public void ADottedKeyChangesOneValueAndKeepsTheRest(string setting, string stations)
    {
        string job = InProcess.Line(2, 1, "[run]\njobs = 1000", "{ dist = \"gamma\", mean = 1, cv = 0.5 }");
        Assert.That(
            InProcess.Check(job, "", setting).Identity,
            Is.EqualTo(InProcess.Check(job.Replace("stations = 2", $"stations = {stations}", StringComparison.Ordinal)).Identity)
        );
    }

    [TestCase("3")]
    [TestCase("{ dist = \"empirical\", values = [1, 2, 6] }")]
    [TestCase("{ dist = \"triangular\", min = 1, mode = 2, max = 6 }")]
    [TestCase("{ dist = \"exponential\", mean = 3, sd = 3 }")]
    public void AFactorMultipliesTheTimesOfAnyDistribution(string service) =>
        Truth.Holds(
            InProcess.Point(InProcess.Line(1, 0, "[run]\njobs = 1e5", service), "line.stations.1.service.factor=0.5")["throughput"],
            1 / 1.5
        );

    [Test]
    public void StationsThatTieForBottleneckAreNamed()
    {
        var page = new Page("");
        var point = InProcess.Point("kind = \"solve\"\n" + InProcess.Line(3, 2, ""), "line.stations.2.service.mean=0.5");
        Stored.Read<SolveResult>(ResultJson.Bytes(point)).Show(page);
        Assert.That(page.Answer, Does.Contain("station 1 or station 3"));
    }

    [Test]
    public void AJobsIdentityIsItsResolvedValuesAndItsData()
    {
        using Scratch here = new(),
            there = new();
        string Identity(Scratch folder, string name, string times)
        {
            folder.Write(name, times);
            return InProcess
                .Check(InProcess.Line(2, 1, "[run]\njobs = 1000", $"{{ dist = \"empirical\", file = \"{name}\" }}"), folder.Folder)
                .Identity;
        }

        Assert.That(
            InProcess.Check("seed = 1 # as usual\n" + Good.Replace("1000", "1e3\nwarmup = \"auto\"", StringComparison.Ordinal)).Identity,
            Is.EqualTo(InProcess.Check(Good).Identity)
        );
        Assert.That(
            Identity(here, "a.csv", "t\n1\n2"),
            Is.EqualTo(Identity(there, "b.csv", "t\n1\n2")).And.Not.EqualTo(Identity(there, "a.csv", "t\n1\n3"))
        );
    }

    [Test]
    public void ASweepRunsEveryCombinationWithTheLastKeyFastest()
    {
        var job = InProcess
            .Check(Good + "[sweep]\nline.stations = [2, 4]\n\"line.stations.2.service.mean\" = { from = 0.1, to = 0.3, step = 0.1 }")
            .Job;
        Assert.That(
            Enumerable.Range(0, job.Points).Select(point => string.Join(' ', job.SettingsAt(point).Select(setting => setting.Value.Shown))),
            Is.EqualTo(new[] { "2 0.1", "2 0.2", "2 0.3", "4 0.1", "4 0.2", "4 0.3" })
        );
    }

    [Test]
    public void ASweepsPointIsTheJobWithThoseValues()
    {
        var swept = InProcess.Points(InProcess.Check(Good + "[sweep]\n\"line.buffer\" = [0, 5]"))[1];
        Assert.That(swept["stations"].AsText(), Is.EqualTo(InProcess.Point(Good, "line.buffer=5")["stations"].AsText()));
        Assert.That(() => InProcess.Check(Good, "", "line.buffer"), Throws.TypeOf<BadInputException>());
    }
}
