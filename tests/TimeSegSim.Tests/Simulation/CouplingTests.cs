using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Tests.Simulation;

internal sealed class CouplingTests
{
    [Test]
    public void AlgorithmAsPrintedAgreesInDistribution()
    {
        // A clock for each station, and blocking found by induction from the last.
        const int Stations = 4,
            Buffer = 1,
            Runs = 20_000;
        var random = new Random(3);
        List<double> times = [];
        while (times.Count < Runs)
        {
            int[][] paths =
            [
                [0, 0, 0],
                [Buffer + 1, Buffer + 2, Buffer],
                [Buffer + 2, Buffer, Buffer + 2],
            ];
            double[] clocks = [.. Enumerable.Range(0, Stations).Select(_ => -Math.Log(random.NextDouble()))];
            static bool Blocked(int[] k, int i) => i < Stations - 1 && k[i] + (Blocked(k, i + 1) ? 1 : 0) >= Buffer + 2;
            double now = 0;
            while (!paths.All(path => path.SequenceEqual(paths[0])))
            {
                int e = Array.IndexOf(clocks, now = clocks.Min());
                foreach (int[] k in paths.Where(k => (e == 0 || k[e - 1] > 0) && !Blocked(k, e)))
                {
                    if (e > 0)
                        k[e - 1]--;
                    if (e < Stations - 1)
                        k[e]++;
                }
                clocks[e] = now - Math.Log(random.NextDouble());
            }
            times.Add(now);
        }
        var line = new MarkovLine(Truth.MarkovLine(Blocking.Manufacturing, [1, 1, 1, 1], Buffer, Buffer, Buffer));
        long[][] starts =
        [
            [0, 0, 0],
            [Buffer + 1, Buffer + 2, Buffer],
            [Buffer + 2, Buffer, Buffer + 2],
        ];
        var trial = new CouplingTrial(line, 1, new CouplingPaths(starts, [], []), watchOrder: false, int.MaxValue);
        double[] ours = [.. trial.Run(0, Runs, VectorWidths.Widest).Select((meeting, i) => trial.Times((uint)i, meeting).All).Order()];
        double distance = times.Order().Select((time, rank) => Math.Abs(rank - ~Array.BinarySearch(ours, time))).Max() / (double)Runs;
        Assert.That(distance, Is.LessThan(1.95 * Math.Sqrt(2.0 / Runs)), "Kolmogorov and Smirnov's distance, at the 0.1% level");
    }

    [Test]
    public void WhenTheExtremePathsHaveMetAllHave() => Truth.ForSeeds(400, random =>
        {
            var line = new MarkovLine(random.RandomMarkovLine(random.Next(2, 6), 0, 1, 2));
            Assert.That(line.ExtremeStarts().Concat(line.PublishedStarts()).All(start => line.IsFeasible(start)));
            Assert.That(AllHaveMet(line, line.ExtremeStarts(), random));
        });

