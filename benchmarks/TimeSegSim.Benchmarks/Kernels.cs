using BenchmarkDotNet.Attributes;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Benchmarks;

/// <summary>
/// Each kernel on the line of baseline.c, with every lane in use. A time is for one potential event or one completion,
/// and for coupling it is for one replication.
/// </summary>
public class Kernels
{
    private const int Stations = 10,
        Buffer = 10,
        MostLanes = 64,
        BlockEvents = 65536,
        BlockJobs = RecursionModel.MostBlockJobs,
        EventListJobs = 10_000,
        Trials = 2048;
    private const ulong Seed = 1;
    private readonly BlockKey[] keys = new BlockKey[MostLanes];
    private IBlockKernel potentialEvents = null!,
        exponential = null!,
        lognormal = null!,
        singlePath = null!;
    private CouplingTrial coupling = null!;
    private LineFlow eventList = null!;
    private Int128[] sums = [];
    private long block;

    public static IEnumerable<int> Widths => VectorWidths.Supported.Select(width => (int)width);

    [ParamsSource(nameof(Widths))]
    public int Bits { get; set; }

    private VectorWidth Width => (VectorWidth)Bits;

    [GlobalSetup]
    public void Setup()
    {
        var line = LineOf(Distribution.Exponential(1));
        var markov = new PotentialEventModel(line, Seed, warmup: 0, measured: 1000.0 * BlockEvents, terminating: false);
        potentialEvents = Loaded(markov);
        exponential = Loaded(new RecursionModel(line, Seed, BlockJobs, hasHistogram: false));
        lognormal = Loaded(new RecursionModel(LineOf(new Distribution(Family.Lognormal, 1, 0.5)), Seed, BlockJobs, hasHistogram: false));
        singlePath = new RecursionModel(line, Seed, BlockJobs, hasHistogram: false).CreateSingleKernel(Width);
        var starts = markov.StartStates(Starts.Published);
        coupling = new CouplingTrial(markov.Line, Seed, new CouplingPaths(starts, [], []), watchOrder: false, mostEvents: int.MaxValue);
        eventList = new LineFlow(line, hasHistogram: false, TimeStream.Seeded(Seed, line.Ticks, Width));
        eventList.Reset(0);
        sums = new Int128[eventList.Columns];
    }

    [GlobalCleanup]
    public void Cleanup()
    {
        foreach (var kernel in new[] { potentialEvents, exponential, lognormal, singlePath })
            kernel.Dispose();
    }

    [Benchmark(OperationsPerInvoke = MostLanes * BlockEvents)]
    public void PotentialEvents() => Advance(potentialEvents);

    [Benchmark(OperationsPerInvoke = MostLanes * BlockJobs * Stations)]
    public void RecursionExponential() => Advance(exponential);

    [Benchmark(OperationsPerInvoke = MostLanes * BlockJobs * Stations)]
    public void RecursionLognormal() => Advance(lognormal);

    [Benchmark(OperationsPerInvoke = MostLanes * BlockJobs * Stations)]
    public void RecursionSinglePath() => Advance(singlePath);

    [Benchmark(OperationsPerInvoke = EventListJobs * Stations)]
    public void EventList()
    {
        for (long until = eventList.Departures + EventListJobs; eventList.Departures < until;)
            eventList.Run(Int128.MaxValue, until, sums);
    }

    [Benchmark(OperationsPerInvoke = Trials)]
    public void Coupling() => coupling.Run(0, Trials, Width);

    private static Plant LineOf(Distribution service) =>
        new(
            [
                .. Enumerable
                    .Range(0, Stations)
                    .Select(i => new Station($"station {i + 1}", service, Limits.OfBuffer(Blocking.Manufacturing, i == 0 ? 0 : Buffer))),
            ],
            Blocking.Manufacturing
        );

    private IBlockKernel Loaded(IPathModel model)
    {
        var kernel = model.CreateKernel(Width);
        for (int lane = 0; lane < kernel.Lanes; lane++)
            kernel.Load(lane, model.Empty);
        return kernel;
    }

    /// <summary>The same number of blocks at every width.</summary>
    private void Advance(IBlockKernel kernel)
    {
        for (int done = 0; done < MostLanes; done += kernel.Lanes)
        {
            for (int lane = 0; lane < kernel.Lanes; lane++)
                keys[lane] = new BlockKey(0, block++);
            kernel.Advance(keys.AsSpan(0, kernel.Lanes));
        }
    }
}
