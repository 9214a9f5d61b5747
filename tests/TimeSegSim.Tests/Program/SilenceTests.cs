using TimeSegSim.Cluster.Mpi;

namespace TimeSegSim.Tests.Program;

/// <summary>Ranks that stop answering, and an MPI that cannot start.</summary>
internal sealed class SilenceTests
{
    private static readonly string[] Run = [Shell.Program, "run", "job.toml", "--out", "out"];

    [Test]
    public void OnlyTheRanksThatFellSilentAreNamedAndASuspensionCountsForLittle()
    {
        var roll = new RollCall(0, 4, 30);
        void Pass(double seconds, params int[] speaking)
        {
            for (double passed = 0; passed < seconds; passed += roll.Tick, roll.Advance(roll.Tick))
                Array.ForEach(speaking, rank => roll.Heard(rank, Protocol.Heartbeat));
        }

        Pass(100, 1, 2, 3);
        roll.Advance(3600);
        Pass(2, 1, 2);
        Pass(26, 1);
        Assert.That(roll.Complaint, Is.Null);
        Pass(2, 1);
        Assert.That(roll.Complaint, Does.StartWith("rank 2, rank 3 have not answered for 30 s"));
    }

    [TestCase("mpich", 2)]
    [TestCase("mpich", 0)]
    [TestCase("openmpi", 1, Category = "Slow")]
    [TestCase("openmpi", 0, Category = "Slow")]
    [Category("Slow")]
    public void AFrozenRankIsNamedEvenAfterASignalToStopAndTheRunResumes(string family, int frozen)
    {
        using var scratch = Job(400);
        using var run = Start(scratch, family);
        var ranks = Shell.Ranks(run.Id);
        Shell.Signal(ranks.Single(id => RankOf(id) == frozen), "STOP");

        // The frozen rank must hold work before the others are told to stop.
        Thread.Sleep(500);
        ranks.ForEach(id => Shell.Signal(id, "TERM"));
        var ended = run.Wait();
        Assert.That(ended.Exit, Is.Not.Zero);
        Assert.That(ended.Error, Does.Match($"error: rank {frozen}( on \\S+)? has not answered"));
        Assert.That(Shell.Run(scratch.Folder, [.. Run, "--ranks", "2"]).Expect(0).Error, Does.Contain("Resuming"));
        MpiTests.AssertSequentialBytes(scratch, 2);
    }

    [Test]
    [Category("Slow")]
    public void ASlowRankAndAJobThatIsSuspendedAsAWholeGoOn()
    {
        using var scratch = Job(1200);
        using var run = Start(scratch, "mpich");
        var ranks = Shell.Ranks(run.Id);
        void Hold(List<int> held, int milliseconds)
        {
            held.ForEach(id => Shell.Signal(id, "STOP"));
            Thread.Sleep(milliseconds);
            held.ForEach(id => Shell.Signal(id, "CONT"));
            Thread.Sleep(100);
        }

        Hold(ranks, 5000);
        for (int stall = 0; stall < 4; stall++)
            Hold(ranks[^1..], 900);
        run.Wait().Expect(0);
    }

    [TestCase("mpich", "UCX_TLS=none")]
    [TestCase("openmpi", "OMPI_MCA_pml=none")]
    public void WhenMpiCannotStartTheRunAndTheDoctorSayWhatToTry(string family, string fault)
    {
        Shell.Need($"mpirun.{family}");
        using var scratch = Job(2);
        string[] env = ["env", $"TIMESEGSIM_MPI={family}", $"XDG_CACHE_HOME={scratch["cache"]}"];
        Assert.That(Shell.Run(scratch.Folder, [.. env, Shell.Program, "doctor"]).Expect(0).Output, Does.Contain("two ranks answer"));
        Assert.That(Shell.Run(scratch.Folder, [.. env, fault, Shell.Program, "doctor"]).Output, Does.Contain(NetworkTrouble.Words));
        var ended = Shell.Run(scratch.Folder, [.. env, fault, .. Run, "--ranks", "2"]);
        Assert.That((ended.Exit == 0, ended.Error.Contains(NetworkTrouble.Words, StringComparison.Ordinal)), Is.EqualTo((false, true)));
    }

    private static int RankOf(int process) =>
        int.Parse(File.ReadAllText($"/proc/{process}/environ").Split('\0').Select(entry => entry.Split('='))
            .First(entry => entry[0] is "PMI_RANK" or "OMPI_COMM_WORLD_RANK")[1]);

    private static Scratch Job(int replications)
    {
        var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(4, 2, $"[run]\njobs = 5e4\nreplications = {replications}\nengine = \"event-list\""));
        return scratch;
    }

    private static Shell Start(Scratch scratch, string family)
    {
        Shell.Need($"mpirun.{family}");
        var run = new Shell(scratch.Folder, ["env", $"TIMESEGSIM_MPI={family}", $"XDG_CACHE_HOME={scratch["cache"]}", .. Run,
            "--ranks", "3", "--checkpoint-every", "0s", "--rank-timeout", "3s"]);
        Shell.Await(() => File.Exists(scratch["out/checkpoint.bin"]), "a checkpoint");
        return run;
    }
}
