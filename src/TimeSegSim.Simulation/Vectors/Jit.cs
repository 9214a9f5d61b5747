using System.Runtime.CompilerServices;

namespace TimeSegSim.Simulation.Vectors;

internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Optimised on the first call: a short job cannot wait for tiered compilation.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
