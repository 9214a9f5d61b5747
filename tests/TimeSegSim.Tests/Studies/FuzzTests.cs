using System.Text;
using System.Text.RegularExpressions;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Simulation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds.Fitting;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Submitting;

namespace TimeSegSim.Tests.Studies;

/// <summary>Every mangled input gives a result or a clear refusal. Set FUZZ_CASES for a longer run.</summary>
internal sealed partial class FuzzTests
{
    private const double MostSteps = 3e6;
    private const string Plant = "time_unit = \"s\"\n[line]\nstations = \"s.csv\"\nservice = { dist = \"fixed\" }\n[run]\njobs = 99";
    private static readonly int Cases = int.TryParse(Environment.GetEnvironmentVariable("FUZZ_CASES"), out int count) ? count : 120;

    private static readonly string[] Values =
    [
        "0",
        "0",
        "1",
        "1",
        "2",
        "3",
        "-1",
        "0.5",
        "1e-15",
        "1e-9",
        "1e6",
        "1e18",
        "1e308",
        "nan",
        "inf",
        "9223372036854775807",
        "\"\"",
        "\"auto\"",
        "\"2 h\"",
        "\"1e300 d\"",
        "\"80/h\"",
        "\"5%\"",
        "\"\\u0000\"",
        "\"<b>\"",
        "[]",
        "{}",
        "[[]]",
        "[{}]",
        "true",
        "1979-05-27",
        "{ dist = \"empirical\", values = [0, 5] }",
        "{ dist = \"gamma\", mean = 1, cv = 10 }",
        "{ dist = \"normal\", mean = 1, sd = 5, min = 3 }",
        "{ from = 1, to = 2 }",
    ];

    // These get past the readers, so that the engines and reports are fuzzed too.
    private static readonly string[] PlausibleNumbers = ["1", "2", "3", "7", "40", "0.3", "2.5", "1e-3", "1e4"];

    private static IEnumerable<string> KindNames => Catalogue.All.Select(kind => kind.Name);

    [TestCaseSource(nameof(KindNames))]
    public void Jobs(string kind)
    {
        using var scratch = new Scratch();
        string job = Comment()
            .Replace(Embedded.Text($"{kind}.toml"), "")
            .Replace("= 20000\n", "= 600\n", StringComparison.Ordinal)
            .Replace("1e7", "900", StringComparison.Ordinal)
            .Replace("1e5", "3000", StringComparison.Ordinal)
            .Replace("= 10000\n", "= 250\n", StringComparison.Ordinal);
        FuzzTally.Of(Cases, random => Survives(Mangle(job, random), scratch));
    }

    [Test]
    public void Layouts([Values("simulate", "solve", "schedule", "coupling", "petri")] string kind)
    {
        using var scratch = new Scratch();
        string run = kind == "coupling" ? "[coupling]\nmax_jobs = 200\n[run]\nreplications = 4" : "[run]\njobs = 60";
        FuzzTally.Of(
            Cases,
            random =>
            {
                string line = random.Layout(
                    3,
                    () => $"service = {InProcess.Exponential}",
                    kind == "schedule" ? [1] : [1, 2],
                    ["0", "2"],
                    kind == "solve" ? [0] : [0, 2]
                );
                return Survives($"kind = \"{kind}\"\n{Mangle(line + run, random)}", scratch);
            });
    }

    [TestCase("simulate", "replications = 3")]
    [TestCase("solve", "")]
    [TestCase("compare", "replications = 3\nprecision = 0.3\nmax_replications = 9\n[[compare.alternatives]]\nset.line.scrap = 0")]
    [TestCase("sensitivity", "replications = 2\n[sensitivity]\nstep = 0.2\nrounds = 2\ncost = { server = 9, buffer = 1 }")]
    [TestCase("experiment", "replications = 2\n[experiment.factors]\nseed = [1, 2]\n\"line.rework\" = [0, 0.1]")]
    [TestCase("optimize", "[optimize]\nmaximize = \"throughput\"\nobservations = 100\nindifference = 0.5\n"
        + "choose.\"line.servers\" = [1, 2]")]
    public void Realities(string kind, string rest)
    {
        using var scratch = new Scratch();
        FuzzTally.Of(kind is "sensitivity" or "optimize" ? Cases / 3 : Cases, random =>
        {
            string job = kind == "solve" ? random.ScrapRow([InProcess.Exponential], [0], 0, 2) : $"{random.Plant()}[run]\njobs = 60\n{rest}";
            return Survives($"kind = \"{kind}\"\ntime_unit = \"s\"\n{Mangle(job, random)}", scratch);
        });
    }

