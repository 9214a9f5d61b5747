using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Tests.Simulation;

/// <summary>A run may pass between the lanes and the single path at any block, so the two must agree in every digit.</summary>
internal sealed class RecursionKernelTests
{
    [Test]
    public void ASinglePathEqualsALaneAtEveryWidth([Values] Blocking blocking) => Truth.ForSeeds(40, random =>
        {
            Distribution Law() =>
                random.Pick(
                    Distribution.Empirical([0, 1, 3]),
                    Distribution.Fixed(1),
                    Distribution.Exponential(1),
                    new(Family.Lognormal, 1, 2)
                );
            var line = random.RandomLine(blocking, Law, random.Pick(null, Distribution.Exponential(4)));
            int longer = blocking is Blocking.Kanban or Blocking.General ? 0 : random.Pick(0, 3, 9, 200);
            Station Varied(Station station, int i) =>
                station with
                {
                    Failures = random.Next(3) > 0 ? [] : [new Failure(Distribution.Exponential(random.Pick(0.5, 50)), Law())],
                    Limits =
                        i == 0 || longer == 0
                            ? station.Limits
                            : Limits.OfBuffer(blocking, random.Next(9) == 0 ? Limits.None : station.Buffer + longer),
                };
            line = line with { Stations = [.. line.Stations.Select(Varied)] };
            AssertEqualOver(4, new RecursionModel(line, (ulong)random.Next(), random.Pick(1, 4, 64, 512), random.Next(3) == 0));
        });

    [Test]
    public void SumsTooLargeForADoubleAreRoundedAlike()
    {
        var line = Truth.MarkovLine(Blocking.Manufacturing, [1, 0.11], 30_000);
        var sums = AssertEqualOver(10, new RecursionModel(line, 1, RecursionModel.MostBlockJobs, false));
        Assert.That(sums[SumLayout.Of(1) + SumLayout.Jobs], Is.GreaterThan((Int128)1 << 53));
    }

    /// <summary>Returns the last block's sums.</summary>
    private static Int128[] AssertEqualOver(int blocks, RecursionModel model)
    {
        Int128[] sums = [];
        foreach (var width in VectorWidths.Supported)
        {
            using IBlockKernel lanes = model.CreateKernel(width),
                path = model.CreateSingleKernel(width);
            int last = lanes.Lanes - 1;
            for (int lane = 0; lane <= last; lane++)
                lanes.Load(lane, model.Empty);
            path.Load(0, model.Empty);
            for (int block = -1; block < blocks; block++)
            {
                lanes.Advance([.. Enumerable.Range(0, lanes.Lanes).Select(lane => new BlockKey((uint)lane, block))]);
                path.Advance([new BlockKey((uint)last, block)]);
                sums = path.Sums(0, model);
                Assert.That(
                    lanes.Sums(last, model).SequenceEqual(sums) && lanes.Save(last).SequenceEqual(path.Save(0)),
                    $"block {block} at {width}"
                );
            }
        }

        return sums;
    }
}
