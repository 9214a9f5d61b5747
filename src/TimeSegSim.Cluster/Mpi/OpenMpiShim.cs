using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>The library that gives Open MPI the binary interface of MPICH. It is built with the site's own compiler.</summary>
internal static class OpenMpiShim
{
    /// <summary>
    /// Builds it once for each Open MPI, or at every start where there is no cache to write to. A rank builds under a name of its own and
    /// renames, so none can load half a file.
    /// </summary>
    public static T Use<T>(Func<string, T> load)
    {
        string compiler = new[] { "mpicc.openmpi", "mpicc" }.Select(Tool.Find).FirstOrDefault(path => Version(path) is not null)
            ?? throw new RunFailedException(
                "Open MPI needs a small shim, built with its mpicc, and that is not on the PATH. "
                    + "Load the Open MPI module, or install libopenmpi-dev."
            );
        using var resource = new StreamReader(typeof(MpiLibrary).Assembly.GetManifestResourceStream("open-mpi-shim.c") ?? Stream.Null);
        string source = resource.ReadToEnd();
        byte[] identity = Encoding.UTF8.GetBytes(source + compiler + Version(compiler) + RuntimeInformation.OSArchitecture);
        string name = $"open-mpi-shim-{XxHash64.HashToUInt64(identity):x16}.so";
        string? cache = Variables.Text("XDG_CACHE_HOME")
            ?? (Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) is { Length: > 0 } home ? Path.Combine(home, ".cache")
            : null);
        string? cached = cache is null ? null : Path.Combine(cache, "timesegsim", name);
        if (File.Exists(cached))
            return load(cached);

        var beside = cached is null ? null : TryFolder(() => Directory.CreateDirectory($"{cached}-{Guid.NewGuid():n}"));
        var scratch = beside
            ?? TryFolder(() => Directory.CreateTempSubdirectory("timesegsim-"))
            ?? throw new RunFailedException(
                "the Open MPI shim can be built neither in ~/.cache nor in the temporary folder. "
                    + "Set XDG_CACHE_HOME to a folder that you can write to."
            );
        try
        {
            string built = Compile(compiler, source, Path.Combine(scratch.FullName, name));
            if (beside is null || cached is null)
                return load(built);
            File.Move(built, cached, overwrite: true);
            return load(cached);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static string? Version(string? compiler) =>
        compiler is not null && Tool.Run(compiler, "--showme:version") is (0, var output, var error) ? output + error : null;

    private static DirectoryInfo? TryFolder(Func<DirectoryInfo> make)
    {
        try
        {
            return make();
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static string Compile(string compiler, string source, string library)
    {
        string input = Path.ChangeExtension(library, ".c");
        File.WriteAllText(input, source);
        var (exit, _, error) = Tool.Run(compiler, "-shared", "-fPIC", "-O2", "-fvisibility=hidden", input, "-o", library);
        return exit == 0
            ? library
            : throw new RunFailedException(
                $"{compiler} could not build the Open MPI shim. Run 'timesegsim doctor' where the compiler works; "
                    + $"it caches the shim.\n{error}"
            );
    }
}