    [TestCase("""
        kind = "network"
        time_unit = "min"
        [network]
        discipline = "priority"
        stations = [
          { name = "a", failure = { mtbf = "2 h", mttr = 3 }, setup = 0.5, scrap = 0.1 },
          { name = "b", servers = 2, stops = [{ start = 20, length = 5, every = 60 }] },
        ]
        vehicles = [{ name = "v", stops = ["a", "b"], travel = [0.5], count = 2 }]
        [[network.parts]]
        priority = 1
        arrivals = { dist = "exponential", mean = 12 }
        route = [{ station = "a", service = 1, chance = 0.5 }, { station = "b", service = 2, back = { to = 1, chance = 0.2 } }]
        [[network.parts]]
        priority = 2
        arrivals = 9
        route = [{ station = "a", service = 2 }]
        [run]
        horizon = 900
        percentiles = [50]
        """, TestName = "ARealShop")]
    [TestCase("""
        kind = "optimize"
        line = { stations = 3, buffer = 1, service = { dist = "gamma", mean = 1, cv = 0.5 } }
        run.jobs = 90
        [optimize]
        maximize = "throughput"
        observations = 100
        target = 0.8
        allocate = [{ keys = ["line.stations.2.buffer", "line.stations.3.buffer"], total = "fewest", min = 0 }]
        """, TestName = "TheFewestPlaces")]
    public void OtherKeys(string job)
    {
        using var scratch = new Scratch();
        FuzzTally.Of(Cases / 2, random => Survives(Mangle(job, random), scratch));
    }

    [TestCase(
        "stations.csv",
        "[line]\nstations = \"stations.csv\"\n[run]\njobs = 99",
        "name,dist,mean,after,buffer,transport\na,fixed,1,,,\nb,fixed,2,-,,\nc,exponential,1,a+b,2;3,1.5;0\n"
    )]
    [TestCase(
        "stations.csv",
        "[line]\nstations = \"stations.csv\"\n[run]\njobs = 99",
        "name,dist,mean,cv,buffer,mtbf,mttr\n\"a, b\",gamma,1.5,0.4,,50,2\nc,lognormal,1,0.8,3,,\n"
    )]
    [TestCase(
        "times.csv",
        "kind = \"schedule\"\n[line]\nstations = 2\nbuffer = 0\n[schedule]\ntimes = \"times.csv\"",
        "job;arrival;a;b\nx;0;1,5;2\ny;1;3;4,25\n"
    )]
    [TestCase(
        "net.pnml",
        "kind = \"petri\"\n[petri]\nfile = \"net.pnml\"",
        "<pnml><net><page><place id=\"p\"><initialMarking><text>2</text></initialMarking><toolspecific "
            + "tool=\"TimeSegSim\"><delay>3</delay></toolspecific></place>\n"
            + "<transition id=\"t\"/><arc source=\"p\" target=\"t\"><inscription><text>1</text></inscription></arc>\n<arc "
            + "source=\"t\" target=\"p\"/></page></net></pnml>"
    )]
    [TestCase(
        "net.pnml",
        "kind = \"petri\"\n[petri]\nfile = \"net.pnml\"",
        "<pnml><net><place id=\"p\" initialMarking=\"3\"/><place id=\"q\"><capacity><value>2</value></capacity></place>\n"
            + "<page><page><referencePlace id=\"r\" ref=\"p\"/><transition id=\"t\"/><transition id=\"u\"/></page></page>\n"
            + "<arc source=\"r\" target=\"t\" weight=\"2\"/><arc source=\"t\" target=\"q\"/><arc source=\"q\" target=\"u\"/>\n"
            + "<arc source=\"u\" target=\"p\"><inscription><value>Default,2</value></inscription></arc></net></pnml>"
    )]
    [TestCase("s.csv", Plant,
        "Line 4\nStation;CT (s);Availability;MTTR [min];Buffer;Scrap %;Owner\na;0:00:40;95%;10;;1;x\nb;0,75 "
        + "min;100;;3;;y\nTotal;85;;;3;;\n* a note\n")]
    [TestCase(
        "log.csv",
        "time_unit = \"s\"\n[line]\nstations = 1\nservice = { dist = \"empirical\", file = \"log.csv\", start = \"a\", end = \"b\", "
            + "where = { m = 1 } }\n[run]\njobs = 99",
        "m,n,a,b\n1,5,2026-03-13T23:59:30+01:00,2026-03-13T23:00:20Z\n2,6,13/03/2026 11:00 PM,14/03/2026 0:01\n1,7,23:59:10,00:00:15\n"
    )]
    public void DataFiles(string name, string job, string data)
    {
        using var scratch = new Scratch();
        FuzzTally.Of(Cases, random =>
        {
            File.WriteAllBytes(
                scratch[name],
                random.Pick(Encoding.UTF8, Encoding.UTF8, Encoding.Unicode, Encoding.Latin1).GetBytes(Mangle(data, random))
            );
            return Survives(job, scratch, data: File.ReadAllText(scratch[name]));
        });
    }

