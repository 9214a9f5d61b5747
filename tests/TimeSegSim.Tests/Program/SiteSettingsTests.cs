using TimeSegSim.Cluster.Slurm;

namespace TimeSegSim.Tests.Program;

/// <summary>Submitting where a site and its users have settings of their own, with scripts in the place of SLURM's commands.</summary>
internal sealed class SiteSettingsTests
{
    private const string Submit = "timesegsim submit job.toml --cluster cluster.toml --out out";

    [Test]
    public void AJobIsAskedForAsWrittenAndFollowedOnItsOwnCluster()
    {
        using var site = Site("partition = \"chosen\"\nmemory_per_cpu = \"1G\"\nsbatch = [\"--comment='a b' --qos=long # why\"]",
            "printf '%s\\n' \"$@\" >>asked; env | grep ^SBATCH_ >>asked; echo 'Welcome'; echo '4711;other'");
        Run(site, $"export SBATCH_ACCOUNT=ours SBATCH_MEM_PER_NODE=9G SBATCH_ARRAY_INX=1-9 SQUEUE_USERS=none; {Submit}; "
            + $"timesegsim status out >status; ! {Submit}");
        string[] asked = File.ReadAllLines(site["asked"]);
        Assert.That(asked, Is.SupersetOf(["--partition=chosen", "--mem-per-cpu=1G", "--comment=a b", "--qos=long", "--requeue",
            $"--output={site["out"]}/slurm.log"]));
        Assert.That(asked.Where(line => line.StartsWith("SBATCH_", StringComparison.Ordinal) || line == "--parsable"),
            Is.EqualTo(["--parsable", "SBATCH_ACCOUNT=ours"]));
        Assert.That(File.ReadAllText(site["status"]), Does.Contain("running as SLURM job 4711 on other"));
    }

    [Test]
    public void OfManySubmitsAtOnceOneIsSent()
    {
        using var site = Site("", "echo sent >>asked; echo '4711;other'");
        Run(site, $"for _ in 1 2 3 4 5; do {Submit} & done; wait");
        Assert.That(File.ReadAllLines(site["asked"]), Has.Length.EqualTo(1));
    }

    [Test]
    public void AJobThatStartsBeforeSbatchReturnsWaitsAndRuns()
    {
        using var site = Site("",
            "(bash \"${@: -1}\"; touch ended) >log 2>&1 </dev/null & until [ -e started ]; do sleep 0.1; done; sleep 2; echo 4711");
        Script(site, "srun", "shift 3; touch started; exec \"$@\"");
        Run(site, $"{Submit}; until [ -e ended ]; do sleep 0.1; done; timesegsim status out >status");
        Assert.That(File.ReadAllText(site["status"]), Does.StartWith("done"), File.ReadAllText(site["log"]));
    }

    [TestCase("memory = \"4G\"\nmemory_per_cpu = \"1G\"", "memory and memory_per_cpu")]
    [TestCase("memory = \"4G\"\nsbatch = [\"--mem-per-cpu 1G\"]", "memory and sbatch's --mem-per-cpu")]
    public void TwoWaysOfAskingForMemoryAreRefused(string cluster, string words)
    {
        using var site = Site(cluster, "touch asked");
        Run(site, $"{Submit} 2>said || [ $? = 2 ]");
        Assert.That(File.ReadAllText(site["said"]), Does.Contain(words).And.Contain("cluster.toml:2"));
        Assert.That(site["asked"], Does.Not.Exist);
    }

    [Test]
    public void ADirectiveIsSplitAsSbatchSplitsIt() =>
        Assert.That(BatchScript.Words("""-C "a&b"  --comment='x # y' --output="p \"q\".log" '' # no more"""),
            Is.EqualTo(["-C", "a&b", "--comment=x # y", "--output=p \"q\".log", ""]));

    private static Scratch Site(string cluster, string sbatch)
    {
        var site = new Scratch();
        site.Write("job.toml", InProcess.Line(2, 1, "[run]\njobs = 1e4"));
        site.Write("cluster.toml", cluster);
        Script(site, "sbatch", sbatch);
        Script(site, "squeue", "[[ -z $SQUEUE_USERS && $* = *--clusters=other* ]] && printf 'CLUSTER: other\\nRUNNING None\\n'; exit 0");
        return site;
    }

    private static void Script(Scratch site, string name, string body) =>
        Shell.Run(site.Folder, "chmod", "+x", site.Write(name, $"#!/bin/bash\n{body}\n")).Expect(0);

    private static void Run(Scratch site, string commands) =>
        Shell.Run(site.Folder, "bash", "-ec", $"PATH=$PWD:$0:$PATH\n{commands}", Path.GetDirectoryName(Shell.Program) ?? "").Expect(0);
}
