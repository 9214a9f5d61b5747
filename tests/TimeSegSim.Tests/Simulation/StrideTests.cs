using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Tests.Simulation;

internal sealed class StrideTests
{
    private static readonly int Cases = int.TryParse(Environment.GetEnvironmentVariable("FUZZ_CASES"), out int count) ? count / 4 : 80;

    /// <summary>Repairs of some hundred cycles leave a finish far beyond an edge, so that strides must be taken again.</summary>
    [Test]
    public void StridesGiveTheSumsOfClippingEveryStepWhereverTheyPause([Values] bool hasScrap)
    {
        var (compared, retaken) = (0, 0);
        Truth.ForSeeds(Cases, random =>
        {
            string Work() =>
                $"service = {random.Pick("1", InProcess.Lognormal, "{ dist = \"empirical\", values = [0, 1, 1, 2, 9] }")}"
                + random.Pick("", "", ", rework = 0.1", ", failure = { mtbf = 30, mttr = 3 }", ", failure = { mtbf = 900, mttr = 600 }");
            string Scrapping(int i) => $"{{ {Work()}, scrap = {random.Pick(0.02, 0.3)}, servers = {random.Pick(1, 1, 3)} }}";
            string arrivals = random.Pick("", "", "arrivals = 2"),
                line = hasScrap
                    ? $"[line]\n{arrivals}\nbuffer = {random.Pick(0, 3, 40)}\n"
                        + $"stations = [{string.Join(", ", Enumerable.Range(0, random.Next(1, 5)).Select(Scrapping))}]\n"
                    : random.Layout(6, Work, [1, 1, 2, 3, 5], ["0", "2", "5", "40", "inf"], [0, 0, 1, 7], arrivals);
            var plant = RandomLayouts.Read(line);
            if (EngineChoice.Recursion.Obstacle(plant.Features) is not null)
                return;
            var (seed, blockJobs, hasHistogram) = ((ulong)random.Next(), random.Pick(64, 512, 4096), random.Next(4) == 0);
            ScoutedModel model = hasScrap ? new ScrapModel(plant, seed, blockJobs, hasHistogram)
                : new GraphModel(plant, seed, blockJobs, hasHistogram, tagsJobs: true);
            var window = new Window(random.Next(2) == 0, random.Pick(0, 7, 512, 700), random.Pick(701, 1024, 5000));
            int members = random.Next(1, 17);
            using IReplicator clipping = new RecursionReplicator(model, window, VectorWidths.Widest),
                unpaused = new StridingReplicator(model, window, VectorWidths.Widest);
            foreach (var replicator in new[] { clipping, unpaused })
            {
                replicator.Begin(3, members);
                while (!replicator.Advance())
                    continue;
            }

            // Behind a queue that keeps growing, a block's sums pass 2^53 and are rounded.
            var unequal = Enumerable.Range(0, members).SelectMany(i => unpaused.Totals(i).Zip(clipping.Totals(i)))
                .Where(sums => Int128.Abs(sums.First - sums.Second) > (sums.Second > 1L << 53 ? sums.Second >> 40 : 0));
            Assert.That(unequal, Is.Empty, $"{window}\n{line}");

            byte[]? paused = null;
            for (bool isDone = false; !isDone;)
            {
                using var striding = new StridingReplicator(model, window, random.Pick([.. VectorWidths.Supported]));
                striding.Begin(3, members);
                if (paused is not null)
                    striding.Restore(paused.Open("paused"));
                isDone = striding.Advance();
                paused = Packet.Of("paused", striding.Write);
                for (int i = 0; isDone && i < members; i++)
                    Assert.That(striding.Totals(i).SequenceEqual(unpaused.Totals(i)), $"{window}, member {i}\n{line}");
            }

            var last = paused?.Open("paused");
            last?.Begin("strides");
            var (step, caution) = (last?.Long("step"), last?.Long("caution"));
            (compared, retaken) = (compared + (step > 0 ? 1 : 0), retaken + (caution > 1 ? 1 : 0));
        });
        TestContext.Out.WriteLine($"{compared} ended after a stride, and {retaken} started again.");
        Assert.That((compared > Cases / 4, retaken > 0), Is.EqualTo((true, true)));
    }
}
