using System.Diagnostics;

namespace TimeSegSim.Tests.Program;

/// <summary>Against a real SLURM of two nodes, in a network namespace of its own.</summary>
internal sealed class SlurmTests : IDisposable
{
    private const string Slow = "[run]\njobs = 1e5\nreplications = 1500\nengine = \"event-list\"";
    private readonly Scratch scratch = new();
    private Process? cluster;

    [OneTimeSetUp]
    public void StartCluster()
    {
        Shell.Need("slurmctld", "slurmd", "sbatch", "munged", "ip", "mpirun.mpich", "mpirun.openmpi");
        Shell.SkipUnless(
            Environment.IsPrivilegedProcess && Shell.Run(".", "unshare", "--net", "true").Exit == 0,
            "the private SLURM cluster needs root."
        );
        cluster = Process.Start(
            new ProcessStartInfo("unshare", ["--net", Path.Combine(Scratch.Root, "tests", "slurm-cluster.sh"), scratch.Folder])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        );
        Assert.That(cluster?.StandardOutput.ReadLine(), Is.EqualTo("ready"));
        scratch.Write("cluster.toml", "nodes = 2\ntime = \"10\"");
    }

    [TestCase("mpich")]
    [TestCase("openmpi")]
    public void AJobOverBothNodesGivesTheSequentialBytesFromItsFrozenFiles(string mpi)
    {
        string folder = $"it's \"{mpi}\" 100%j $(touch ran)",
            job = scratch.Write(
                $"{mpi}.toml",
                InProcess.Line(4, 2, "[run]\njobs = 3e6", "{ dist = \"empirical\", file = \"my times.csv\" }")
            );
        scratch.Write("my times.csv", "t\n1\n2\n4");
        OnCluster(Shell.Program, "run", job, "--out", $"plain-{mpi}", "--segments", "1", "--set", "seed=7").Expect(0);
        string id = OnCluster("env", "SBATCH_EXPORT=NONE", "SBATCH_NO_REQUEUE=1", "SBATCH_OUTPUT=/dev/null", "SBATCH_ARRAY_INX=1-2",
            "SBATCH_WAIT=1",
            Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", folder, "--mpi", mpi, "--set", "seed=7").Expect(0)
                .Output.Split(' ', '.')[3];
        File.Delete(job);
        File.Delete(scratch["my times.csv"]);
        AwaitEnd(id);
        Assert.That(Status(folder), Does.StartWith("done"), File.ReadAllText(scratch[$"{folder}/slurm.log"]));
        Assert.That(File.ReadAllText(scratch[$"{folder}/run.json"]), Does.Contain("\"ranks\": 2"));
        Assert.That(
            File.ReadAllBytes(scratch[$"{folder}/result.json"]),
            Is.EqualTo(File.ReadAllBytes(scratch[$"plain-{mpi}/result.json"]))
        );
        Assert.That(File.Exists(scratch["ran"]), Is.False);
    }

    [Test]
    [Category("Slow")]
    public void SignalledAJobRequeuesItselfAndAfterLosingARankItResumes()
    {
        string job = scratch.Write("slow.toml", InProcess.Line(4, 2, Slow)),
            id = Submit(job, "slow", "--checkpoint-every", "0s");
        Shell.Await(() => File.Exists(scratch["slow/checkpoint.bin"]), "a checkpoint");
        OnCluster("scancel", "--signal=USR1", id).Expect(0);
        Shell.Await(() => Status("slow").StartsWith("queued", StringComparison.Ordinal), "the requeue");
        Assert.That(
            OnCluster(Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", "slow").Expect(2).Error,
            Does.Contain("already queued")
        );

        var stoppedAt = File.GetLastWriteTimeUtc(scratch["slow/checkpoint.bin"]);
        Shell.Await(() => File.GetLastWriteTimeUtc(scratch["slow/checkpoint.bin"]) > stoppedAt, "the second start");
        Shell.Signal(RanksWritingTo(scratch["slow"])[^1], "KILL");
        AwaitEnd(id);
        Assert.That(Status("slow"), Does.StartWith("failed"));

        Assert.That(
            OnCluster(Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", "slow", "--wait").Expect(0).Output,
            Does.Contain("resumed from a checkpoint")
        );
        OnCluster(Shell.Program, "run", job, "--out", "slow-plain").Expect(0);
        Assert.That(File.ReadAllBytes(scratch["slow/result.json"]), Is.EqualTo(File.ReadAllBytes(scratch["slow-plain/result.json"])));
        Assert.That(File.ReadAllText(scratch["slow/slurm.log"]), Does.Contain("start 1").And.Contain("start 2").And.Contain("Stopped at"));
    }

    [Test]
    public void ACancelledJobIsNotRequeued()
    {
        string id = Submit(scratch.Write("cancelled.toml", InProcess.Line(5, 2, Slow)), "cancelled", "--checkpoint-every", "0s");
        Shell.Await(() => File.Exists(scratch["cancelled/checkpoint.bin"]), "a checkpoint");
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
                    scratch.Write("refused.toml", InProcess.Line(2, 2, Slow)),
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
    public void SpeedupCanBeSubmitted()
    {
        string job = scratch.Write("scaling.toml", InProcess.Line(4, 2, "[run]\njobs = 1e4\nreplications = 64"));
        Assert.That(
            OnCluster(Shell.Program, "submit", job, "--cluster", "cluster.toml", "--speedup", "--wait").Expect(0).Output,
            Does.Contain("2 × 1")
        );
    }

    public void Dispose()
    {
        cluster?.StandardInput.Close();
        cluster?.WaitForExit();
        cluster?.Dispose();
        scratch.Dispose();
    }

    /// <summary>slurmstepd leaves its parent, so our ranks are known by the temporary folder on their command line.</summary>
    private static List<int> RanksWritingTo(string folder) =>
        [
            .. Directory
                .GetDirectories("/proc")
                .Where(process =>
                {
                    try
                    {
                        return File.ReadAllText($"{process}/comm").Trim() == "timesegsim"
                            && File.ReadAllText($"{process}/cmdline").Split('\0').Contains(folder);
                    }
                    catch (IOException)
                    {
                        return false;
                    }
                })
                .Select(process => int.Parse(Path.GetFileName(process))),
        ];

    private Ended OnCluster(params string[] command) =>
        Shell.Run(
            scratch.Folder,
            [
                "nsenter",
                $"--target={cluster?.Id}",
                "--net",
                "env",
                $"SLURM_CONF={scratch["slurm.conf"]}",
                $"XDG_CACHE_HOME={scratch["cache"]}",
                "OMPI_MCA_btl=self,tcp",
                "OMPI_MCA_btl_tcp_if_include=lo",
                .. command,
            ]
        );

    private string Submit(string job, string folder, params string[] flags) =>
        OnCluster([Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", folder, .. flags])
            .Expect(0)
            .Output.Split('.')[0]
            .Split(' ')[^1];

    private string Status(string folder) => OnCluster(Shell.Program, "status", folder).Expect(0).Output;

    private void AwaitEnd(string id) =>
        Shell.Await(() => OnCluster("squeue", "--noheader", $"--jobs={id}").Output == "", $"the end of job {id}");
}
