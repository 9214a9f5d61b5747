using TimeSegSim.Simulation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>Only --fresh removes results, and only a damaged result is called so.</summary>
internal sealed class KeptResultTests
{
    private static readonly string Job = "kind = \"schedule\"\n" + InProcess.Line(3, 1, "[run]\njobs = 5\nreplications = 3000");

    [Test]
    public void AnotherBuildsResultsAreMovedWholeBeforeAnyWorkAndOnlyOnce()
    {
        using var scratch = new Scratch();
        InProcess.RunInto(scratch.Folder, InProcess.Check(Job));
        var before = Directory.GetFiles(scratch.Folder).ToDictionary(path => Path.GetFileName(path), File.ReadAllBytes);
        ClaimForAnotherBuild(scratch);

        List<string> said = [];
        Assert.That(InProcess.RunInto(scratch.Folder, InProcess.Check(Job), stopAtOnce: true, said: said).Page, Is.Null);
        Assert.That(said, Has.One.Contains(scratch["earlier-1"]));
        Assert.That(File.Exists(scratch["result.json"]), Is.False);
        Assert.That(before.Keys, Does.Contain("model.lp"));
        foreach (var (name, bytes) in before.Where(file => file.Key is not (".lock" or "status.json")))
            Assert.That(File.ReadAllBytes(scratch[$"earlier-1/{name}"]), Is.EqualTo(bytes), name);
        Assert.That(Report.Of(scratch["earlier-1"]).Answer, Does.StartWith("The makespan"));

        InProcess.RunInto(scratch.Folder, InProcess.Check(Job));
        Assert.That(Directory.GetDirectories(scratch.Folder), Has.Length.EqualTo(1));
        ClaimForAnotherBuild(scratch);
        InProcess.RunInto(scratch.Folder, InProcess.Check(Job));
        Assert.That(Directory.GetFiles(scratch.Folder, "result.json", SearchOption.AllDirectories), Has.Length.EqualTo(3));
    }

    [Test]
    public void AMoveThatWasCutShortGoesOnIntoTheSameSubfolderAndSparesTheUsersOwn()
    {
        using var scratch = new Scratch();
        InProcess.RunInto(scratch.Folder, InProcess.Check(Job));
        ClaimForAnotherBuild(scratch);
        Directory.CreateDirectory(scratch["earlier-1"]);
        scratch.Write("earlier-1/report.html", "mine");
        Directory.CreateDirectory(scratch["earlier-2"]);
        File.Copy(scratch["status.json"], scratch["earlier-2/status.json"]);
        File.Move(scratch["report.html"], scratch["earlier-2/report.html"]);
        InProcess.RunInto(scratch.Folder, InProcess.Check(Job));
        Assert.That(File.ReadAllText(scratch["earlier-1/report.html"]), Is.EqualTo("mine"));
        Assert.That(File.Exists(scratch["earlier-2/result.json"]) && File.Exists(scratch["earlier-2/report.html"]));
    }

    [TestCase("\"makespan\": ", "\"makespan\": \"long\", \"was\": ")]
    [TestCase("\"critical_path\"", "\"other\"")]
    [TestCase("\"kind\": \"schedule\"", "\"kind\": \"poem\"")]
    [TestCase("\n  ]\n}", "")]
    [TestCase("\"arcs\": [", "\"arcs\": [\"1 2\", ")]
    public void AChangedResultIsCalledDamaged(string good, string bad)
    {
        using var scratch = new Scratch();
        Spoil(scratch, good, bad);
        Assert.That(() => Draw(scratch), Throws.TypeOf<BadInputException>().With.Message.Contains("damaged"));
    }

    [Test]
    public void AResultThatIsAsWeWroteItButCannotBeDrawnIsOurFault()
    {
        using var scratch = new Scratch();
        Spoil(scratch, "\"arcs\": [", "\"arcs\": [\"1 2\", ");
        using (var folder = new ResultFolder(scratch.Folder, InProcess.Check(Job).Identity, fresh: false, []))
            folder.SealResult();
        string message = Assert.Throws<RunFailedException>(() => Draw(scratch))?.Message ?? "";
        Assert.That(
            message,
            Does.Contain("a fault in TimeSegSim").And.Contain("keep them").And.Not.Contain("--fresh").And.Not.Contain("damaged")
        );
    }

    private static void Draw(Scratch scratch) => Report.Write(Report.Of(scratch.Folder), scratch.Folder);

    private static void Spoil(Scratch scratch, string good, string bad)
    {
        InProcess.RunInto(scratch.Folder, InProcess.Check(Job));
        scratch.Write("result.json", File.ReadAllText(scratch["result.json"]).Replace(good, bad, StringComparison.Ordinal));
    }

    private static void ClaimForAnotherBuild(Scratch scratch) =>
        scratch.Write("status.json", File.ReadAllText(scratch["status.json"]).Replace(Build.Identity, "another", StringComparison.Ordinal));
}
