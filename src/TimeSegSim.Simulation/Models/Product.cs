namespace TimeSegSim.Simulation.Models;

/// <summary>A kind of job. Its times are with the stations.</summary>
/// <param name="Share">Of all jobs, in the long run.</param>
/// <param name="Run">How many come in a row, when products take turns; null when each job's is drawn.</param>
internal sealed record Product(string Name, double Share, int? Run = null)
{
    public const int Most = 500;
}
