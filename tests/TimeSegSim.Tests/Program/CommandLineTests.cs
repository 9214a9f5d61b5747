using System.Text.RegularExpressions;

namespace TimeSegSim.Tests.Program;

internal sealed partial class CommandLineTests
{
    /// <summary>Sequential, so that it lasts some seconds and has many rounds.</summary>
    private static readonly string Slow = InProcess.Line(4, 2, "[run]\njobs = 6e7\nengine = \"event-list\"");

    [TestCase(0, "--help")]
    [TestCase(0, "--version")]
    [TestCase(0, "doctor")]
    [TestCase(0, "check", "job.toml")]
    [TestCase(2, "run", "jbo.toml")]
    [TestCase(2, "run", "job.toml", "--threads", "0")]
    [TestCase(2, "run", "job.toml", "--max-time", "5")]
    [TestCase(2, "run", "job.toml", "--segmnets", "5")]
    [TestCase(2, "new", "simulate", "job.toml")]
    [TestCase(2, "report", ".")]
    [TestCase(2, "status", ".")]
    public void CommandsAnswerOrRefuseWithoutDoingWork(int exit, params string[] arguments)
    {
        using var scratch = new Scratch();
        scratch.Write("job.toml", Slow);
        var ended = Shell.Run(scratch.Folder, [Shell.Program, .. arguments]).Expect(exit);
        Assert.That(exit == 0 ? ended.Output : ended.Error, Is.Not.Empty.And.Not.Contain("   at "));
        Assert.That(Directory.GetFileSystemEntries(scratch.Folder), Has.Length.EqualTo(1));
    }

    [Test]
    [Category("Slow")]
    public void StoppedByEachSignalAndThenKilledARunEndsWithTheSameBytes()
    {
        using var scratch = new Scratch();
        string job = scratch.Write("job.toml", Slow);
        string Status() => Shell.Run(scratch.Folder, Shell.Program, "status", "out").Expect(0).Output;
        foreach (string signal in new[] { "INT", "TERM", "USR1", "KILL" })
        {
            var before = File.GetLastWriteTimeUtc(scratch["out/checkpoint.bin"]);
            using var run = new Shell(
                scratch.Folder,
                "env",
                "--default-signal=INT",
                Shell.Program,
                "run",
                job,
                "--out",
                "out",
                "--checkpoint-every",
                "0s"
            );
            Shell.Await(() => File.GetLastWriteTimeUtc(scratch["out/checkpoint.bin"]) > before, "a checkpoint");
            Shell.Signal(run.Id, signal);
            var ended = run.Wait().Expect(signal == "KILL" ? 137 : 75);
            Assert.That(ended.Error.Contains("Stopping at a checkpoint"), Is.EqualTo(signal == "INT"));
            Assert.That(Status(), Does.StartWith(signal == "KILL" ? "failed" : "stopped"));
        }
        Shell.Run(scratch.Folder, Shell.Program, "run", job, "--out", "out").Expect(0);
        Shell.Run(scratch.Folder, Shell.Program, "run", job, "--out", "whole").Expect(0);
        Assert.That(Status(), Does.StartWith("done"));
        Assert.That(File.ReadAllText(scratch["out/run.json"]), Does.Contain("\"resumed\": true"));
        Assert.That(File.ReadAllBytes(scratch["out/result.json"]), Is.EqualTo(File.ReadAllBytes(scratch["whole/result.json"])));
    }

    [Test]
    public void AFullDiskLeavesTheLastGoodCheckpoint()
    {
        using var scratch = new Scratch();
        Shell.SkipUnless(Shell.Run(".", "unshare", "--mount", "true").Exit == 0, "a private file system needs root.");
        scratch.Write("job.toml", InProcess.Line(3, 1, "[run]\nhorizon = 1e4\n[sweep]\nseed = { from = 1, to = 300 }"));
        var ended = Shell
            .Run(
                scratch.Folder,
                "unshare",
                "--mount",
                "bash",
                "-c",
                """
                mkdir disk && mount -t tmpfs -o size=128k none disk || exit 9
                "$0" run job.toml --out disk/out --checkpoint-every 0s; [ $? = 1 ] || exit 8
                mount -o remount,size=20m disk && "$0" run job.toml --out disk/out && "$0" run job.toml --out whole && cmp disk/out/result.json whole/result.json
                """,
                Shell.Program
            )
            .Expect(0);
        Assert.That(ended.Error, Does.Contain("No space left").And.Contain("Resuming").And.Not.Contain("   at "));
    }

    [Test, Category("Slow")]
    public void TheTutorialsCommandsWork()
    {
        using var scratch = new Scratch();
        string tutorial = File.ReadAllText(Path.Combine(Scratch.Root, "docs", "tutorial.md"));
        var blocks = Block().Matches(tutorial);
        Assert.That(blocks, Has.Count.AtLeast(8));
        foreach (var (file, text) in blocks.Select(block => (block.Groups["file"].Value, block.Groups["text"].Value)))
        {
            if (file != "")
                scratch.Write(file, text);
            else
                Shell.Run(scratch.Folder, "bash", "-ec", $"PATH=$0:$PATH\n{text}", Path.GetDirectoryName(Shell.Program) ?? "").Expect(0);
        }
        Assert.That(Directory.GetFiles(scratch["results"], "report.html", SearchOption.AllDirectories), Has.Length.AtLeast(3));
    }

    [GeneratedRegex(@"(`(?<file>[\w.-]+)`:\n\n```(toml|csv)|```sh)\n(?<text>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();
}
