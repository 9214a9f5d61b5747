namespace TimeSegSim.Tests.Program;

[Category("Slow")]
internal sealed class InstallTests
{
    [Test]
    public void TheToolTheArchiveAndAnInstallEachRunWithTheCheckoutGone()
    {
        Shell.Need("git");
        using var scratch = new Scratch();

        // The repository is made from the files as they stand, so that uncommitted work is tested too.
        Shell
            .Run(
                scratch.Folder,
                "bash",
                "-ec",
                """
                mkdir origin archive
                tar -C "$0" --exclude=./.git --exclude=./dist --exclude=./artifacts --exclude=./results -cf - . | tar -C origin -xf -
                git -C origin init -q && git -C origin add -A && git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm test
                git clone -q "file://$PWD/origin" checkout
                # The program has just been built from the same files, which takes a minute.
                mkdir checkout/dist && cp -RP "$0"/dist/{lib,timesegsim} checkout/dist && touch checkout/dist/.built
                checkout/build.sh install "$PWD/my prefix"
                checkout/build.sh pack
                [ -z "$(git -C checkout status --porcelain)" ]
                echo '<configuration><packageSources><clear/><add key="here" value="checkout/dist/packages"/></packageSources></configuration>' >only-here.config
                dotnet tool install TimeSegSim.Tool --tool-path tool --configfile only-here.config
                tar -C archive --strip-components=1 -xzf checkout/dist/packages/*.tar.gz
                rm -rf checkout origin
                """,
                Scratch.Root
            )
            .Expect(0);

        string[] run = ["run", "archive/jobs/transfer-line.toml", "--set", "run.horizon=1e7", "--fresh"],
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
            Assert.That(Shell.Run(scratch.Folder, [.. program, .. run]).Expect(0).Output, Does.Contain("puts out 0.8"));
        }
    }
}
