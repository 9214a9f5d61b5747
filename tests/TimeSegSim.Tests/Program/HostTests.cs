namespace TimeSegSim.Tests.Program;

/// <summary>Ranks on three hosts that talk TCP; see hosts.sh.</summary>
[Category("Slow")]
[TestFixture("mpirun.mpich -hosts h1,h2,h3")]
[TestFixture("mpirun.openmpi --bind-to none --host h1,h2,h3")]
internal sealed class HostTests(string launcher)
{
    private const string LongRun = "[run]\njobs = 3e7\nengine = \"recursion\"",
        Sweep = "[run]\nhorizon = 2e4\nreplications = 200\n[sweep]\n\"line.buffer\" = [1, 2, 3, 4, 5]";

    private string Run => $"{launcher} -n 3 \"$0\" run job.toml --out out";

    [SetUp]
    public void NeedNamespaces()
    {
        Shell.Need(launcher.Split(' ')[0], "ip", "tc");
        Shell.NeedRoot("a bridge of network namespaces");
    }

    [TestCase(LongRun)]
    [TestCase(Sweep)]
    public void HostsOfDifferentWidthsAndCoresGiveTheSequentialBytes(string run)
    {
        using var scratch = Job(run);
        OnHosts(scratch, Run).Expect(0);
        int widest = (int)VectorWidths.Widest;
        Assert.That(
            File.ReadAllText(scratch["out/run.log"]),
            Does.Contain($"on h1: 1 threads, {widest}-bit")
                .And.Contain("on h2: 2 threads, 128-bit")
                .And.Contain($"on h3: 3 threads, {Math.Min(256, widest)}-bit")
                .And.Not.Contain("in 0.00 s of thread time")
        );
        MpiTests.AssertSequentialBytes(scratch, 3);
    }

    /// <summary>The link's queue holds each full packet for a twentieth of a second.</summary>
    [Test]
    public void ADelayedLinkOnlySlowsTheRun()
    {
        using var scratch = Job(LongRun);
        var ended = OnHosts(scratch, "tc qdisc add dev to-h3 root tbf rate 240kbit burst 1600 latency 10s\n"
            + "tc -n h3 qdisc add dev eth0 root tbf rate 240kbit burst 1600 latency 10s\n"
            + $"{Run} --rank-timeout 10s\ntc -s -n h3 qdisc show dev eth0").Expect(0);
        Assert.That(ended.Output, Does.Match("overlimits [1-9]"), "No packet was held up.");
        MpiTests.AssertSequentialBytes(scratch, 3);
    }

    [Test]
    public void ACutLinkEndsTheRunWithItsHostsNameAndItResumes()
    {
        using var scratch = Job(LongRun.Replace("3e7", "3e8", StringComparison.Ordinal));

        // What a launcher does about a host that it cannot reach is its own affair, so only our ranks are waited for.
        OnHosts(scratch, $"{Run} --rank-timeout 4s --checkpoint-every 0s &\n"
            + "until [ -f out/checkpoint.bin ]; do sleep 0.05; done\nip link set to-h3 down\n"
            + "while grep -qs '(timesegsim) [^Z]' /proc/[0-9]*/stat; do sleep 0.2; done").Expect(0);
        Assert.That(File.ReadAllText(scratch["out/run.log"]), Does.Contain("rank 2 on h3 has not answered for 4 s"));
        Assert.That(OnHosts(scratch, Run).Expect(0).Error, Does.Contain("Resuming"));
        MpiTests.AssertSequentialBytes(scratch, 3);
    }

    private static Scratch Job(string run)
    {
        var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(5, 3, run));
        return scratch;
    }

    private static Ended OnHosts(Scratch scratch, string script) =>
        Shell.Run(scratch.Folder, Path.Combine(Scratch.Root, "tests", "hosts.sh"), "bash", "-ec", script, Shell.Program);
}
