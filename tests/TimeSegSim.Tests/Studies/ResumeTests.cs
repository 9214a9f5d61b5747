using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

internal sealed class ResumeTests
{
    private static readonly string Sweep = InProcess.Line(3, 1, "[run]\nhorizon = 1e4\n[sweep]\nseed = { from = 1, to = 12 }");

    private static IEnumerable<TestCaseData> Jobs() =>
        new (string Name, string Job)[]
        {
            ("potential events", InProcess.Line(5, 2, "[run]\njobs = 1e6\nwarmup = 5000\nengine = \"potential-events\"")),
            ("recursion", InProcess.Line(3, 90, "[run]\nhorizon = 3e5\n", InProcess.Lognormal)),
            (
                "event list",
                InProcess.Line(
                    3,
                    2,
                    "servers = 2\nfailure = { mtbf = 9, mttr = 1 }\n[run]\nhorizon = 5e5\nwarmup = 10\nengine = \"event-list\""
                )
            ),
            ("a layout", Gearbox("jobs = 3e6")),
            ("a layout on the event list", Gearbox("jobs = 2e5\nengine = \"event-list\"")),
            ("a row with scrap", InProcess.Line(4, 3, "scrap = 0.1\nrework = 0.1\n[run]\njobs = 3e6")),
            ("long replications of a layout", Gearbox("jobs = 1e6\nwarmup = 6e5\nreplications = 3")),
            ("a layout's coupling", "kind = \"coupling\"\n" + Gearbox("replications = 300")),
            ("precision", InProcess.Line(3, 0, "[run]\nprecision = 0.002")),
            (
                "long replications",
                InProcess.Line(3, 2, "failure = { mtbf = 9, mttr = 1 }\n[run]\nhorizon = 5e6\nwarmup = 3e6\nreplications = 3")
            ),
            (
                "long replications of events",
                InProcess.Line(3, 2, "[run]\nhorizon = 3e6\nwarmup = 9\nreplications = 3\nengine = \"potential-events\"")
            ),
            ("replications to a precision", InProcess.Line(3, 2, "servers = 2\n[run]\njobs = 500\nprecision = 0.003")),
            ("a sweep of unequal points", InProcess.Line(3, 1, "[sweep]\n\"run.jobs\" = [1e3, 3e6, 1e4, 1e2]", InProcess.Lognormal)),
            (
                "a real shop",
                File.ReadAllText(Path.Combine(Scratch.Root, "jobs", "repair-shop.toml"))
                    .Replace("20000 d", "15000 d", StringComparison.Ordinal)
                    .Replace("setup = 10", "setup = 10, disturbances = [{ every = { dist = \"exponential\", mean = 900 }, duration = 9 }]",
                    StringComparison.Ordinal)
            ),
            ("solve", "kind = \"solve\"\n" + InProcess.Line(6, 5, "")),
            (
                "network",
                Embedded
                    .Text("network.toml")
                    .Replace("horizon = 1e5", "horizon = 3e6", StringComparison.Ordinal)
                    .Replace("replications = 20", "", StringComparison.Ordinal)
            ),
            (
                "optimize",
                Embedded
                    .Text("optimize.toml")
                    .Replace("jobs = 10000", "jobs = 300", StringComparison.Ordinal)
                    .Replace("= 20000", "= 600", StringComparison.Ordinal)
            ),
            ("descent", Embedded.Text("optimize.toml").Replace("jobs = 10000", "jobs = 300", StringComparison.Ordinal).Replace("= 20000",
                "= 900", StringComparison.Ordinal).Replace("total = 12", "total = 40", StringComparison.Ordinal)),
            ("the fewest", Embedded.Text("optimize.toml").Replace("jobs = 10000", "jobs = 300", StringComparison.Ordinal).Replace("= 20000",
                "= 900\ntarget = 0.77", StringComparison.Ordinal).Replace("total = 12", "total = \"fewest\"", StringComparison.Ordinal)),
            ("sensitivity", Embedded.Text("sensitivity.toml").Replace("jobs = 10000", "jobs = 900\nprecision = 0.06",
                StringComparison.Ordinal) + "changes = [\"service\"]"),
            ("schedule", Embedded.Text("schedule.toml").Replace("= 1000", "= 4000", StringComparison.Ordinal)),
            ("coupling", Embedded.Text("coupling.toml")),
            ("compare", Embedded.Text("compare.toml").Replace("= 30", "= 200", StringComparison.Ordinal)),
            ("compare to a precision", Embedded.Text("compare.toml").Replace("= 30", "= 9\nprecision = 0.02", StringComparison.Ordinal)),
            ("experiment", Embedded.Text("experiment.toml")),
        }.Select(job => new TestCaseData(job.Job).SetArgDisplayNames(job.Name));

