using System.Text.RegularExpressions;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Kinds.Scheduling;

namespace TimeSegSim.Tests.Analysis;

internal sealed partial class ScheduleTests
{
    [Test]
    public void GlpkFindsTheSamePrimalAndDualOptimum([Values] Blocking blocking, [Values] bool makespanOnly)
    {
        Shell.Need("glpsol", "dot");
        using var scratch = new Scratch();
        Truth.ForSeeds(blocking == Blocking.Manufacturing ? 40 : 6, random =>
        {
            var (line, times) = RandomCase(random, blocking, withArrivals: random.Next(2) == 0);
            if (blocking == Blocking.Manufacturing && random.Next(6) > 0)
            {
                string work = "service = { dist = \"empirical\", values = [0, 1, 2.5, 7] }";
                line = RandomLayouts.Read(random.Layout(6, () => work, [1], ["0", "1", "inf"], [0, 1.5], random.Pick("", "arrivals = 2")));
                times = TaskTimes.Draw(line, (ulong)random.Next(), 0, random.Next(1, 14), VectorWidths.Widest);
            }

            var (files, schedule) = (new ScheduleFiles(line, times, makespanOnly), new Schedule(times.Graph(line)));
            double optimum =
                (makespanOnly ? schedule.Makespan : (long)schedule.SumOfFinishes) / times.TicksPerUnit;
            string Written(Action<TextWriter> write)
            {
                using (var file = new StreamWriter(scratch["file"]))
                    write(file);
                return "file";
            }

            foreach (var write in new Action<TextWriter>[] { files.WritePrimal, files.WriteDual })
            {
                Shell.Run(scratch.Folder, "glpsol", "--lp", Written(write), "-o", "solved").Expect(0);
                Assert.That(
                    double.Parse(Objective().Match(File.ReadAllText(scratch["solved"])).Groups[1].Value),
                    Is.EqualTo(optimum).Within(1e-6)
                );
            }
            Assert.That(Shell.Run(scratch.Folder, "dot", "-Tcanon", Written(files.WriteDot)).Expect(0).Error, Is.Empty);
        });
    }

    [Test]
    public void TheDualFlowsAreConservedAndOptimalAndSlackIsExact([Values] Blocking blocking) => Truth.ForSeeds(150, random =>
        {
            var (line, times) = RandomCase(random, blocking, withArrivals: true);
            var schedule = new Schedule(times.Graph(line));
            int[] flows = schedule.Flows(makespanOnly: false),
                nodes = [.. schedule.Graph.Nodes];
            foreach (int node in nodes)
            {
                Assert.That(
                    flows[node] - nodes.Where(other => schedule.BindingArc(other).From == node).Sum(other => flows[other]),
                    Is.EqualTo(1 - node % 2)
                );
            }

            Assert.That(
                nodes.Sum(node => flows[node] * schedule.BindingArc(node).Length),
                Is.EqualTo((long)schedule.SumOfFinishes)
            );

            int task = random.Next(times.Times.Length);
            long[] slack = SlackOf(schedule);
            Assert.That(schedule.CriticalPath().Select(critical => slack[critical]), Has.All.Zero);
            times.Times[task] += slack[task] + 1;
            Assert.That(new Schedule(times.Graph(line)).Makespan, Is.EqualTo(schedule.Makespan + 1));
        });

    [Test]
    public void TheJobsKeptInHandGiveTheTimesOfTheWholeGraph([Values] Blocking blocking) => Truth.ForSeeds(60, random =>
        {
            const int Jobs = 300;
            var line = blocking == Blocking.Manufacturing
                ? RandomLayouts.Read(random.Layout(6, () => $"service = {InProcess.Lognormal}", [1], ["0", "1", "7", "inf"], [0, 1.5], ""))
                : RandomCase(random, blocking, withArrivals: false).Plant;
            long[] times = [.. Enumerable.Range(0, Jobs * line.Length).Select(_ => random.NextInt64(10))];
            var graph = new TaskTimes(times, [], 2, [], []).Graph(line);
            var (schedule, rolling, whole) = (new Schedule(graph), new EarliestTimes(graph), new EarliestTimes(graph, lookBack: Jobs));
            Assert.That(whole.Makespan, Is.EqualTo(schedule.Makespan));
            Assert.That(graph.Nodes.All(node => rolling.TimeOf(node) == whole.TimeOf(node)));
            int task = random.Next(graph.Times.Length);
            graph.Times[task] += SlackOf(schedule)[task] + 1;
            Assert.That(new EarliestTimes(graph, lookBack: Jobs).Makespan, Is.EqualTo(schedule.Makespan + 1));
        });

