using TimeSegSim.Analysis.MarkovChains;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Tests.Studies;

/// <summary>The tables of features, station keys and measures reach everything that they are said to feed.</summary>
internal sealed class TablesOfTheModelTests
{
    private const string TwoProducts = "line.products=[{ name = \"a\", share = 0.5 }, { name = \"b\", share = 0.5 }]";

    private static readonly string Plain = InProcess.Line(2, 1, "");

    /// <summary>Settings that make the plain line use each feature.</summary>
    private static readonly Dictionary<Feature, string[]> Examples = new()
    {
        [Feature.ParallelServers] = ["line.servers=2"],
        [Feature.InitialSituation] = ["line.stations.2.initial.jobs=1"],
        [Feature.ErlangService] = ["line.service={ dist = \"erlang\", mean = 1, k = 2 }"],
        [Feature.GeneralService] = [$"line.service={InProcess.Lognormal}"],
        [Feature.GeneralParallelServers] = ["line.servers=2", "line.service={ dist = \"erlang\", mean = 1, k = 2 }"],
        [Feature.Failures] = ["line.failure={ mtbf = 9, mttr = 1 }"],
        [Feature.GeneralRepairs] = ["line.failure={ mtbf = 9, repair = 1 }"],
        [Feature.FailureModes] = ["line.failure=[{ mtbf = 9, mttr = 1 }, { mtbf = 90, mttr = 5 }]"],
        [Feature.GeneralUptimes] = ["line.failure={ uptime = 9, mttr = 1 }"],
        [Feature.CalendarFailures] = ["line.failure={ mtbf = 9, mttr = 1, clock = \"calendar\" }"],
        [Feature.Crews] = ["line.failure={ mtbf = 9, mttr = 1, crew = \"fitters\" }", "line.crews=[{ name = \"fitters\", size = 1 }]"],
        [Feature.Products] = [TwoProducts],
        [Feature.Setups] = [TwoProducts, "line.setup=2"],
        [Feature.Stops] = ["line.stops=[{ start = 4, length = 1, every = 5 }]"],
        [Feature.Batches] = ["line.stations.2.batch=2"],
        [Feature.Rework] = ["line.rework=0.1"],
        [Feature.Scrap] = ["line.scrap=0.1"],
        [Feature.ScrapOffRow] = ["line.scrap=0.1", "line.blocking=communication"],
        [Feature.Arrivals] = ["line.arrivals={ dist = \"exponential\", mean = 3 }"],
        [Feature.GeneralArrivals] = ["line.arrivals=3"],
        [Feature.LostArrivals] = ["line.arrivals={ dist = \"exponential\", mean = 3 }", "line.stations.1.buffer=1"],
        [Feature.Communication] = ["line.blocking=communication"],
        [Feature.Kanban] = ["line.blocking=kanban", "line.cards=2"],
        [Feature.GeneralBlocking] = ["line.blocking=general", "line.limits={ raw = 2, finished = 1, total = 2 }"],
        [Feature.UnlimitedBuffers] = ["line.buffer=inf", "line.stations.1.service.mean=2"],
        [Feature.LongBuffers] = ["line.buffer=150000", "line.stations.1.service.mean=2"],
        [Feature.Branches] = ["line.stations.1.after=2", "line.stations.2.after=[]"],
        [Feature.Transport] = ["line.transport=1"],
        [Feature.Loops] = ["line.loops=[{ first = 1, last = 2, carriers = 2 }]"],
        [Feature.ParallelUnderOtherRule] = ["line.servers=2", "line.blocking=communication"],
        [Feature.NoCausalOrder] = ["line.servers=2", "line.loops=[{ first = 1, last = 2, carriers = 2 }]"],
        [Feature.OvertakingPercentiles] = ["line.servers=2", "run.percentiles=[50]"],
        [Feature.Percentiles] = ["run.percentiles=[50]"],
        [Feature.StationaryStart] = ["run.start=stationary"],
    };

    private static IEnumerable<string> FeatureNames => Feature.All.Select(feature => feature.Name);

    private static IEnumerable<string> KeyNames => StationKeys.All.Select(key => key.Name);

    [TestCaseSource(nameof(FeatureNames))]
    public void AMethodTakesWhatItClaimsAndRefusesTheRestByName(string name)
    {
        var feature = Feature.All.Single(one => one.Name == name);
        const string Run = "[run]\njobs = 200\nwarmup = 0\n";
        var scenario = Scenario(Plain + Run, Examples[feature]);
        var needs = EngineChoice.Needs(scenario.Plant, scenario.Plan);
        Assert.That(needs.Select(need => need.Feature), Does.Contain(feature));
        List<(ISupports Method, string Job)> methods =
        [
            .. EngineChoice.All.Select(engine => ((ISupports)engine, $"{Plain}{Run}engine = \"{engine.Name}\"")),
        ];
        if (feature.FindIn(scenario.Plant) is not null)
        {
            methods.AddRange([
                (PlantChain.Claims, $"kind = \"solve\"\n{Plain}"),
                (EventGraph.Claims, $"kind = \"schedule\"\n{Plain}[run]\njobs = 9"),
            ]);
        }

        foreach (var (method, job) in methods)
        {
            if (method.Obstacle(needs) is not { } obstacle)
            {
                Assert.That(InProcess.Point(job, Examples[feature])["stations"].Items(), Has.Count.EqualTo(2), job);
                continue;
            }
            string refusal = Assert.Throws<BadInputException>(() => InProcess.Check(job, "", Examples[feature]))?.Message ?? "";
            if (obstacle.Feature == Feature.StationaryStart)
                Assert.That(refusal, Does.Contain("only with potential events"));
            else
                Assert.That(refusal, Does.Contain(obstacle.ToString()).And.Contain(scenario.Engine.Name), job);
        }
    }

