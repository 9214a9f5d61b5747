namespace TimeSegSim.Tests.Program;

internal sealed class BatchScriptTests
{
    private static IEnumerable<string> ClusterFiles =>
        Directory.GetFiles(Path.Combine(Scratch.Root, "cluster-configs")).Select(path => Path.GetFileName(path)).Order();

    [TestCaseSource(nameof(ClusterFiles))]
    public void EveryClusterFileGivesAScriptThatPassesShellcheck(string name)
    {
        Shell.Need("shellcheck");
        using var scratch = new Scratch();
        string job = scratch.Write("it's \"$(my)\" 100% `job`.toml", InProcess.Line(3, 1, "[run]\nhorizon = 1e4"));
        foreach (string[] more in new string[][] { [], ["--speedup"] })
        {
            string script = Shell
                .Run(
                    scratch.Folder,
                    [
                        Shell.Program,
                        "submit",
                        job,
                        "--cluster",
                        Path.Combine(Scratch.Root, "cluster-configs", name),
                        "--dry-run",
                        "--nodes",
                        "3",
                        .. more,
                    ]
                )
                .Expect(0)
                .Output;
            Assert.That(script, Does.StartWith("#!/bin/bash").And.Contain("--nodes=3\n"));
            Shell.Run(scratch.Folder, "shellcheck", scratch.Write("job.sh", script)).Expect(0);
        }
        Assert.That(Directory.Exists(scratch["results"]), Is.False);
    }

    [TestCase("partition = \"a\\nid\"")]
    [TestCase("account = \"a; id\"")]
    [TestCase("sbatch = [\"--qos=a\\nid\"]")]
    [TestCase("time = \"soon\"")]
    [TestCase("node = 2")]
    [TestCase("", "--out", "a\nid")]
    public void WhatCannotBeQuotedIsRefused(string cluster, params string[] flags)
    {
        using var scratch = new Scratch();
        string job = scratch.Write("job.toml", InProcess.Line(3, 1, "[run]\nhorizon = 1e4"));
        Assert.That(
            Shell
                .Run(
                    scratch.Folder,
                    [Shell.Program, "submit", job, "--cluster", scratch.Write("cluster.toml", cluster), "--dry-run", .. flags]
                )
                .Expect(2)
                .Output,
            Is.Empty
        );
    }
}
