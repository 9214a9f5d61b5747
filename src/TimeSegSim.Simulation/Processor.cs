using System.Runtime.Intrinsics.X86;

namespace TimeSegSim.Simulation;

internal static class Processor
{
    /// <summary>Of the widest vectors that there are kernels for.</summary>
    public static int VectorBits =>
        Avx512BW.IsSupported ? 512
        : Avx2.IsSupported ? 256
        : 128;
}
