using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Workers;

/// <summary>The cores that a process may use, and a name for that set, so that ranks which share it can divide it.</summary>
/// <param name="Allotted">What the scheduler gave this task, if it said.</param>
internal sealed record Cores(string Host, string Set, int Count, int? Allotted)
{
    /// <summary>The most threads of a rank, or ranks of a node, that can be asked for.</summary>
    public const int MostOnNode = 4096;

    public int VectorBits { get; init; } = Processor.VectorBits;

    public static Cores OfThisProcess()
    {
        const string Status = "/proc/self/status";
        string set = File.Exists(Status)
            ? File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal)) ?? ""
            : "";
        int? allotted = Variables.Number("SLURM_CPUS_PER_TASK") is > 0 and var cpus ? cpus : null;
        return new Cores(Environment.MachineName, set, Environment.ProcessorCount, allotted);
    }

    /// <summary>Each rank's share of its cores, which is 0 for the ranks that oversubscribe them.</summary>
    public static int[] Shares(IReadOnlyList<Cores> ranks)
    {
        int[] shares = new int[ranks.Count];
        foreach (
            int[] sharing in Enumerable
                .Range(0, ranks.Count)
                .GroupBy(rank => (ranks[rank].Host, ranks[rank].Set))
                .Select(group => group.ToArray())
        )
        {
            for (int i = 0; i < sharing.Length; i++)
            {
                var cores = ranks[sharing[i]];
                shares[sharing[i]] = Math.Min(cores.Allotted ?? int.MaxValue, (cores.Count + sharing.Length - 1 - i) / sharing.Length);
            }
        }
        return shares;
    }
}
