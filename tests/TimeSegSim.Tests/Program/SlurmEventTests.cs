using TimeSegSim.Cluster.Workers;

namespace TimeSegSim.Tests.Program;

/// <summary>What happens to jobs on a busy cluster.</summary>
[Category("Slow")]
internal sealed class SlurmEventTests : PrivateSlurm
{
    [Test]
    public void SignalledAJobRequeuesItselfAndAfterLosingARankItResumes()
    {
        string job = Files.Write("slow.toml", InProcess.Line(4, 2, Slow)),
            id = Submit(job, "slow", "--checkpoint-every", "0s");
        Shell.Await(() => File.Exists(Files["slow/checkpoint.bin"]), "a checkpoint");
        OnCluster("scancel", "--signal=USR1", id).Expect(0);
        Shell.Await(() => Status("slow").StartsWith("queued", StringComparison.Ordinal), "the requeue");
        Assert.That(
            OnCluster(Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", "slow").Expect(2).Error,
            Does.Contain("already queued")
        );

        var stoppedAt = File.GetLastWriteTimeUtc(Files["slow/checkpoint.bin"]);
        Shell.Await(() => File.GetLastWriteTimeUtc(Files["slow/checkpoint.bin"]) > stoppedAt, "the second start");
        Shell.Signal(RanksWritingTo(Files["slow"])[^1], "KILL");
        AwaitEnd(id);
        Assert.That(Status("slow"), Does.StartWith("failed"));

        Assert.That(
            OnCluster(Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", "slow", "--wait").Expect(0).Output,
            Does.Contain("resumed from a checkpoint")
        );
        OnCluster(Shell.Program, "run", job, "--out", "slow-plain").Expect(0);
        Assert.That(File.ReadAllBytes(Files["slow/result.json"]), Is.EqualTo(File.ReadAllBytes(Files["slow-plain/result.json"])));
        Assert.That(File.ReadAllText(Files["slow/slurm.log"]), Does.Contain("start 1").And.Contain("start 2").And.Contain("Stopped at"));
    }

    /// <summary>SLURM requeues the first two itself. The third is warned, and requeues itself before it can be cancelled.</summary>
    [TestCase("main")]
    [TestCase("graceful")]
    [TestCase("cancelling")]
    public void APreEmptedJobResumesToTheSequentialBytes(string partition)
    {
        string job = Files.Write($"{partition}.toml", InProcess.Line(4, 2, Slow)),
            id = Submit(job, partition, "--partition", partition, "--checkpoint-every", "1s");
        Shell.Await(() => File.Exists(Files[$"{partition}/checkpoint.bin"]), "a checkpoint");
        OnCluster("sbatch", "--partition=urgent", "--nodes=2", "--wait", "--output=/dev/null", "--wrap=true").Expect(0);
        AwaitEnd(id);
        Assert.That(Log(partition), Does.Contain("start 2").And.Contain("Resuming"));
        AssertPlainBytes(job, partition);
    }

    [Test]
    public void AtItsTimeLimitAJobSavesItsWorkAndIsQueuedAgain()
    {
        string id = Submit(Files.Write("endless.toml", InProcess.Line(4, 2, "[run]\nhorizon = 1e12")), "endless", "--time", "1");
        Shell.Await(() => Log("endless").Contains("Resuming", StringComparison.Ordinal), "the second start");
        OnCluster("scancel", id).Expect(0);
        AwaitEnd(id);
        Assert.That(Log("endless"), Does.Contain("Stopped at").And.Not.Contain("DUE TO TIME LIMIT"));
    }

    /// <summary>Every start of ours takes a step, so the stall is staged: an srun that says that the second start took none.</summary>
    [Test]
    public void AStartThatMadeNoProgressIsNotRequeued()
    {
        Directory.CreateDirectory(Files["bin"]);
        Files.Write("bin/srun", $"#!/bin/bash\n{Tool.Find("srun")} \"$@\"\n[ -z \"$SLURM_RESTART_COUNT\" ] || echo 75 stalled "
            + ">stalled/.outcome\n");
        Shell.Run(Files.Folder, "chmod", "+x", "bin/srun").Expect(0);
        OnCluster("env", $"PATH={Files["bin"]}:{Environment.GetEnvironmentVariable("PATH")}", Shell.Program, "submit",
            Files.Write("stalled.toml", InProcess.Line(6, 2, Slow)), "--cluster", "cluster.toml", "--out", "stalled", "--max-time", "0s",
                "--wait")
            .Expect(75);
        Assert.That(Log("stalled"), Does.Contain("start 2").And.Contain("without progress, so not requeued").And.Not.Contain("start 3"));
    }

    [Test]
    public void AJobThatSlurmSuspendsForLongerThanTheTimeoutGoesOn()
    {
        string job = Files.Write("suspended.toml", InProcess.Line(4, 2, Slow)),
            id = Submit(job, "suspended", "--checkpoint-every", "0s", "--rank-timeout", "4s");
        Shell.Await(() => File.Exists(Files["suspended/checkpoint.bin"]), "a checkpoint");
        OnCluster("scontrol", "suspend", id).Expect(0);
        Thread.Sleep(10_000);
        Assert.That(RanksWritingTo(Files["suspended"]).Select(rank => File.ReadAllText($"/proc/{rank}/stat").Split(' ')[2]),
            Is.EqualTo(new[] { "T", "T" }));
        OnCluster("scontrol", "resume", id).Expect(0);
        AwaitEnd(id);
        AssertPlainBytes(job, "suspended");
    }

    [TestCase("mpich")]
    [TestCase("openmpi")]
    public void AUserWhoIsNotRootAndCannotWriteAtHomeRunsAJob(string mpi)
    {
        string job = Files.Write($"user-{mpi}.toml", InProcess.Line(4, 2, "[run]\njobs = 3e6")),
            folder = $"work/{mpi}";
        Shell.Run(Files.Folder, "bash", "-ec", "mkdir -p home work; cp -Rn \"$0/lib\" .; chmod 755 . home; chown nobody work",
            Path.Combine(Scratch.Root, "dist")).Expect(0);
        OnCluster("setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups", "env", "-u", "XDG_CACHE_HOME", $"HOME={Files["home"]}",
            Files["lib/timesegsim"], "submit", job, "--cluster", "cluster.toml", "--out", folder, "--mpi", mpi, "--wait").Expect(0);
        Assert.That(Shell.Run(Files.Folder, "stat", "--format=%U", $"{folder}/result.json").Output.Trim(), Is.EqualTo("nobody"));
        Assert.That(File.ReadAllText(Files[$"{folder}/run.json"]), Does.Contain("\"ranks\": 2"));
        AssertPlainBytes(job, folder);
    }

    private string Log(string folder) => File.Exists(Files[$"{folder}/slurm.log"]) ? File.ReadAllText(Files[$"{folder}/slurm.log"]) : "";

    private void AssertPlainBytes(string job, string folder)
    {
        Assert.That(Status(folder), Does.StartWith("done"), Log(folder));
        string plain = OnCluster(Shell.Program, "run", job, "--json").Expect(0).Output;
        Assert.That(File.ReadAllText(Files[$"{folder}/result.json"]), Is.EqualTo(plain));
    }
}
