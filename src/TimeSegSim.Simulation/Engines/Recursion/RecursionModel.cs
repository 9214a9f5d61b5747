using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A row of single servers. Its state is the last arrival, and the recent finish and leave times that later jobs can still wait for.
/// </summary>
internal sealed class RecursionModel(Plant plant, ulong seed, int blockJobs, bool hasHistogram)
    : JobModel(plant, seed, blockJobs, hasHistogram)
{
    public override long[] Empty { get; } = new long[plant.Memory];

    public static int LeaveDepth(Station station) => station.Limits.LeaveDepth;

    public static int FinishDepth(Plant plant, Station station) => station.Limits.FinishDepth(plant.Blocking);

    /// <summary>Jobs, up to <paramref name="most"/>, that every station can serve before it needs a newer time from the next.</summary>
    public static int Lookahead(Plant plant, int most) => plant.Stations.Skip(1).Select(station => station.Limits.Raw).Append(most).Min();

    /// <summary>A vector costs about as much as four single paths.</summary>
    public override bool PrefersLanes(int paths) => paths > 3;

    public override IBlockKernel CreateSingleKernel(VectorWidth width) => width.Create(new SinglePath(this));

    public override IWindowKernel Create<L, V>() => new RecursionKernel<L, V>(this);

    private sealed class SinglePath(RecursionModel model) : IPerWidth<IBlockKernel>
    {
        public IBlockKernel Create<L, V>()
            where L : struct, ILanes<V>
            where V : unmanaged => new PathKernel<L, V>(model);
    }
}
