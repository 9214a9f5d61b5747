using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>The model of a <see cref="ScoutedKernel"/>. It has no kernel for a single path but its lanes.</summary>
internal abstract class ScoutedModel(Plant plant, ulong seed, int blockJobs, bool hasHistogram)
    : JobModel(plant, seed, blockJobs, hasHistogram)
{
    protected override bool NeedsScout => true;

    public override bool PrefersLanes(int paths) => paths > 1;

    /// <summary>Narrow vectors draw a quarter as many times as the widest, and round every sum as those do.</summary>
    public override IBlockKernel CreateSingleKernel(VectorWidth width) => CreateKernel(VectorWidth.Bits128);
}
