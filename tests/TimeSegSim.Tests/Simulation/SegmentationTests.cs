using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Tests.Simulation;

internal sealed class SegmentationTests
{
    [TestCase("potential-events")]
    [TestCase("recursion")]
    public void AnyCutOfAnyLineGivesTheSequentialResult(string engine)
    {
        long uncoupled = 0;
        Truth.ForSeeds(60, random =>
        {
            bool isMarkov = engine == "potential-events";
            string rule = isMarkov
                ? random.Pick("manufacturing", "communication")
                : random.Pick("manufacturing", "communication", "kanban", "general");
            string Station(int i) =>
                $"{{ service = {{ dist = \"{(isMarkov ? "exponential" : random.Pick("gamma", "lognormal", "weibull"))}\", "
                + $"mean = {0.6 + random.Next(9) / 10.0}{(isMarkov ? "" : $", cv = {random.Pick(0, 0.2, 1)}")} }}"
                + (
                    rule == "kanban" ? $", cards = {random.Next(1, 9)}"
                    : rule == "general" ? ", limits = { raw = 3, finished = 2, total = 4 }"
                    : i > 0 ? $", buffer = {random.Pick(0, 2, 20, 300)}"
                    : ""
                )
                + (!isMarkov && random.Next(4) == 0 ? ", failure = { mtbf = 9, mttr = 2 } }" : " }");
            string arrivals = !isMarkov && random.Next(3) == 0 ? "arrivals = { dist = \"exponential\", mean = 4 }" : "";
            var job = InProcess.Check(
                $"seed = {random.Next()}\n[line]\nblocking = \"{rule}\"\n{arrivals}\nstations = "
                    + $"[{string.Join(", ", Enumerable.Range(0, random.Next(1, 7)).Select(Station))}]\n"
                    + $"[run]\nengine = \"{engine}\"\n{random.Pick("horizon", "jobs")} = {random.Pick(300, 7001, 60000)}\nwarmup = "
                    + $"{random.Pick("0", "123", "\"auto\"")}\n{(isMarkov ? "" : random.Pick("", "", "percentiles = [90]"))}"
            );
            var tuning = new Tuning(
                random.Pick(0, 2, 7, 64, 300),
                random.Pick(Enum.GetValues<Starts>()),
                random.Pick([.. VectorWidths.Supported])
            );
            var (results, context, _) = InProcess.Run(job, tuning, [random.Next(4)]);
            Assert.That(results, Is.EqualTo(InProcess.Run(job, new Tuning(1)).Results), $"{tuning}");
            uncoupled += context.Cutting.Effort.Uncoupled;
        });
        Assert.That(uncoupled, Is.GreaterThan(100), "The cases never called for a re-run.");
    }

    [TestCase("recursion")]
    [TestCase("potential-events")]
    public void ALineThatCouplesTooSlowlyForThePilotIsStillCutExactly(string engine)
    {
        int cut = 0;
        for (int buffer = 80; buffer <= 200; buffer += 15)
        {
            var job = InProcess.Check(InProcess.Line(6, buffer, $"[run]\nengine = \"{engine}\"\nhorizon = 1e6"));
            var (results, context, _) = InProcess.Run(job, threads: [2, 1, 3], pauseEvery: 3);
            Assert.That(results, Is.EqualTo(InProcess.Run(job, new Tuning(1)).Results));

            // The pilot gives no lead-in above a forty-eighth of the run.
            cut += context.Cutting.MostSegments > 1 && context.Cutting.LeadInLength > 1e6 / 48 ? 1 : 0;
        }

        Assert.That(cut, Is.Positive);
    }

    [Test]
    public void ALineThatWillNotCoupleRunsOnceThroughAndSaysSo()
    {
        var cutting = InProcess
            .Run(
                InProcess.Check(InProcess.Line(10, 500, "[run]\njobs = 3e6", "{ dist = \"lognormal\", mean = 1, cv = 0.1 }")),
                threads: [2]
            )
            .Context.Cutting;
        Assert.That(
            (cutting.Unsegmented, cutting.MostSegments, cutting.Effort.LeadIn.Blocks + cutting.Effort.Rerun.Blocks),
            Is.EqualTo((1L, 1L, 0L))
        );
    }
}
