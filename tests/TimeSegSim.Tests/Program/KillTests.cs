using System.Diagnostics;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Program;

/// <summary>
/// SIGKILL at any moment, start-up and the writing of results included, changes no byte. Set KILL_ROUNDS for a longer run.
/// </summary>
internal sealed class KillTests
{
    private const int Killed = 137,
        KillsInRound = 4;

    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("KILL_ROUNDS"), out int count) ? count : 1;

    /// <summary>What makes each kind's template last a second or two.</summary>
    private static readonly Dictionary<string, string[]> Lengthened = new()
    {
        ["simulate"] = ["run.horizon=3e8"],
        ["coupling"] = ["line.stations=10", "run.replications=4e5"],
        ["solve"] = ["line.buffer=75"],
        ["schedule"] = ["run.jobs=2000", "run.replications=3000"],
        ["compare"] = ["run.replications=4000"],
        ["sensitivity"] = ["run.replications=150"],
        ["experiment"] = ["run.replications=1000"],
        ["optimize"] = ["optimize.observations=15000"],
        ["network"] = ["run.replications=200"],
        ["petri"] = ["sweep.petri.delays.cutting={ from = 1, to = 1000 }"],
    };

    private static IEnumerable<string> KindNames => Catalogue.All.Select(kind => kind.Name);

    [Test]
    public void ARealPlantEndsWithTheSameFiles() => KillAtRandom("jobs/gearbox-assembly.toml", ["run.jobs=1e7"]);

    [TestCaseSource(nameof(KindNames))]
    [Category("Slow")]
    public void EachKindEndsWithTheSameFiles(string kind) =>
        KillAtRandom($"src/TimeSegSim.Studies/Templates/{kind}.toml", Lengthened[kind]);

    [Category("Slow")]
    [TestCase("jobs/scrap-line.toml", "run.jobs=2e7")]
    [TestCase("jobs/pump-plant.toml", "run.precision=0.001")]
    [TestCase("jobs/bottling-line.toml", "run.horizon=1e8")]
    [TestCase("jobs/repair-shop.toml", "run.horizon=\"100000 d\"")]
    [TestCase("src/TimeSegSim.Studies/Templates/compare.toml", "run.precision=0.002")]
    [TestCase("src/TimeSegSim.Studies/Templates/optimize.toml", "optimize.target=0.77", "optimize.allocate.1.total=fewest")]
    public void EachKindOfPlantAndSearchEndsWithTheSameFiles(string job, params string[] settings) => KillAtRandom(job, settings);

    private static void KillAtRandom(string job, string[] settings)
    {
        using var scratch = new Scratch();
        string[] run =
        [
            Shell.Program,
            "run",
            Path.Combine(Scratch.Root, job),
            "--checkpoint-every",
            "0s",
            .. settings.SelectMany(setting => new[] { "--set", setting }),
        ];
        var clock = Stopwatch.StartNew();
        Shell.Run(scratch.Folder, [.. run, "--out", "whole"]).Expect(0);
        var length = clock.Elapsed;

        int kills = 0;
        Truth.ForSeeds(Rounds, random =>
        {
            for (int kill = 0; kill < KillsInRound; kill++)
            {
                // The first comes early, so that one lands however the machine's speed changes.
                double seconds = 0.01 + length.TotalSeconds * random.NextDouble() * (kill == 0 ? 0.2 : 0.7);
                var ended = Shell.Run(
                    scratch.Folder,
                    [
                        "timeout",
                        "--foreground",
                        "--preserve-status",
                        "--signal=KILL",
                        $"{seconds:F3}",
                        .. run,
                        "--out",
                        "out",
                        "--threads",
                        $"{random.Next(1, 4)}",
                    ]
                );
                Assert.That(ended.Exit, Is.AnyOf(0, Killed), ended.Error);
                Assert.That(ended.Error, Does.Not.Contain("damaged"));
                if (ended.Exit == Killed)
                    kills++;
            }

            Shell.Run(scratch.Folder, [.. run, "--out", "out"]).Expect(0);
            Shell
                .Run(scratch.Folder, "diff", "--brief", "--recursive", "--exclude=run.*", "--exclude=report.html", "whole", "out")
                .Expect(0);
            Directory.Delete(scratch["out"], recursive: true);
        });
        Assert.That(kills, Is.Positive);
    }
}
