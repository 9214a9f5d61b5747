using System.Text.RegularExpressions;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>In every kind of job, each key of the schema changes the result or is turned down by name. None is ignored.</summary>
internal sealed class KeysAgainstKindsTests
{
    private const string Length = "[run]\njobs = 150\nwarmup = 10\nreplications = 3\n",
        Products = "line.products=[{ name = \"a\", share = 0.5 }, { name = \"b\", share = 0.5, service = { a = "
            + $"{InProcess.Exponential} }} }}]",
        Failure = "line.failure={ mtbf = 3, mttr = 1 }";

    private const string Line = """
        [line]
        buffer = 1
        service = { dist = "exponential", mean = 0.9 }
        stations = [{ name = "a" }, { name = "b" }, { name = "c" }]

        """;

    /// <summary>The kinds that only simulate a plant, and so must take all that a plant can have.</summary>
    private static readonly string[] Simulating = ["simulate", "compare", "sensitivity", "experiment", "optimize"];

    /// <summary>These need a table of stations, which the jobs here have not.</summary>
    private static readonly string[] OfTables = ["sheet", "keep_rows", "columns"];

    private static readonly Dictionary<string, string> Jobs = new()
    {
        ["simulate"] = Line + Length,
        ["coupling"] = Line + "[run]\nreplications = 8",
        ["solve"] = Line,
        ["schedule"] = Line + "[run]\njobs = 40\nreplications = 3",
        ["compare"] = Line + Length + "[[compare.alternatives]]\nset = { \"line.stations.c.service.mean\" = 0.5 }",
        ["sensitivity"] = Line + Length + "[sensitivity]\nchanges = [\"service\"]",
        ["experiment"] = Line + Length + "[experiment.factors]\n\"line.stations.c.service.mean\" = [0.5, 1]",
        ["optimize"] = Line + Length.Replace("replications = 3\n", "", StringComparison.Ordinal)
            + "[optimize]\nmaximize = \"throughput\"\nobservations = 100\nindifference = 0.1\n"
            + "[optimize.choose]\n\"line.stations.c.service.mean\" = [0.5, 1]",
        ["network"] = Length + $$"""
            [network]
            stations = [{ name = "a" }, { name = "b" }]
            parts = [
              { name = "p", arrivals = 6, route = [{ station = "b", service = {{InProcess.Exponential}} }] },
              { name = "q", arrivals = 7, route = [{ station = "a", service = 1 }, { station = "b", service = 1 }] },
            ]
            """,
        ["petri"] = Line,
    };

    /// <summary>For each key, settings of which the last is its own. Those before it are what it needs to mean anything.</summary>
    private static readonly Dictionary<string, string[]> Examples = new()
    {
        ["station.name"] = ["line.stations.b.name=other"],
        ["station.service"] = ["line.stations.b.service.mean=2"],
        ["station.servers"] = ["line.stations.b.servers=2"],
        ["station.batch"] = ["line.stations.b.batch=2"],
        ["station.failure"] = ["line.stations.b.failure={ mtbf = 3, mttr = 1 }"],
        ["station.buffer"] = ["line.stations.b.buffer=0"],
        ["station.cards"] = ["line.blocking=kanban", "line.cards=3", "line.stations.b.cards=1"],
        ["station.limits"] = ["line.blocking=general", "line.limits={ raw = 2, finished = 1, total = 3 }",
            "line.stations.b.limits={ raw = 1, finished = 1, total = 1 }"],
        ["station.initial"] = ["line.stations.b.initial={ jobs = 1, down = 50 }"],
        ["station.after"] = ["line.stations.c.after=[\"a\", \"b\"]"],
        ["station.transport"] = ["line.stations.b.transport=2"],
        ["station.rework"] = ["line.stations.b.rework=0.3"],
        ["station.scrap"] = ["line.stations.b.scrap=0.3"],
        ["station.setup"] = [Products, "line.stations.b.setup=2"],
        ["station.stops"] = ["line.stations.b.stops=[{ start = 4, length = 2, every = 9 }]"],
        ["line.blocking"] = ["line.blocking=communication"],
        ["line.arrivals"] = ["line.arrivals={ dist = \"exponential\", mean = 4 }"],
        ["line.crews"] = [Failure, "line.failure.crew=fitters", "line.crews=[{ name = \"fitters\", size = 1 }]"],
        ["line.products"] = [Products],
        ["line.loops"] = ["line.loops=[{ first = \"a\", last = \"c\", carriers = 2 }]"],
        ["line.sheet"] = ["line.sheet=two"],
        ["line.encoding"] = ["line.encoding=shift_jis"],
        ["line.keep_rows"] = ["line.keep_rows=true"],
        ["line.columns"] = ["line.columns={ mean = \"Takt\" }"],
        ["run.horizon"] = ["run.horizon=300"],
        ["run.jobs"] = ["run.jobs=90"],
        ["run.precision"] = ["run.precision=0.03"],
        ["run.half_width"] = ["run.half_width=0.004"],
        ["run.warmup"] = ["run.warmup=30"],
        ["run.replications"] = ["run.replications=5"],
        ["run.max_jobs"] = ["run.max_jobs=1e5"],
        ["run.max_replications"] = ["run.precision=0.003", "run.max_replications=12"],
        ["run.percentiles"] = ["run.percentiles=[50]"],
        ["run.engine"] = ["run.engine=event-list"],
        ["run.start"] = ["run.start=stationary"],
    };

