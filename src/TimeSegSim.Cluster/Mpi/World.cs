using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using MPI;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>
/// Messages of bytes between ranks, from one thread. Only byte arrays are sent, because MPI.NET takes anything else to a
/// serialiser that .NET no longer has. Nothing blocks: a blocking receive spins a core, and two blocking sends deadlock.
/// </summary>
internal sealed class World
{
    private readonly Action finalize;
    private readonly Intracommunicator ranks;
    private readonly List<Request> sending = [];
    private readonly Stopwatch quiet = Stopwatch.StartNew();

    private World(string library)
    {
        string[] arguments = [];
        finalize = new MPI.Environment(ref arguments, Threading.Funneled).Dispose;
        ranks = Communicator.world;
        (Library, Rank, Size) = (library, ranks.Rank, ranks.Size);
    }

    public string Library { get; }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>
    /// Milliseconds to wait between polls: a small part of the time since the last message, since each waking takes a core from the work.
    /// </summary>
    public int Patience => sending.Count > 0 ? 1 : (int)Math.Clamp(quiet.ElapsedMilliseconds / 64, 1, 8);

    public static World Join(Launch launch)
    {
        var (handle, name) = MpiLibrary.Load(launch.Family);
        NativeLibrary.SetDllImportResolver(typeof(Communicator).Assembly, (wanted, _, _) =>
            wanted.Contains("mpi", StringComparison.Ordinal) ? handle : 0
        );
        var world = new World(Path.GetFileName(name));
        if (world.Size == launch.Size)
            return world;
        world.Leave();
        throw new RunFailedException(
            $"the launcher started {launch.Size} processes, but {world.Library} sees {world.Size}: they belong to different MPIs. "
                + "Use mpirun.mpich or srun --mpi=pmi2 with MPICH, and mpirun.openmpi or srun --mpi=pmix with Open MPI; "
                + $"check {MpiLibrary.Variable} if it is set."
        );
    }

    public void Send(int rank, int tag, Action<BinaryWriter> write)
    {
        quiet.Restart();
        sending.Add(ranks.ImmediateSend(Bytes.Of(write), rank, tag));
    }

    public (int Rank, int Tag, BinaryReader Reader)? Poll()
    {
        sending.RemoveAll(request => request.Test() is not null);

        // The first probe after a pause may only drive the library's progress.
        if (
            (
                ranks.ImmediateProbe(Communicator.anySource, Communicator.anyTag)
                ?? ranks.ImmediateProbe(Communicator.anySource, Communicator.anyTag)
            )
            is not { } status
        )
        {
            return null;
        }

        quiet.Restart();
        byte[] bytes = new byte[status.Count(typeof(byte)) ?? 0];
        ranks.Receive(status.Source, status.Tag, ref bytes);
        return (status.Source, status.Tag, new BinaryReader(new MemoryStream(bytes)));
    }

    public (int Rank, int Tag, BinaryReader Reader) Receive()
    {
        for (; ; Thread.Sleep(1))
        {
            if (Poll() is { } message)
                return message;
        }
    }

    public void Leave()
    {
        while (sending.Count > 0)
        {
            if (Poll() is null && sending.Count > 0)
                Thread.Sleep(1);
        }

        // MPICH warns of leaks at exit unless the datatypes that MPI.NET made for itself are freed.
        var cache = typeof(Communicator)
            .Assembly.GetType("MPI.DatatypeCache")
            ?.GetField("cache", BindingFlags.Static | BindingFlags.NonPublic)
            ?.GetValue(null);
        foreach (var (type, datatype) in cache as Dictionary<Type, int> ?? [])
        {
            int handle = datatype;
            if ((type == typeof(nint) || type == typeof(nuint) || type == typeof(decimal)) && handle >>> 24 != 0x4c)
                _ = MPI.Unsafe.MPI_Type_free(ref handle);
        }
        finalize();
    }

    /// <summary>Ends every rank. Leaving in the usual way would wait for ranks that are still at work.</summary>
    public void Abort(int exitCode) => ranks.Abort(exitCode);
}
