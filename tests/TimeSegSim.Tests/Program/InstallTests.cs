using System.Runtime.InteropServices;

namespace TimeSegSim.Tests.Program;

[Category("Slow")]
internal sealed class InstallTests : IDisposable
{
    private readonly Scratch scratch = new();

    [OneTimeSetUp]
    public void PackAndInstall()
    {
        Shell.Need("git");

        // The repository is made from the files as they stand, so that uncommitted work is tested too.
        using var packing =
            new Shell(
                scratch.Folder,
                "bash",
                "-ec",
                """
                mkdir origin archive arm
                tar -C "$0" --exclude=./.git --exclude=./dist --exclude=./artifacts --exclude=./results -cf - . | tar -C origin -xf -
                git -C origin init -q && git -C origin add -A && git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm test
                git clone -q "file://$PWD/origin" checkout
                # Not built again: the program has just been built from the same files.
                mkdir checkout/dist && cp -RP "$0"/dist/{lib,timesegsim} checkout/dist && touch checkout/dist/.built
                checkout/build.sh install "$PWD/my prefix"
                checkout/build.sh pack
                [ -z "$(git -C checkout status --porcelain)" ]
                echo '<configuration><packageSources><clear/><add key="here" value="checkout/dist/packages"/></packageSources></configuration>' >only-here.config
                dotnet tool install TimeSegSim.Tool --tool-path tool --configfile only-here.config
                tar -C archive --strip-components=1 -xzf checkout/dist/packages/*-"$(uname -m)".tar.gz
                [ "$(uname -m)" = aarch64 ] || tar -C arm --strip-components=1 -xzf checkout/dist/packages/*-linux-arm64.tar.gz
                rm -rf checkout origin
                """,
                Scratch.Root
            );
        packing.Wait(minutes: 20).Expect(0);
    }

    [Test]
    public void TheToolTheArchiveAndAnInstallEachRunWithTheCheckoutGone()
    {
        string[] run = ["run", "archive/jobs/gearbox-assembly.toml", "--fresh"],
            withoutDotnet = ["env", "-i", "DOTNET_ROOT=/nowhere"];
        foreach (
            string[] program in new string[][]
            {
                [scratch["tool/timesegsim"]],
                [.. withoutDotnet, scratch["archive/timesegsim"]],
                [.. withoutDotnet, scratch["my prefix/bin/timesegsim"]],
            }
        )
        {
            Assert.That(Shell.Run(scratch.Folder, [.. program, .. run]).Expect(0).Output, Does.Contain("puts out 50.5"));
        }
    }

    [TestCase("transfer-line", "run.horizon=1e6")]
    [TestCase("transfer-line", "run.horizon=1e5", "run.engine=\"recursion\"")]
    [TestCase("transfer-line", "run.horizon=1e4", "run.engine=\"event-list\"")]
    [TestCase("bottling-line", "run.horizon=1e7")]
    [TestCase("gearbox-assembly", "run.jobs=2e5")]
    [TestCase("pallet-loop", "run.jobs=2e4")]
    [TestCase("scrap-line", "run.jobs=1e5")]
    [TestCase("pump-plant", "run.precision=0.01")]
    [TestCase("repair-shop", "run.horizon=\"500 d\"")]
    public void TheArmArchiveGivesTheSameBytesUnderEmulation(string job, params string[] settings)
    {
        Assume.That(RuntimeInformation.OSArchitecture, Is.EqualTo(Architecture.X64));
        Shell.Need("qemu-aarch64");
        string[] run = ["run", $"arm/jobs/{job}.toml", "--fresh", "--json", .. settings.SelectMany(setting => new[] { "--set", setting })];
        Assert.That(
            Shell.Run(scratch.Folder, ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", scratch["arm/lib/timesegsim"], .. run]).Expect(0)
                .Output,
            Is.EqualTo(Shell.Run(scratch.Folder, [Shell.Program, .. run]).Expect(0).Output)
        );
    }

    public void Dispose() => scratch.Dispose();
}
