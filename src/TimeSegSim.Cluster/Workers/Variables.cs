namespace TimeSegSim.Cluster.Workers;

/// <summary>Environment variables. One that is empty counts as not set.</summary>
internal static class Variables
{
    public static string? Text(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? text : null;

    public static int? Number(string name) => int.TryParse(Text(name), out int value) ? value : null;
}
