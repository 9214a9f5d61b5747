namespace TimeSegSim.Simulation.Models;

/// <summary>An engine, the chain solver, the schedule or the Petri net. It is given only what it claims.</summary>
internal interface ISupports
{
    IReadOnlyList<Feature> Supports { get; }
}

/// <summary>The claims of a method that is no engine.</summary>
internal sealed record Claim(IReadOnlyList<Feature> Supports) : ISupports;

internal static class Claims
{
    /// <summary>The first need that it does not claim, or null if it fits.</summary>
    public static Need? Obstacle(this ISupports method, IEnumerable<Need> needs) =>
        needs.FirstOrDefault(need => !method.Supports.Contains(need.Feature));
}