    /// <summary>Otherwise every engine would take the key, and ignore it.</summary>
    [TestCaseSource(nameof(KeyNames))]
    public void AKeyBeyondThePlainLineBringsAFeature(string name)
    {
        var key = StationKeys.All.Single(one => one.Name == name);
        string[] settings =
            Examples.Values.FirstOrDefault(example => example.Any(setting => setting.Split('=')[0].Split('.').Contains(name)))
            ?? (key.Default is { } usual ? [$"line.stations.2.{name}={(key.Allowed.Whole ? usual + 1 : usual + 0.25)}"] : []);
        var features = Scenario(Plain + "[run]\njobs = 200", settings).Plant.Features;
        Assert.That(features, key == StationKeys.Name ? Is.Empty : Is.Not.Empty);
    }

    [Test]
    public void TheSchemaAndATablesColumnsHaveEveryKey()
    {
        var schema = JsonNode.Parse(JobSchema.Text());
        Assert.That(schema?["definitions"]?["station"]?["properties"]?.AsObject().Select(key => key.Key), Is.EqualTo(KeyNames));
        using var scratch = new Scratch();
        scratch.Write("stations.csv", "colour\nred");
        string refusal = InProcess.Refusal("[line]\nstations = \"stations.csv\"", scratch.Folder);
        foreach (var (column, _) in StationKeys.Columns)
            Assert.That(refusal, Does.Match($@"\b{column.Name}\b"));
    }

    [TestCase(1, 1, false)]
    [TestCase(2, 1, true)]
    [TestCase(1, 2, true)]
    public void ANewKeyIsLeftOutOfTheResolvedJobOnlyWhereItSaysNothing(double ofLine, double ofStation, bool isResolved)
    {
        var key = new StationKey("extra", KeyType.Number, "") { Default = 1 };
        Fields Table(double value, JsonObject? resolved) => new(TomlFile.Parse($"extra = {value}", ""), "", new Problems(), resolved);
        JsonObject station = [];
        var line = new LineReading(Table(ofLine, null), Table(ofLine, null), new JobFiles("", [], [], null), Blocking.Manufacturing, true);
        Assert.That(new StationReading(line, Table(ofStation, station), 1).Number(key), Is.EqualTo(ofStation));
        Assert.That(station.ContainsKey("extra"), Is.EqualTo(isResolved));
    }

    [TestCase("line")]
    [TestCase("network")]
    public void EveryMeasureIsInTheResultAndTheSummaryAndCanBeCompared(string model)
    {
        const string Realities = """
            scrap = 0.1
            setup = 1
            stops = [{ start = 4, length = 1, every = 5 }]
            failure = { mtbf = 9, mttr = 1, crew = "fitters" }
            crews = [{ name = "fitters", size = 1 }]
            products = [{ name = "a", run = 2 }, { name = "b", run = 3 }]
            """;
        using var scratch = new Scratch();
        string job =
            model == "line"
                ? InProcess.Line(2, 1, $"arrivals = 1\n{Realities}\n[run]\njobs = 200\nreplications = 3")
                    .Replace("stations = 2", "stations = [{ buffer = 1 }, {}]", StringComparison.Ordinal)
                : Embedded.Text("network.toml").Replace("1e5", "5e3", StringComparison.Ordinal)
                    .Replace("# As on", "scrap = 0.1\nsetup = 1\nstops = [{ start = 4, length = 1, every = 5 }]\n#", StringComparison.Ordinal);
        InProcess.RunInto(scratch.Folder, InProcess.Check(job));
        string[] rows = File.ReadAllLines(scratch["summary.csv"]);
        var scopes = model == "line" ? Scope.Line | Scope.Station : Scope.Shop | Scope.Resource | Scope.Part;
        foreach (var measure in Measures.All.Where(measure => (measure.Scope & scopes) != 0))
            Assert.That(rows, Has.Some.Match($@"[,.]{measure.Name},"), measure.Name);

        var list = InProcess
            .Read<IScenario>(job, reading => model == "line" ? ScenarioReader.ReadPlant(reading) : ScenarioReader.ReadShop(reading))
            .MeasureList;
        Assert.That(list.Keys().OfType<string>().Select(list.Find), Is.EqualTo(Enumerable.Range(0, list.Count)));
    }

    [TestCase("stations.2.busy", true)]
    [TestCase("stations[1].busy", true)]
    [TestCase("stations.station 2.busy", true)]
    [TestCase("stations.3.busy", false)]
    [TestCase("stations.+2.busy", false)]
    [TestCase("lost", false)]
    public void AStationsMeasureGoesByNameNumberOrIndex(string key, bool isKnown)
    {
        var list = Scenario(Plain + "[run]\njobs = 9", []).MeasureList;
        Assert.That(list.Find(key), Is.EqualTo(isKnown ? list.IndexOf(Measures.Busy, 1) : null));
    }

    private static PlantScenario Scenario(string job, string[] settings) =>
        InProcess.Read(job, reading => ScenarioReader.ReadPlant(reading), settings);
}
