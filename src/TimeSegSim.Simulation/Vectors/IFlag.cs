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
