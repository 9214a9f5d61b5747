using System.Runtime.InteropServices;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>Finds the native library for MPI.NET, which speaks MPICH's binary interface. Open MPI needs a shim.</summary>
internal static class MpiLibrary
{
    /// <summary>"mpich", "openmpi", or the path of a library with MPICH's interface.</summary>
    public const string Variable = "TIMESEGSIM_MPI";

    private static readonly string[] MpichNames = ["libmpich.so.12", "libmpi.so.12", "libmpich.so", "libmpi.12.dylib"];

    private static string? Choice => Variables.Text(Variable);

    public static MpiFamily? ChosenFamily =>
        Choice is null ? null
        : Choice == "openmpi" ? MpiFamily.OpenMpi
        : MpiFamily.Mpich;

    public static (nint Handle, string Name) Load(MpiFamily launcher) =>
        (ChosenFamily ?? launcher) == MpiFamily.OpenMpi ? OpenMpiShim.Use(path => LoadFirst([path]))
        : LoadFirst(Choice is null or "mpich" ? MpichNames : [Choice]);

    private static (nint Handle, string Name) LoadFirst(string[] names)
    {
        foreach (string name in names)
        {
            if (!NativeLibrary.TryLoad(name, out nint handle))
                continue;
            if (
                NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out _)
                && !NativeLibrary.TryGetExport(handle, "timesegsim_shim", out _)
            )
            {
                throw new RunFailedException(
                    $"{name} is Open MPI's library, which cannot be loaded directly. Set {Variable}=openmpi instead."
                );
            }

            return (handle, name);
        }
        throw new RunFailedException(
            $"no MPI library could be loaded (tried {string.Join(", ", names)}). "
                + $"Install MPICH or load its module, or set {Variable} to mpich, openmpi or the library's path."
        );
    }
}