    /// <summary>How a refusal words the keys that it does not spell.</summary>
    private static readonly Dictionary<string, string> Spoken = new()
    {
        ["station.name"] = "not a station",
        ["line.arrivals"] = "arrivals|unlimited buffer",
    };

    private static IEnumerable<string> KindNames => Catalogue.Names;

    private static JsonNode? Schema => JsonNode.Parse(JobSchema.Text());

    [Test]
    public void EveryKeyOfALineAndItsRunHasAnExample()
    {
        static IEnumerable<string> Keys(JsonNode? table) => table?["properties"]?.AsObject().Select(key => key.Key) ?? [];
        string[] ofStation = [.. Keys(Schema?["definitions"]?["station"])];
        Assert.That(Examples.Keys, Is.EquivalentTo([
            .. ofStation.Select(key => $"station.{key}"),
            .. Keys(Schema?["properties"]?["line"]).Except([.. ofStation, "stations"]).Select(key => $"line.{key}"),
            .. Keys(Schema?["properties"]?["run"]).Select(key => $"run.{key}")]));
    }

    [TestCaseSource(nameof(KindNames))]
    public void EachKeyCountsOrIsTurnedDownByName(string kind)
    {
        using var all = Assert.EnterMultipleScope();
        foreach (var (key, example) in Examples)
        {
            string name = key.Split('.')[1];
            string[] settings = kind == "network" && key.StartsWith("station", StringComparison.Ordinal)
                ? [example[^1].Replace("line.", "network.", StringComparison.Ordinal)]
                : example;
            var (with, without) = (Try(kind, settings), Try(kind, settings[..^1]));
            if (with.Result is not null && (with.Result != without.Result || ChangesNothing(kind, key)))
                continue;

            // What a key needs may be refused before the key is looked at, and a whole table may be.
            if (with.Result is null && without.Result is null && with.Said == without.Said)
                continue;
            string words = Regex.Replace(with.Said, @"--set \S+", "");
            Assert.That(words, Does.Match($@"{Spoken.GetValueOrDefault(key, name)}|'line' is not|\[run\] is not"), $"{kind}: {key}");
            if (Simulating.Contains(kind) && !key.StartsWith("run", StringComparison.Ordinal) && !OfTables.Contains(name))
                Assert.Fail($"{kind} does not take {key}: {with.Said}");
        }
    }

    /// <summary>Keys that are honoured without showing in the result.</summary>
    private static bool ChangesNothing(string kind, string key) =>
        (kind, key) is (_, "station.name" or "line.encoding") or ("solve", "station.initial") or ("network", "run.engine");

    private static (string? Result, string Said) Try(string kind, string[] settings)
    {
        try
        {
            var job = InProcess.Check($"kind = \"{kind}\"\n{Jobs[kind]}", "", settings);
            return (InProcess.Run(job).Results[0], string.Join('\n', job.Warnings));
        }
        catch (BadInputException refusal)
        {
            return (null, refusal.Message);
        }
    }
}
