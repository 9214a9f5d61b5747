namespace TimeSegSim.Tests.Program;

internal sealed class SlurmTests : PrivateSlurm
{
    [TestCase("mpich")]
    [TestCase("openmpi")]
    public void AJobOverBothNodesGivesTheSequentialBytesFromItsFrozenFiles(string mpi)
    {
        string folder = $"it's \"{mpi}\" 100%j $(touch ran)",
            job = Files.Write(
                $"{mpi}.toml",
                InProcess.Line(4, 2, "[run]\njobs = 3e6", "{ dist = \"empirical\", file = \"my times.csv\" }")
            );
        Files.Write("my times.csv", "t\n1\n2\n4");
        OnCluster(Shell.Program, "run", job, "--out", $"plain-{mpi}", "--segments", "1", "--set", "seed=7").Expect(0);
        string id = OnCluster("env", "SBATCH_EXPORT=NONE", "SBATCH_NO_REQUEUE=1", "SBATCH_OUTPUT=/dev/null", "SBATCH_ARRAY_INX=1-2",
            "SBATCH_WAIT=1",
            Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", folder, "--mpi", mpi, "--set", "seed=7").Expect(0)
                .Output.Split(' ', '.')[3];
        File.Delete(job);
        File.Delete(Files["my times.csv"]);
        AwaitEnd(id);
        Assert.That(Status(folder), Does.StartWith("done"), File.ReadAllText(Files[$"{folder}/slurm.log"]));
        Assert.That(File.ReadAllText(Files[$"{folder}/run.json"]), Does.Contain("\"ranks\": 2"));
        Assert.That(
            File.ReadAllBytes(Files[$"{folder}/result.json"]),
            Is.EqualTo(File.ReadAllBytes(Files[$"plain-{mpi}/result.json"]))
        );
        Assert.That(File.Exists(Files["ran"]), Is.False);
    }

    [Test]
    public void ACancelledJobIsNotRequeued()
    {
        string id = Submit(Files.Write("cancelled.toml", InProcess.Line(5, 2, Slow)), "cancelled", "--checkpoint-every", "0s");
        Shell.Await(() => File.Exists(Files["cancelled/checkpoint.bin"]), "a checkpoint");
        OnCluster("scancel", id).Expect(0);
        AwaitEnd(id);
        Assert.That(Status("cancelled"), Does.StartWith("stopped"));
    }

    [Test]
    public void SlurmsOwnRefusalReachesTheUser() =>
        Assert.That(
            OnCluster(
                    Shell.Program,
                    "submit",
                    Files.Write("refused.toml", InProcess.Line(2, 2, Slow)),
                    "--cluster",
                    "cluster.toml",
                    "--partition",
                    "nowhere"
                )
                .Expect(1)
                .Error,
            Does.Contain("invalid partition")
        );

    [Test]
    [Category("Slow")]
    public void SpeedupCanBeSubmitted()
    {
        string job = Files.Write("scaling.toml", InProcess.Line(4, 2, "[run]\njobs = 1e4\nreplications = 64"));
        Assert.That(
            OnCluster(Shell.Program, "submit", job, "--cluster", "cluster.toml", "--speedup", "--wait").Expect(0).Output,
            Does.Contain("2 × 1")
        );
    }
}
