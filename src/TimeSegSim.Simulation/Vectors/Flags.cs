using System.Runtime.CompilerServices;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>A choice made by a type argument, so that the JIT drops the other branch from a hot loop.</summary>
internal interface IFlag
{
    static abstract bool IsSet { get; }
}

internal readonly struct Yes : IFlag
{
    public static bool IsSet => true;
}

internal readonly struct No : IFlag
{
    public static bool IsSet => false;
}

internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Optimised on the first call: a short job cannot wait for tiered compilation.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
