using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Scaling;

namespace TimeSegSim.Tests.Program;

/// <summary>The coordinator's load as the ranks grow. They share this machine's cores, so their times mean nothing.</summary>
[Category("Slow")]
internal sealed class ManyRankTests
{
    [TestCase("[run]\njobs = 4e8\nengine = \"recursion\"", true)]
    [TestCase("[run]\nhorizon = 1e4\nreplications = 64\n[sweep]\n\"line.buffer\" = [1, 2, 3, 4]\nseed = { from = 1, to = 64 }", false)]
    public void UpTo64RanksGiveTheSequentialBytesWithTheMessagesThatWerePredicted(string run, bool isLongRun)
    {
        Shell.Need("mpirun.mpich");
        using var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(10, 3, run));
        Trial Run(int ranks)
        {
            Shell.Run(scratch.Folder, Shell.Program, "run", "job.toml", "--out", $"{ranks}", "--ranks", $"{ranks}", "--threads", "1")
                .Expect(0);
            var record = Stored.Read<RunRecord>(File.ReadAllBytes(scratch[$"{ranks}/run.json"]));
            return new Trial(record.Timings.Total, record, ResultFile.Hash(scratch[$"{ranks}/result.json"]));
        }

        var single = Run(1);
        List<long> memory = [];
        foreach (int ranks in new[] { 2, 4, 16, 64 })
        {
            var trial = Run(ranks);
            var load = trial.Record.Coordinator ?? throw new AssertionException("run.json has no coordinator.");

            var prediction = Prediction.From(single, null, isLongRun);
            double rounds = isLongRun ? trial.Record.Rounds : 1;
            TestContext.Out.WriteLine($"{ranks} ranks, {rounds} rounds: {load.Messages / rounds:F1} messages for "
                + $"{prediction.Messages(ranks):F1} "
                + $"predicted, {load.MessageBytes / rounds / 1e3:F0} kB, {load.PeakMemoryBytes / 1e6:F0} MB");
            Assert.That(trial.ResultHash, Is.EqualTo(single.ResultHash));

            // A short round leaves ranks out. Items take longer on a shared core, and so some come back paused and go out again.
            Assert.That(load.Messages / rounds / prediction.Messages(ranks), Is.InRange(0.6, isLongRun ? 1 : 2.5));
            memory.Add(load.PeakMemoryBytes);
        }

        Assert.That(memory[^1], Is.LessThan(2 * memory[0]));
    }
}
