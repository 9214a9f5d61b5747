using System.Numerics;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// A Markovian line cut into blocks of fixed duration, each with a Poisson number of potential events. The clock does not
/// depend on the state, so the state is sampled every <see cref="Stride"/> events without bias. Departures are all counted.
/// </summary>
internal sealed class PotentialEventModel : IPathModel, IPerWidth<IBlockKernel>
{
    /// <summary>A block's duration in the unit of <see cref="SumLayout.Time"/>.</summary>
    public const long BlockTicks = 1 << 20;

    private const int MostBlockEvents = 65536,
        TransientBlockEvents = 2048,
        LeastBlockEvents = 32;
    private readonly PoissonTable warmupEvents,
        measuredEvents;

    /// <param name="terminating">Replications need no blocks to batch, but every state of their transient counts.</param>
    public PotentialEventModel(Plant plant, ulong seed, double warmup, double measured, bool terminating)
    {
        (Line, Seed) = (new MarkovLine(plant), seed);
        double events = measured * Line.TotalRate;
        bool everyState = terminating && warmup == 0;
        double blockEvents = everyState
            ? TransientBlockEvents
            : Math.Clamp(terminating ? events : LongRunBlock(events), LeastBlockEvents, MostBlockEvents);
        MeasuredBlocks = (long)Math.Ceiling(events / blockEvents - 1e-9) is > 0 and var blocks ? blocks : 1;
        WarmupBlocks = (long)Math.Ceiling(warmup * Line.TotalRate / blockEvents);
        BlockDuration = measured / MeasuredBlocks;
        Stride = everyState ? 1 : 1 << Math.Clamp(BitOperations.Log2((uint)blockEvents) - 6, 0, 6);
        measuredEvents = new PoissonTable(events / MeasuredBlocks);
        warmupEvents = WarmupBlocks == 0 ? measuredEvents : new PoissonTable(warmup * Line.TotalRate / WarmupBlocks);
    }

    public MarkovLine Line { get; }

    public ulong Seed { get; }

    public long WarmupBlocks { get; }

    public long MeasuredBlocks { get; }

    /// <summary>Of a measured block.</summary>
    public double BlockDuration { get; }

    public int Stride { get; }

    public int Columns => SumLayout.Of(Line.Stations);

    public long[] Empty => Line.Empty;

    public double BlockWork => BlockDuration * Line.TotalRate;

    public double BlockSeconds => (BlockWork + 200) * (8 + Line.Stations) * 0.7e-9;

    private bool FitsLanes => Line.Stations > 1 && Line.Marks.FitsBytes;

    public IReadOnlyList<long[]> StartStates(Starts starts) =>
        starts switch
        {
            Starts.Extremes => Line.ExtremeStarts(),
            Starts.Published => Line.PublishedStarts(),
            _ => [Empty],
        };

    public int Lanes(VectorWidth width) => FitsLanes ? (int)width / 8 : 1;

    /// <summary>A vector step touches every station and a scalar one does not, so a few paths are quicker one by one.</summary>
    public bool PrefersLanes(int paths) => FitsLanes && paths > 1 + Line.Stations / 12;

    public IBlockKernel CreateKernel(VectorWidth width) => FitsLanes ? width.Create(this) : CreateSingleKernel(width);

    public IBlockKernel CreateSingleKernel(VectorWidth width) => new ScalarEventKernel(this);

    public IBlockKernel Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged => new VectorEventKernel<L, V>(this);

    public int EventsIn(BlockKey key) =>
        (key.Block >= 0 && key.Block < WarmupBlocks ? warmupEvents : measuredEvents).Draw(
            Philox.Draw(Seed, key, Philox.Stream(Purpose.EventCount)).Low
        );

    public FourWords MarkOrigin(BlockKey key) => Philox.Draw(Seed, key, Philox.Stream(Purpose.Marks));

    /// <summary>The sums of a block up to one of its departures.</summary>
    public Int128[] SumsUntil(long[] state, BlockKey key, long departures)
    {
        using var kernel = new ScalarEventKernel(this);
        kernel.Load(0, state);
        kernel.Advance(key, departures);
        return [.. kernel.Sums.ToArray().Select(sum => (Int128)sum)];
    }

    /// <summary>
    /// Completes a block's sums. On entry each station has its counts of blocked samples and of samples with no job at
    /// all, and the sum of the level before it.
    /// </summary>
    public void FinishSums(Span<long> sums, int events)
    {
        long samples = events / Stride + 1,
            heldBefore = 0;
        sums[SumLayout.Time] = BlockTicks;
        for (int i = 0; i < Line.Stations; i++)
        {
            var station = sums[SumLayout.Of(i)..];
            long held = Line.BlocksAfterService ? station[SumLayout.Blocked] : 0;
            station[SumLayout.Busy] = samples - station[SumLayout.Blocked] - station[SumLayout.Starved];
            station[SumLayout.Jobs] = i == 0 ? samples : station[SumLayout.Jobs] - heldBefore + held;
            heldBefore = held;
        }
    }

    /// <summary>512 blocks keep the lanes busy. A short run gets half as many, since beginning them is most of its cost.</summary>
    private static double LongRunBlock(double events) => Math.Clamp(1024, events / 512, events / 256);
}