    [Test]
    public void Workbooks()
    {
        using var scratch = new Scratch();
        string sheet =
            Books.Sheet("Line "
            + "4\nStation|CT|Scrap|MTBF|MTTR|Buffer\na|0.0005@t|0.02@%|2@e|9@m\nb|<f>A1</f><v>45</v>||||3\n~c|1\nd|41\nTotal|129.2",
            "A1:F1", "F4:F6");
        FuzzTally.Of(2 * Cases, random =>
        {
            var parts = Books.Parts("<workbookPr/>", sheet, Books.Sheet("cover"));
            string part = random.Pick([.. parts.Keys, "xl/worksheets/sheet1.xml"]);

            // Most changes to the markup only break it, so half are of the values alone.
            parts[part] = random.Next(2) == 0
                ? Mangle(parts[part], random)
                : Regex.Replace(parts[part], "(?<=<v>|r=\"[A-Z]?|:[A-Z])[0-9.]+", number => random.Next(12) == 0
                    ? random.Pick([.. Values[..16], "1048576"])
                    : number.Value);
            byte[] book = Books.Zip(parts);
            if (random.Next(8) == 0)
                book[random.Next(book.Length)] ^= (byte)random.Next(256);
            File.WriteAllBytes(scratch["s.csv"], book);
            return Survives(Plant, scratch, parts[part]);
        });
    }

    [Test]
    public void TimesToFit()
    {
        using var scratch = new Scratch();
        FuzzTally.Of(2 * Cases, random =>
        {
            string[] times = [.. Enumerable.Range(0, random.Next(1, 5))
                .Select(_ => random.Pick([.. PlausibleNumbers, "0", "1e18", "1e-15", "2.5000001"]))];
            string text = "t\n" + string.Join('\n', Enumerable.Range(0, random.Pick(1, 2, 3, 9, 12, 40)).Select(_ => random.Next(9) == 0
                ? $"{random.NextDouble()}"
                : random.Pick(times)));
            string path = scratch.Write("t.csv", random.Next(2) == 0 ? Mangle(text, random).Replace('\uD800', ' ') : text);
            if (new Problems().Try(() => new FitStudy(path, new MeasuredTimes("t", null, null, []), null, new())) is not { } study)
                return Fate.Refused;
            var (page, html) = (new Page(""), new StringWriter());
            Assert.DoesNotThrow(() => study.Fit().Show(page), text);
            Html.Write(page, html);
            Assert.That(html.ToString(), Does.Not.Contain("NaN").And.Contain("service ="), text);
            return Fate.Ran;
        });
    }

