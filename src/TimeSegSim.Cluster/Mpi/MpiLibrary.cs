using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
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

    public static (nint Handle, string Name) Load(MpiFamily launcher)
    {
        string[] names =
            (ChosenFamily ?? launcher) == MpiFamily.OpenMpi ? [Shim()]
            : Choice is null or "mpich" ? MpichNames
            : [Choice];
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

    public static string? FindOpenMpiCompiler() =>
        new[] { "mpicc.openmpi", "mpicc" }.Select(Tool.Find).FirstOrDefault(path => path is not null && Version(path) is not null);

    private static string? Version(string compiler) =>
        Tool.Run(compiler, "--showme:version") is (0, var output, var error) ? output + error : null;

    /// <summary>
    /// Builds the shim once for each Open MPI. A rank builds under a name of its own and renames, so none can load half a file.
    /// </summary>
    private static string Shim()
    {
        string compiler = FindOpenMpiCompiler()
            ?? throw new RunFailedException(
                "Open MPI needs a small shim, built with its mpicc, and that is not on the PATH. "
                    + "Load the Open MPI module, or install libopenmpi-dev."
            );
        using var resource = new StreamReader(typeof(MpiLibrary).Assembly.GetManifestResourceStream("open-mpi-shim.c") ?? Stream.Null);
        string source = resource.ReadToEnd();
        byte[] identity = Encoding.UTF8.GetBytes(source + compiler + Version(compiler) + RuntimeInformation.OSArchitecture);
        string name = $"open-mpi-shim-{XxHash64.HashToUInt64(identity):x16}";
        string cache = Variables.Text("XDG_CACHE_HOME")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        string library = Path.Combine(cache, "timesegsim", name + ".so");
        if (File.Exists(library))
            return library;

        string scratch = Path.Combine(cache, "timesegsim", $"{name}-{Guid.NewGuid():n}");
        try
        {
            File.Move(Compile(compiler, source, scratch), library, overwrite: true);
            return library;
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw new RunFailedException(
                $"the Open MPI shim cannot be cached in {cache} ({problem.Message}). Set XDG_CACHE_HOME to a folder that you can write to."
            );
        }
        finally
        {
            if (Directory.Exists(scratch))
                Directory.Delete(scratch, recursive: true);
        }
    }

    /// <summary>Returns the path of the library, which is built in a new folder.</summary>
    private static string Compile(string compiler, string source, string folder)
    {
        string input = Path.Combine(folder, "shim.c"),
            output = Path.Combine(folder, "shim.so");
        Directory.CreateDirectory(folder);
        File.WriteAllText(input, source);
        var (exit, _, error) = Tool.Run(compiler, "-shared", "-fPIC", "-O2", "-fvisibility=hidden", input, "-o", output);
        if (exit != 0)
        {
            throw new RunFailedException(
                $"{compiler} could not build the Open MPI shim. Run 'timesegsim doctor' where the compiler works; "
                    + $"it caches the shim.\n{error}"
            );
        }

        return output;
    }
}
