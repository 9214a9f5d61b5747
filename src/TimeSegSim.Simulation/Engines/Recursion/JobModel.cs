using System.Numerics;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>A plant that is advanced job by job, in blocks of <see cref="BlockJobs"/>. A state's origin is its last departure.</summary>
internal abstract class JobModel(Plant plant, ulong seed, int blockJobs, bool hasHistogram) : IPathModel, IPerWidth<IWindowKernel>
{
    public const int MostBlockJobs = 4096;

    public Plant Plant => plant;

    public ulong Seed => seed;

    public int BlockJobs => blockJobs;

    public PlantSamplers Samplers { get; } = new(plant);

    public SumLayout Layout { get; } = SumLayout.For(plant, hasHistogram);

    public int Columns => Layout.Columns;

    public abstract long[] Empty { get; }

    /// <summary>The most jobs by which a station is computed ahead of the last one's departures.</summary>
    public virtual int Lead => 0;

    /// <summary>The mean share of steps at which a job leaves.</summary>
    public double Yield => 1 / plant.Loads[0].Visits;

    public double BlockWork => (double)blockJobs * plant.Length;

    public double BlockSeconds => (BlockWork + 2 * Empty.Length + 200) * 4e-9;

    /// <summary>Whether a window in jobs must be found in time before it can be measured.</summary>
    protected virtual bool NeedsScout => false;

    /// <summary>Long enough that starting one costs little, and short enough that a run has some hundreds.</summary>
    public static int BlockJobsFor(double jobs) => 1 << BitOperations.Log2((uint)Math.Clamp(jobs / 256, 1, MostBlockJobs));

    /// <summary>The latest time that the sums up to a state cover.</summary>
    public virtual double Frontier(long[] state) => 0;

    /// <summary>At the start of a window whose bounds, if it is in time, the caller sets.</summary>
    public Cursor NewCursor(long[] state, BlockKey at, bool inJobs, Int128[] totals) =>
        new(state, at.Replication, at.Block, totals)
        {
            Departed = at.Block * blockJobs,
            Scout = inJobs && NeedsScout ? new Cursor(state, at.Replication, at.Block, new Int128[1]) { Departed = at.Block * blockJobs }
                : null,
        };

    public IReadOnlyList<long[]> StartStates(Starts starts) => [Empty];

    public int Lanes(VectorWidth width) => (int)width / 32;

    public abstract bool PrefersLanes(int paths);

    public IBlockKernel CreateKernel(VectorWidth width) => width.Create(this);

    public abstract IBlockKernel CreateSingleKernel(VectorWidth width);

    public abstract IWindowKernel Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged;
}