    [Test]
    public void ThePublishedStartsCanCoupleFalselyAndTheStitcherMendsIt()
    {
        var line = new MarkovLine(Truth.MarkovLine(Blocking.Manufacturing, [1, 1, 1, 1, 1, 1], 0, 0, 0, 0, 0));
        Assert.That(Enumerable.Range(0, 300).Count(seed => !AllHaveMet(line, line.PublishedStarts(), new Random(seed))), Is.InRange(1, 60));

        long falseCouplings = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            var job = InProcess.Check(InProcess.Line(6, 0, "[run]\nengine = \"potential-events\"\nhorizon = 2700"), "", $"seed={seed}");
            var (results, context, _) = InProcess.Run(job, new Tuning(250, Starts.Published));
            Assert.That(results, Is.EqualTo(InProcess.Run(job, new Tuning(1)).Results));
            falseCouplings += context.Cutting.Effort.FalseCouplings;
            Assert.That(InProcess.Run(job, new Tuning(250, Starts.Extremes)).Context.Cutting.Effort.FalseCouplings, Is.Zero);
        }
        Assert.That(falseCouplings, Is.Positive);
    }

    [Test]
    public void PathsCrossExactlyUnderTheCrossingCondition() => Truth.ForSeeds(30, random =>
        {
            var line = new MarkovLine(random.RandomMarkovLine(random.Next(2, 6), 0, 1, 2));
            var states = AllStates(line);
            foreach (
                var (lower, upper) in states.SelectMany(lower =>
                    states.Where(upper => lower.Zip(upper).All(pair => pair.First <= pair.Second)).Select(upper => (lower, upper))
                )
            )
            {
                for (int station = 0; station < line.Stations; station++)
                {
                    long[] a = [.. lower],
                        b = [.. upper];
                    line.Complete(a, station);
                    line.Complete(b, station);

                    // The paper's Proposition 3.1.
                    bool crosses = station < lower.Length && lower[station] == upper[station] && line.IsBlocked(upper, station)
                        && !line.IsBlocked(lower, station) && (station == 0 || lower[station - 1] > 0);
                    if (a.Zip(b).Any(pair => pair.First > pair.Second) != crosses)
                        Assert.Fail($"{string.Join(' ', lower)} and {string.Join(' ', upper)} at {station}");
                }
            }
        });

    [Test]
    public void CouplingLanesEqualTheScalarTrial([Values(4, 260)] int longest) => Truth.ForSeeds(longest > 4 ? 8 : 25, random =>
        {
            var line = new MarkovLine(
                random.RandomMarkovLine(longest > 4 ? random.Pick(2, 3) : random.Pick(2, 3, 6, 18), 0, 1, longest, longest)
            );
            var starts = new CouplingPaths(line.PublishedStarts(), line.MiddleStarts(), line.ExtremeStarts());
            var trial = new CouplingTrial(
                line,
                (ulong)random.Next(),
                starts,
                random.Next(2) == 0,
                random.Pick(25, 750) * Math.Min(longest, 20)
            );
            Meeting[] plain = [.. Enumerable.Range(5, 100).Select(replication => trial.RunScalar((uint)replication))];
            foreach (var width in VectorWidths.Supported)
                Assert.That(trial.Run(5, 100, width), Is.EqualTo(plain));
        });

    [Test]
    public void CappedReplicationsAreNeverAveragedIn()
    {
        var point = InProcess.Point(
            "kind = \"coupling\"\n" + InProcess.Line(5, 5, "[coupling]\nmax_time = 60\n[run]\nreplications = 2000")
        );
        Assert.That(point["capped"].AsNumber(), Is.InRange(600, 1200));
        Assert.That(
            (point["coupling_time"]?["mean"], point["segment_length_99"]?["mean"], point["warnings"].Items().Count),
            Is.EqualTo(((JsonNode?)null, (JsonNode?)null, 1))
        );
    }

    [Test]
    public void StationaryStartsFollowTheExactLaw()
    {
        const int Draws = 40_000;
        var model = new PotentialEventModel(Truth.MarkovLine(Blocking.Manufacturing, [1.2, 0.8, 1], 1, 2), 1, 0, 1, terminating: true);
        var states = AllStates(model.Line);
        double[] rates = [1.2 / 3, 0.8 / 3, 1.0 / 3],
            law = [.. states.Select(_ => 1.0 / states.Count)];
        int After(int state, int station)
        {
            long[] next = [.. states[state]];
            model.Line.Complete(next, station);
            return states.FindIndex(other => other.SequenceEqual(next));
        }

        for (int step = 0; step < 2000; step++)
        {
            double[] next = new double[law.Length];
            for (int move = 0; move < 3 * law.Length; move++)
                next[After(move / 3, move % 3)] += law[move / 3] * rates[move % 3];
            law = next;
        }
        using var runner = new PathRunner(model, VectorWidths.Widest);
        var drawn = StationaryStart.Draw(model, runner, 0, Draws);
        foreach (var (state, share) in states.Zip(law))
            Assert.That(Estimate.OfShare(drawn.Count(state.SequenceEqual), Draws, 0.9999).Holds(share), string.Join(' ', state));
    }

    private static List<long[]> AllStates(MarkovLine line) =>
        [
            .. Enumerable
                .Range(0, line.Stations - 1)
                .Aggregate(
                    (IEnumerable<long[]>)
                        [
                            [],
                        ],
                    (states, i) =>
                        states.SelectMany(state => Enumerable.Range(0, line.Most(i) + 1).Select(level => (long[])[.. state, level]))
                )
                .Where(state => line.IsFeasible(state)),
        ];

    private static bool AllHaveMet(MarkovLine line, IReadOnlyList<long[]> starts, Random random)
    {
        List<long[]> bounds = [.. starts.Select(start => start.ToArray())],
            all = AllStates(line);
        while (!bounds.TrueForAll(path => path.SequenceEqual(bounds[0])))
        {
            int station = random.Next(line.Stations);
            foreach (long[] path in bounds.Concat(all))
                line.Complete(path, station);
        }
        return all.TrueForAll(path => path.SequenceEqual(bounds[0]));
    }
}
