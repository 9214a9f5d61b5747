using System.Numerics;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A line of single servers, advanced job by job in blocks of <see cref="BlockJobs"/>. Its state is the last arrival and
/// the recent finish and leave times that later jobs can still wait for, all relative to the last departure.
/// </summary>
internal sealed class RecursionModel(Plant plant, ulong seed, int blockJobs, bool hasHistogram) : IPathModel, IPerWidth<IWindowKernel>
{
    public const int MostBlockJobs = 4096;

    public Plant Plant => plant;

    public ulong Seed => seed;

    public int BlockJobs => blockJobs;

    public PlantSamplers Samplers { get; } = new(plant);

    public SumLayout Layout => new(plant.Length, hasHistogram);

    public int Columns => Layout.Columns;

    public long[] Empty { get; } = new long[plant.Memory];

    public double BlockWork => (double)blockJobs * plant.Length;

    public double BlockSeconds => (BlockWork + 2 * Empty.Length + 200) * 4e-9;

    /// <summary>Long enough that starting one costs little, and short enough that a run has some hundreds.</summary>
    public static int BlockJobsFor(double jobs) => 1 << BitOperations.Log2((uint)Math.Clamp(jobs / 256, 1, MostBlockJobs));

    public static int LeaveDepth(Station station) => station.Limits.LeaveDepth;

    public static int FinishDepth(Plant plant, Station station) => station.Limits.FinishDepth(plant.Blocking);

    /// <summary>Jobs, up to <paramref name="most"/>, that every station can serve before it needs a newer time from the next.</summary>
    public static int Lookahead(Plant plant, int most) => plant.Stations.Skip(1).Select(station => station.Limits.Raw).Append(most).Min();

    public IReadOnlyList<long[]> StartStates(Starts starts) => [Empty];

    public int Lanes(VectorWidth width) => (int)width / 32;

    /// <summary>A vector costs about as much as four single paths.</summary>
    public bool PrefersLanes(int paths) => paths > 3;

    public IBlockKernel CreateKernel(VectorWidth width) => width.Create(this);

    public IBlockKernel CreateSingleKernel(VectorWidth width) => width.Create(new SinglePath(this));

    public IWindowKernel Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged => new RecursionKernel<L, V>(this);

    private sealed class SinglePath(RecursionModel model) : IPerWidth<IBlockKernel>
    {
        public IBlockKernel Create<L, V>()
            where L : struct, ILanes<V>
            where V : unmanaged => new PathKernel<L, V>(model);
    }
}
