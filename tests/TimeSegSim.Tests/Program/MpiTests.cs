using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Tests.Program;

internal sealed class MpiTests
{
    private static readonly string[] Mpich = ["mpirun.mpich"],
        OpenMpi = ["mpirun.openmpi", "--oversubscribe", "--bind-to", "none"];

    [TestCase("mpich", 3, "horizon = 1e7")]
    [TestCase("mpich", 32, "horizon = 2e5\nwarmup = 0", "--segments", "300")]
    [TestCase("mpich", 3, "jobs = 2e4\nreplications = 100\n[sweep]\n\"line.buffer\" = [1, 2, 3, 4, 5]")]
    [TestCase("openmpi", 4, "jobs = 1e5\nengine = \"recursion\"", "--segments", "50")]
    public void RanksGiveTheSequentialBytes(string family, int ranks, string run, params string[] flags)
    {
        string[] launcher = family == "mpich" ? Mpich : OpenMpi;
        Shell.Need(launcher[0]);
        using var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(10, 20, $"[run]\n{run}"));

        // The cache is empty, so Open MPI's ranks all build the shim at once.
        var ended = Shell
            .Run(
                scratch.Folder,
                [
                    "env",
                    $"XDG_CACHE_HOME={scratch["cache"]}",
                    .. launcher,
                    "-n",
                    $"{ranks}",
                    Shell.Program,
                    "run",
                    "job.toml",
                    "--out",
                    "out",
                    .. flags,
                ]
            )
            .Expect(0);
        Assert.That(ended.Error, Does.Not.Contain("yaksa"));
        AssertSequentialBytes(scratch, ranks);
    }

    [Test]
    public void OnlyRankZeroNeedsTheFiles()
    {
        Shell.Need(Mpich);
        using Scratch scratch = new(),
            elsewhere = new();
        scratch.Write("times.csv", "t\n1\n2\n4");
        scratch.Write(
            "job.toml",
            InProcess.Line(3, 1, "[run]\njobs = 1e4\nreplications = 500", "{ dist = \"empirical\", file = \"times.csv\" }")
        );
        string[] run = [Shell.Program, "run", "job.toml", "--out", "out"];
        Shell
            .Run(scratch.Folder, [.. Mpich, "-n", "1", "-wdir", scratch.Folder, .. run, ":", "-n", "1", "-wdir", elsewhere.Folder, .. run])
            .Expect(0);
        Assert.That(Directory.GetFileSystemEntries(elsewhere.Folder), Is.Empty);
        AssertSequentialBytes(scratch, 2);
    }

    [Test]
    [Category("Slow")]
    public void AKilledRankEndsTheJobAndItResumesOnOtherRanks()
    {
        Shell.Need(Mpich);
        using var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(4, 2, "[run]\njobs = 1e5\nreplications = 300\nengine = \"event-list\""));
        using var run = new Shell(
            scratch.Folder,
            [.. Mpich, "-n", "3", Shell.Program, "run", "job.toml", "--out", "out", "--checkpoint-every", "0s"]
        );
        Shell.Await(() => File.Exists(scratch["out/checkpoint.bin"]), "a checkpoint");
        Shell.Signal(Shell.Ranks(run.Id)[^1], "KILL");
        Assert.That((run.Wait().Exit != 0, File.Exists(scratch["out/result.json"])), Is.EqualTo((true, false)));
        Assert.That(
            Shell
                .Run(scratch.Folder, Shell.Program, "run", "job.toml", "--out", "out", "--ranks", "2", "--max-time", "0s")
                .Expect(75)
                .Error,
            Does.Contain("Resuming")
        );
        Shell.Run(scratch.Folder, Shell.Program, "run", "job.toml", "--out", "out", "--ranks", "2").Expect(0);
        AssertSequentialBytes(scratch, 2);
    }

    [Test]
    public void AFailureOnAnotherRankEndsTheJobWithItsCause()
    {
        Shell.Need(Mpich);
        using var scratch = new Scratch();
        scratch.Write(
            "job.toml",
            "kind = \"compare\"\n"
                + InProcess.Line(
                    2,
                    1,
                    "[run]\nhorizon = 99\nreplications = 2\n[compare]\nmeasure = \"flow_time\"\nalternatives = [{ set = { "
                        + "run.horizon = 1e-6 } }]"
                )
        );
        var ended = Shell
            .Run(scratch.Folder, [.. Mpich, "-n", "2", Shell.Program, "run", "job.toml", "--out", "out", "--threads", "1"])
            .Expect(1);
        Assert.That(ended.Error, Does.Contain("on rank 1: a replication has no flow_time"));
        Assert.That(File.ReadAllText(scratch["out/run.log"]), Does.Contain("on rank 1"));
    }

    [Test]
    public void BadInputAndTheWrongLauncherAreErrorsAndNeverSeparateRuns()
    {
        Shell.Need(Mpich[0], OpenMpi[0]);
        using var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(3, 1, "[run]\nhorizon = 1e4"));
        Assert.That(
            Shell
                .Run(scratch.Folder, [.. Mpich, "-n", "3", Shell.Program, "run", "job.toml", "--set", "line.buffer=-1"])
                .Expect(2)
                .Error.Trim()
                .Split('\n'),
            Has.Length.EqualTo(1)
        );
        Assert.That(
            Shell
                .Run(scratch.Folder, ["env", "TIMESEGSIM_MPI=mpich", .. OpenMpi, "-n", "2", Shell.Program, "run", "job.toml"])
                .Expect(1)
                .Error,
            Does.Contain("different MPIs")
        );
        Assert.That(Directory.Exists(scratch["results"]), Is.False);
    }

    [Test]
    [Category("Slow")]
    public void SpeedupConfirmsTheResultAndNeverPassesOffOversubscription()
    {
        Shell.Need(Mpich[0], "taskset");
        using var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(5, 2, "[run]\nhorizon = 2e7"));
        Shell
            .Run(
                scratch.Folder,
                "taskset",
                "-c",
                "0",
                Shell.Program,
                "speedup",
                "job.toml",
                "--out",
                "out",
                "--ranks",
                "2",
                "--repeats",
                "1"
            )
            .Expect(0);
        var point = ResultJson.Parse(new ResultFile(scratch["out/result.json"]).Points().Single());
        Assert.That(
            point["strong"].Items().Select(row => (row["oversubscribed"].IsTrue(), row["speedup"] is null)),
            Is.EqualTo(new[] { (false, false), (true, true) })
        );
        Assert.That(
            (point["identical_results"].IsTrue(), point["weak"].Items().Count, (point["prediction"]?[12]?["ranks"]).AsNumber()),
            Is.EqualTo((true, 2, 4096.0))
        );
        Assert.That(File.ReadAllText(scratch["out/speedup.csv"]), Does.Contain("karp_flatt").And.Contain("predicted,4096"));
    }

    internal static void AssertSequentialBytes(Scratch scratch, int ranks)
    {
        Shell.Run(scratch.Folder, Shell.Program, "run", "job.toml", "--out", "plain", "--segments", "1").Expect(0);
        Assert.That(ResultJson.Parse(File.ReadAllBytes(scratch["out/run.json"]))["ranks"].AsNumber(), Is.EqualTo(ranks));
        Assert.That(File.ReadAllBytes(scratch["out/result.json"]), Is.EqualTo(File.ReadAllBytes(scratch["plain/result.json"])));
    }
}
