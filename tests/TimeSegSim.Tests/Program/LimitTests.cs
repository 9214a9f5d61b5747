namespace TimeSegSim.Tests.Program;

/// <summary>
/// Input past a stated limit is refused before it is expanded, so a small allowance of memory and processor time is enough.
/// </summary>
internal sealed class LimitTests
{
    private const string Capped = "ulimit -t 20; DOTNET_GCHeapHardLimit=0x8000000 exec \"$@\"";

    [TestCase("simulate", "1 to 2,000", "line.stations=2e9")]
    [TestCase("simulate", "0 to 1,000,000", "line.buffer=1e12")]
    [TestCase("simulate", "the limit is", "run.horizon=1e18")]
    [TestCase("simulate", "the limit is 1,000,000", "sweep.seed={ from = 1, to = 1e5 }", "sweep.line.buffer={ from = 1, to = 1e5 }")]
    [TestCase("coupling", "limited to 200", "line.stations=2000", "coupling.starts=extremes")]
    [TestCase("solve", "the limit is 3,000,000", "line.buffer=1e6")]
    [TestCase("schedule", "run.jobs must be", "run.jobs=1e9")]
    [TestCase("compare", "the limit is 5,000,000", "run.replications=1e8")]
    [TestCase("sensitivity", "run.replications must be", "run.replications=1e8")]
    [TestCase("sensitivity", "1 to 20", "sensitivity.rounds=1e9")]
    [TestCase("simulate", "batch must be", "line.batch=1e9")]
    [TestCase("simulate", "carriers must be", "line.loops=[{ first = 1, last = 2, carriers = 1e12 }]")]
    [TestCase("simulate", "size must be", "line.crews=[{ name = \"a\", size = 1e12 }]")]
    [TestCase("simulate", "the limit is", "line.stops=[{ start = 0, length = 1e-6, every = 1e-5 }]", "run.horizon=1e13")]
    [TestCase("optimize", "total must be", "optimize.allocate.1.total=1e15")]
    [TestCase("network", "count must be", "network.vehicles.1.count=1e9")]
    [TestCase("experiment", "the limit is 5,000,000", "run.replications=1e8")]
    [TestCase("optimize", "100 to 100,000,000", "optimize.observations=1e12")]
    [TestCase("network", "1 to 1,000", "network.stations.mill.servers=1e9")]
    [TestCase("petri", "0 to 1,000,000,000", "petri.tokens.machine=1e18")]
    public void AValuePastItsLimit(string kind, string words, params string[] settings)
    {
        using var scratch = new Scratch();
        scratch.Write("job.toml", Embedded.Text($"{kind}.toml"));
        AssertRefused(scratch, words, [.. settings.SelectMany(setting => new[] { "--set", setting })]);
    }

    [TestCase("job.toml", "", "limit of 8 MB")]
    [TestCase("data", "[line]\nstations = \"data\"", "limit of")]
    [TestCase("data", "kind = \"petri\"\n[petri]\nfile = \"data\"", "limit of")]
    public void AFilePastItsLimit(string name, string job, string words)
    {
        using var scratch = new Scratch();
        scratch.Write("job.toml", job);
        using (var file = File.OpenWrite(scratch[name]))
            file.SetLength(1L << 33);
        AssertRefused(scratch, words);
    }

    [TestCase("job.toml", "[line]\nstations = ", "[", "nested more than 32 deep")]
    [TestCase("stations.csv", "name,buffer\n", "a,1\n", "from 1 to 2,000")]
    [TestCase("net.pnml", "<pnml>", "<a>", "nested 64 deep")]
    public void AMillionOfSomething(string name, string start, string each, string words)
    {
        using var scratch = new Scratch();
        scratch.Write("job.toml", name == "net.pnml" ? $"kind = \"petri\"\n[petri]\nfile = \"{name}\"" : $"[line]\nstations = \"{name}\"");
        scratch.Write(name, start + string.Concat(Enumerable.Repeat(each, 1_000_000)));
        AssertRefused(scratch, words);
    }

    [Test]
    [Category("Slow")]
    public void AWorkbookThatIsSmallOnlyOnDisk()
    {
        using var scratch = new Scratch();
        scratch.Write("job.toml", "[line]\nstations = \"book.xlsx\"");
        string rows = string.Concat(Enumerable.Repeat("<row><c><v>1</v></c></row>", 900_000));
        string sheet = Books.Sheet("name|mean\na|1")
            .Replace("</sheetData>", rows + "</sheetData>", StringComparison.Ordinal);
        File.WriteAllBytes(scratch["book.xlsx"], Books.Zip(Books.Parts("<workbookPr/>", sheet)));
        AssertRefused(scratch, "2,000");
    }

    private static void AssertRefused(Scratch scratch, string words, params string[] flags)
    {
        var ended = Shell.Run(scratch.Folder, ["bash", "-c", Capped, "bash", Shell.Program, "run", "job.toml", .. flags]).Expect(2);
        Assert.That(ended.Error, Does.Contain(words).And.Not.Contain("   at "));
        Assert.That(Directory.Exists(scratch["results"]), Is.False);
    }
}
