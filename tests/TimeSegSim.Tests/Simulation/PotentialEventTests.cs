using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Tests.Simulation;

internal sealed class PotentialEventTests
{
    private const string OnPotentialEvents = "[run]\nengine = \"potential-events\"\n";

    [Test]
    public void EveryLaneOfEveryWidthEqualsTheScalarKernel() => Truth.ForSeeds(40, random =>
        {
            int stations = random.Pick(2, 3, 4, 7, 17, 70);
            var line = random.RandomMarkovLine(stations, 0, 1, 3, 248, 249, 300, 5000);
            var model = new PotentialEventModel(
                line,
                (ulong)random.Next(),
                random.Pick(0, 50),
                random.Pick(100, 1e4, 1e6) / stations,
                random.Next(3) == 0
            );
            foreach (var width in VectorWidths.Supported)
            {
                using IBlockKernel vector = model.CreateKernel(width),
                    scalar = model.CreateSingleKernel(width);
                long[][] starts =
                [
                    .. Enumerable
                        .Range(0, random.Next(1, vector.Lanes + 1))
                        .Select(_ => random.Pick([.. model.Line.ExtremeStarts(), .. model.Line.MiddleStarts()])),
                ];
                BlockKey[] keys = [.. starts.Select(_ => new BlockKey((uint)random.Next(9), random.Next(-5, 500)))];
                for (int lane = 0; lane < keys.Length; lane++)
                    vector.Load(lane, starts[lane]);
                vector.Advance(keys);
                for (int lane = 0; lane < keys.Length; lane++)
                {
                    scalar.Load(0, starts[lane]);
                    scalar.Advance([keys[lane]]);
                    Assert.That(
                        vector.Save(lane).SequenceEqual(scalar.Save(0)) && vector.Sums(lane, model).SequenceEqual(scalar.Sums(0, model)),
                        $"lane {lane} of {width}"
                    );
                }
            }
        });

    [Test]
    public void TheScalarKernelFollowsThePlainRule() => Truth.ForSeeds(60, random =>
        {
            var line = random.RandomMarkovLine(random.Pick(1, 2, 5, 16, 20, 260), random.Pick<int[]>([0, 1, 3], [130, 400]));
            var model = new PotentialEventModel(line, (ulong)random.Next(), 0, random.Pick(1e4, 3e6) / line.Length, false);
            long[] state = [.. model.Line.Buffers.Select(buffer => (long)random.Next(buffer + 1))];
            using var kernel = model.CreateSingleKernel(VectorWidths.Widest);
            kernel.Load(0, state);
            kernel.Advance([default]);

            var words = new Xoshiro(model.MarkOrigin(default));
            ushort[] marks = new ushort[4];
            int departures = 0;
            for (int done = 0, events = model.EventsIn(default); done < events; done++)
            {
                if (done % 4 == 0)
                    model.Line.Marks.Draw(ref words, model.MarkOrigin(default), done, marks);
                if (model.Line.Complete(state, marks[done % 4]) && marks[done % 4] == state.Length)
                    departures++;
            }

            Assert.That(kernel.Save(0), Is.EqualTo(state));
            Assert.That((long)kernel.Sums(0, model)[SumLayout.Departures], Is.EqualTo(departures));
        });

    [TestCase(1, 1, 0)]
    [TestCase(0.7, 1.3, 4)]
    [TestCase(2, 1.99, 280)]
    public void TwoStationsGiveTheClosedForm(double first, double second, int buffer)
    {
        double[] weights = [.. Enumerable.Range(0, buffer + 3).Select(level => Math.Pow(first / second, level))];
        var point = InProcess.Point(
            InProcess.Line(2, buffer, OnPotentialEvents + "horizon = 3e7"),
            $"line.stations.1.service.rate={first}",
            $"line.stations.2.service.rate={second}"
        );
        Truth.Holds(point["throughput"], second * (1 - 1 / weights.Sum()));
        Truth.Holds(point["stations"]?[0]?["blocked"], weights[^1] / weights.Sum());
    }

    [TestCase("horizon = 5e6")]
    [TestCase("jobs = 2e6\nwarmup = 999")]
    [TestCase("jobs = 5000\nwarmup = 100\nreplications = 50")]
    [TestCase("horizon = 2\nreplications = 1e5\nstart = \"stationary\"")]
    [TestCase("precision = 0.001")]
    public void ThreeStationsGive22Over39(string length) =>
        Truth.Holds(InProcess.Point(InProcess.Line(3, 0, OnPotentialEvents + length))["throughput"], 22.0 / 39);
}