    [Test]
    public void ClusterFiles() => FuzzTally.Of(4 * Cases, random =>
        {
            string text = Mangle(
                $"partition = \"a\"\nnodes = 2\ntime = \"1-00:30\"\n{random.Pick("memory", "memory_per_cpu")} = \"4G\"\n"
                    + "modules = [\"m/1\"]\nsbatch = [\"--qos=b\"]\nwarning_seconds = 9\n",
                random
            );
            if (new Problems().Try(() => ClusterFile.Read(Encoding.UTF8.GetBytes(text), "cluster.toml", [])) is not { } allocation)
                return Fate.Refused;
            Assert.That(
                BatchScript.Write(allocation, "job", "/out", ["run"], true).Split('\n').TakeWhile(line => line != ""),
                Has.All.StartsWith("#"),
                text
            );
            return Fate.Ran;
        });

    private static string Mangle(string text, Random random)
    {
        for (int changes = random.Next(1, 3); changes > 0 && text.Length > 0; changes--)
        {
            int at = random.Next(text.Length),
                length = random.Next(Math.Min(12, text.Length - at) + 1);
            var (values, numbers) = (Value().Matches(text), Number().Matches(text));
            var (from, replaced, with) = random.Next(12) switch
            {
                0 => (at, length, ""),
                1 => (at, 0, text.Substring(random.Next(text.Length - length + 1), length)),
                2 => (at, 0, $"{random.Pick([.. "\"'[]{},;.=\n\r\t\\<>&-\0é\uD800"])}"),
                >= 8 when numbers.Count > 0 && numbers[random.Next(numbers.Count)] is var number => (
                    number.Index,
                    number.Length,
                    random.Pick(PlausibleNumbers)
                ),
                _ when values.Count > 0 && values[random.Next(values.Count)] is var value => (
                    value.Index,
                    value.Length,
                    random.Pick(Values)
                ),
                _ => (0, 0, ""),
            };
            text = text.Remove(from, replaced).Insert(from, with);
        }
        return text;
    }

    private static Fate Survives(string toml, Scratch scratch, string data = "")
    {
        var run = Task.Factory.StartNew(() => RunOrRefuse(toml, scratch, data), TaskCreationOptions.LongRunning);
        Assert.That(Task.WaitAny([run], TimeSpan.FromMinutes(1)), Is.Zero, $"This hangs:\n{toml}{data}");
        return run.GetAwaiter().GetResult();
    }

    private static Fate RunOrRefuse(string toml, Scratch scratch, string data)
    {
        try
        {
            var job = InProcess.Check(toml, scratch.Folder);
            if (job.Size > MostSteps)
                return Fate.Skipped;
            var page = InProcess.RunInto(scratch["out"], job, fresh: true).Page ?? new Page("");
            Assert.That(page.Answer, Is.Not.Empty);
            Assert.That(File.ReadAllText(scratch["out/result.json"]), Does.Not.Contain("NaN"), toml + data);
            Assert.That(
                File.ReadAllText(scratch["out/report.html"]),
                Does.Not.Contain("NaN").And.Not.Contain("Infinity").And.Not.Contain("<b>"),
                toml + data
            );
            return Fate.Ran;
        }
        catch (Exception refusal)
            when (refusal is BadInputException or RunFailedException && !refusal.Message.Contains("   at ", StringComparison.Ordinal))
        {
            Assert.That(refusal.Message, Does.Not.Contain("not a TimeSegSim result"), toml + data);
            return Fate.Refused;
        }
        catch (Exception crash) when (crash is not AssertionException)
        {
            throw new AssertionException($"{crash}\n{toml}{data}");
        }
    }

    [GeneratedRegex(@" *#.*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"(?<![\w.""])\d[\d.e]*|""[^""\n]*""|\{[^{}]*\}")]
    private static partial Regex Value();

    [GeneratedRegex(@"(?<![\w.""])\d[\d.e]*")]
    private static partial Regex Number();
}
