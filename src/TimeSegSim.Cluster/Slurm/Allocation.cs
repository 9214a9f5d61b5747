using TimeSegSim.Cluster.Mpi;

namespace TimeSegSim.Cluster.Slurm;

/// <summary>What to ask of SLURM. Null leaves a setting to the site's default.</summary>
/// <param name="WarningSeconds">How long before the time limit the ranks are told to checkpoint.</param>
/// <param name="Directives">Further sbatch options, such as <c>--constraint=icelake</c>.</param>
internal sealed record Allocation(
    string? Partition,
    string? Account,
    int Nodes,
    int TasksPerNode,
    int CpusPerTask,
    string? Memory,
    string? Time,
    IReadOnlyList<string> Modules,
    MpiFamily Mpi,
    string? Pmi,
    int WarningSeconds,
    IReadOnlyList<string> Directives
)
{
    public string? MemoryPerCpu { get; init; }
}