    [TestCaseSource(nameof(Jobs))]
    public void PausedAtEveryChanceAndMovedBetweenWorkersAJobGivesTheSameBytes(string toml)
    {
        var job = InProcess.Check(toml);
        var (results, _, pauses) = InProcess.Run(job, threads: [2, 0, 3, 1], pauseEvery: 1);
        Assert.That(pauses, Is.Positive);
        Assert.That(results, Is.EqualTo(InProcess.Run(job, new Tuning(Width: VectorWidths.Supported.TakeLast(2).First())).Results));
    }

    [TestCase(CheckpointStore.CheckpointName)]
    [TestCase(CheckpointStore.JournalName)]
    public void ADamagedCheckpointIsNeverTrusted(string name)
    {
        using var scratch = new Scratch();
        var job = InProcess.Check(Sweep);
        InProcess.RunInto(scratch["whole"], job);
        Truth.ForSeeds(12, random =>
        {
            Assert.That(InProcess.RunInto(scratch["out"], job, stopAtOnce: true, fresh: true).Page, Is.Null);
            while (new FileInfo(scratch[$"out/{name}"]).Length == 0)
                InProcess.RunInto(scratch["out"], job, stopAtOnce: true);
            byte[] bytes = File.ReadAllBytes(scratch[$"out/{name}"]);
            int at = random.Next(bytes.Length);
            bytes[at] ^= (byte)random.Next(1, 256);
            File.WriteAllBytes(scratch[$"out/{name}"], random.Next(2) == 0 ? bytes : bytes[..at]);
            List<string> said = [];
            InProcess.RunInto(scratch["out"], job, said: said);
            Assert.That(said, Has.One.Contains("damaged"));
            Assert.That(File.ReadAllBytes(scratch["out/result.json"]), Is.EqualTo(File.ReadAllBytes(scratch["whole/result.json"])));
        });
    }

    [Test]
    public void AFinishedJobIsShownAgainUnlessItsResultOrItsBuildHasChanged()
    {
        using var scratch = new Scratch();
        bool IsRedone()
        {
            List<string> said = [];
            Assert.That(
                InProcess.RunInto(scratch.Folder, InProcess.Check(Sweep), said: said).Page?.Answer,
                Does.StartWith("Over 12 points")
            );
            return !said.Exists(line => line.Contains("already done", StringComparison.Ordinal));
        }

        Assert.That(new[] { IsRedone(), IsRedone() }, Is.EqualTo(new[] { true, false }));
        scratch.Write("status.json", File.ReadAllText(scratch["status.json"]).Replace(Build.Identity, "another", StringComparison.Ordinal));
        Assert.That(IsRedone(), Is.True);
        File.AppendAllText(scratch["result.json"], " ");
        Assert.That(IsRedone(), Is.True);
    }

    [Test]
    public void AFolderIsNotSharedAndOthersFilesAreNotTouched()
    {
        using var scratch = new Scratch();
        CheckedJob first = InProcess.Check(Sweep),
            second = InProcess.Check(Sweep, "", "line.buffer=2");
        void IsRefused(CheckedJob job, string words) =>
            Assert.That(() => InProcess.RunInto(scratch.Folder, job), Throws.TypeOf<BadInputException>().With.Message.Contains(words));
        scratch.Write("report.html", "mine");
        IsRefused(first, "not written by TimeSegSim");
        File.Move(scratch["report.html"], scratch["notes.html"]);
        using (FolderLock.TryTake(scratch.Folder))
            IsRefused(first, "another run");
        InProcess.RunInto(scratch.Folder, first);
        IsRefused(second, "--fresh");
        InProcess.RunInto(scratch.Folder, second, fresh: true);
        Assert.That(File.ReadAllText(scratch["notes.html"]), Is.EqualTo("mine"));
    }

    private static string Gearbox(string run) =>
        File.ReadAllText(Path.Combine(Scratch.Root, "jobs", "gearbox-assembly.toml")).Replace("jobs = 1e8", run, StringComparison.Ordinal);

    [Test]
    public void ARunThatStopsAgainAtOnceHasNotFallenBack()
    {
        using var scratch = new Scratch();
        var job = InProcess.Check(InProcess.Line(3, 1, "scrap = 0.1\n[run]\njobs = 2e4\nreplications = 400"));
        List<double> shares = [];
        while (InProcess.RunInto(scratch.Folder, job, stopAtOnce: true).Page is null)
            shares.Add(JsonNode.Parse(File.ReadAllText(scratch["status.json"]))?["progress"].AsNumber() ?? -1);
        Assert.That(shares, Is.Ordered.And.Some.Positive);
    }
}