    [Test]
    public void ReversalKeepsTheMakespanWhereTheConditionHolds([Values] Blocking blocking)
    {
        int held = 0,
            broken = 0;
        Truth.ForSeeds(3000, random =>
        {
            var (line, times) = RandomCase(random, blocking, withArrivals: false);
            bool isSame =
                new Schedule(times.Graph(line)).Makespan == new Schedule(((RowEvents)times.Graph(line)).Reversed(blocking)).Makespan;
            bool meetsCondition =
                blocking != Blocking.General
                || line.Stations.DistinctBy(station => station.Limits.Raw - station.Limits.Finished).Count() == 1;
            Assert.That(isSame || !meetsCondition, string.Join(' ', line.Stations.Select(station => station.Limits)));
            (held, broken) = (held + (meetsCondition && line.Length > 1 ? 1 : 0), broken + (isSame ? 0 : 1));
        });
        Assert.That((held > 50, broken > 0), Is.EqualTo((true, blocking == Blocking.General)));
    }

    [Test]
    public void TheThreeOrderingsHoldJobByJob() => Truth.ForSeeds(100, random =>
        {
            var orderings = InProcess.Point(
                $"kind = \"schedule\"\nseed = {random.Next()}\n"
                    + InProcess.Line(
                        random.Next(2, 6),
                        random.Next(3),
                        "[run]\njobs = 40\nreplications = 1",
                        "{ dist = \"empirical\", values = [0, 1, 1, 5] }"
                    )
            )["orderings"];
            Assert.That(orderings?["holds_for_every_job"].IsTrue(), Is.True);
            Assert.That(
                new[] { "communication", "manufacturing", "communication_one_more_place" }.Select(rule => (orderings?[rule]).AsNumber()),
                Is.Ordered.Descending
            );
        });

    [Test]
    public void TheThroughputsDerivativeMatchesFiniteDifferences()
    {
        string job = "kind = \"schedule\"\n" + InProcess.Line(3, 1, "[run]\njobs = 2000\nreplications = 50", InProcess.Lognormal);
        double At(double speed) => InProcess.Point(job, $"line.stations.2.service.rate={speed}")["throughput"].AsNumber();
        Assert.That(
            (InProcess.Point(job)["stations"]?[1]?["throughput_derivative"]).AsNumber(),
            Is.EqualTo((At(1.001) - At(0.999)) / 0.002).Within(0.5).Percent
        );
    }

    [TestCase("a,b\n1,2\n3,-4", "times.csv:3: row 3, column 'b'")]
    [TestCase("a,b\n1,2\n,4", "times.csv:3: row 3, column 'a' is empty")]
    [TestCase("x,y,z\n1,2,3", "no column 'a'")]
    [TestCase("a,b\n1,2\nSum,2", "is named like a total")]
    [TestCase("a,bb\n1,2", "no column 'b'")]
    public void BadTimesAreRefusedWithTheirPlace(string csv, string words)
    {
        using var scratch = new Scratch();
        scratch.Write("times.csv", csv);
        Assert.That(
            InProcess.Refusal(
                "kind = \"schedule\"\n[line]\nbuffer = 0\nstations = [{ name = \"a\" }, "
                    + "{ name = \"b\" }]\n[schedule]\ntimes = \"times.csv\"",
                scratch.Folder
            ),
            Does.Contain(words)
        );
    }

    [Test]
    public void TheTableHasEveryTaskWithNamesAsText()
    {
        using var scratch = new Scratch();
        scratch.Write("times.csv", "Job;Arrival;b;a\n=first;0,5;3;0,001\nsecond;1;10;2\n");
        InProcess.RunInto(
            scratch["out"],
            InProcess.Check(
                "kind = \"schedule\"\n[line]\nbuffer = 0\nstations = [{ name = \"a\" }, "
                    + "{ name = \"b\" }]\n[schedule]\ntimes = \"times.csv\"",
                scratch.Folder
            )
        );
        Assert.That(
            File.ReadAllLines(scratch["out/schedule.csv"])[1..],
            Is.EqualTo(
                new[]
                {
                    "'=first,a,0.5,0.501,0.501,0,3,1",
                    "'=first,b,0.501,3.501,3.501,0,2,1",
                    "second,a,1,3,3.501,0.501,1,0",
                    "second,b,3.501,13.501,13.501,0,1,1",
                }
            )
        );
    }

    private static long[] SlackOf(Schedule schedule)
    {
        var earliest = new EarliestTimes(schedule.Graph);
        return [.. schedule.LatestFinishes().Select((latest, task) => latest - earliest.Finish(task))];
    }

    private static (Plant Plant, TaskTimes Times) RandomCase(Random random, Blocking blocking, bool withArrivals)
    {
        var line = random.RandomLine(blocking, () => Distribution.Fixed(1));
        int jobs = random.Next(1, 13);
        long[] times = random.GetItems<long>([0, 0, 100, 100, 25, 250, 900], jobs * line.Length),
            arrivals = withArrivals ? random.GetItems<long>([0, 100, 700, 1500], jobs) : [];
        return (line, new TaskTimes(times, arrivals, 100, [.. line.Stations.Select(station => $"{station.Name}\" <\\")], []));
    }

    [GeneratedRegex(@"Objective:.*= (\S+)")]
    private static partial Regex Objective();
}
