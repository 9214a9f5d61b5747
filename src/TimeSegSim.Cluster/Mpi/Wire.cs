using System.Reflection;
using System.Runtime.InteropServices;
using MPI;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>
/// The MPI library, for one thread at a time. Only byte arrays are sent, because MPI.NET takes anything else to a serialiser that
/// .NET no longer has. Nothing blocks: a blocking receive spins a core, and never returns if its sender stops half way.
/// </summary>
internal sealed class Wire
{
    private readonly Action finalize;
    private readonly Intracommunicator ranks;
    private readonly List<Request> sending = [];
    private readonly List<(int Rank, int Tag, byte[] Bytes, Request Request)> arriving = [];

    public Wire(nint library)
    {
        NativeLibrary.SetDllImportResolver(typeof(Communicator).Assembly, (wanted, _, _) =>
            wanted.Contains("mpi", StringComparison.Ordinal) ? library : 0
        );
        string[] arguments = [];
        finalize = new MPI.Environment(ref arguments, Threading.Serialized).Dispose;
        ranks = Communicator.world;
        (Rank, Size) = (ranks.Rank, ranks.Size);
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Whether a message is under way. It moves only while this is polled.</summary>
    public bool IsBusy => sending.Count + arriving.Count > 0;

    public void Send(int rank, int tag, byte[] bytes) => sending.Add(ranks.ImmediateSend(bytes, rank, tag));

    /// <summary>A message that has arrived whole. Those of one rank come in the order that it sent them.</summary>
    public (int Rank, int Tag, byte[] Bytes)? Poll()
    {
        sending.RemoveAll(request => request.Test() is not null);

        // The first probe after a pause may only drive the library's progress.
        while ((Probe() ?? Probe()) is { } status)
        {
            byte[] bytes = new byte[status.Count(typeof(byte)) ?? 0];
            arriving.Add((status.Source, status.Tag, bytes, ranks.ImmediateReceive(status.Source, status.Tag, bytes)));
            if (TakeWhole() is { } message)
                return message;
        }

        return TakeWhole();
    }

    /// <summary>Waits for every rank to do the same.</summary>
    public void Close()
    {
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

    public void Abort(int exitCode) => ranks.Abort(exitCode);

    private Status? Probe() => ranks.ImmediateProbe(Communicator.anySource, Communicator.anyTag);

    private (int Rank, int Tag, byte[] Bytes)? TakeWhole()
    {
        for (int at = 0; at < arriving.Count; at++)
        {
            var (rank, tag, bytes, request) = arriving[at];
            if (arriving.FindIndex(other => other.Rank == rank) < at || request.Test() is null)
                continue;
            arriving.RemoveAt(at);
            return (rank, tag, bytes);
        }

        return null;
    }
}
