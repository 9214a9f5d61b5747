using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;

namespace TimeSegSim.Studies.Scaling;

/// <summary>What there is to scale over: this machine, or the SLURM allocation that we are in.</summary>
/// <param name="Nodes">Null outside an allocation.</param>
internal sealed record Machine(int Cores, int MostRanks, int MostThreads, int? Nodes)
{
    public static Machine Find()
    {
        int cpus = Variables.Number("SLURM_CPUS_PER_TASK") ?? 1;
        if (
            Variables.Number("SLURM_JOB_NUM_NODES") is { } nodes
            && Variables.Number("SLURM_NTASKS") is { } tasks
            && Tool.Find("srun") is not null
        )
        {
            return new Machine(tasks * cpus, tasks, cpus, nodes);
        }

        int cores = Cluster.Workers.Cores.Shares([Cluster.Workers.Cores.OfThisProcess()])[0];
        return new Machine(
            cores,
            (Launch.FindLauncher(MpiFamily.Mpich) ?? Launch.FindLauncher(MpiFamily.OpenMpi)) is null ? 1 : cores,
            cores,
            null
        );
    }
}
