using System.ComponentModel;
using System.Diagnostics;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>
/// What to say when MPI cannot start. Both libraries then end the process from inside, where nothing of ours runs. So a shell waits
/// beside it, and speaks if the process goes without a word.
/// </summary>
internal sealed class NetworkTrouble : IDisposable
{
    public const string Cure =
        "On one machine, try UCX_TLS=self,sm (MPICH) or OMPI_MCA_btl=self,vader (Open MPI), or use --threads, which needs no MPI. "
        + "Across nodes, try UCX_TLS=tcp,self,sm or OMPI_MCA_btl=tcp,self,vader, and name an interface that joins them in "
        + "UCX_NET_DEVICES or OMPI_MCA_btl_tcp_if_include. 'timesegsim doctor' tries MPI alone, also under mpirun or srun.";

    public const string Words = "MPI could not start, which most often means that it found no network to use. " + Cure;

    private readonly Process? witness;

    public NetworkTrouble()
    {
        try
        {
            witness = Process.Start(
                new ProcessStartInfo("/bin/sh", ["-c", "trap '' TERM INT USR1; read -r _ || echo \"$0\" >&2", $"error: {Words}"])
                {
                    RedirectStandardInput = true,
                }
            );
        }
        catch (Win32Exception)
        {
            // A container without a shell can still run, with the library's own error alone.
        }
    }

    /// <summary>Says that the process lives, and can speak for itself.</summary>
    public void Dispose()
    {
        witness?.Kill();
        witness?.WaitForExit();
        witness?.Dispose();
    }
}
