using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Tests.Support;

internal static class Kernels
{
    /// <summary>Those of the last block.</summary>
    public static Int128[] Sums(this IBlockKernel kernel, int lane, IPathModel model)
    {
        var sums = new Int128[model.Columns];
        kernel.AddSums(lane, sums);
        return sums;
    }
}
