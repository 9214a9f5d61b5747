using System.Diagnostics;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Mpi;

internal sealed record Message(int Rank, int Tag, BinaryReader Reader);

/// <summary>Messages sent and received, without heartbeats.</summary>
internal readonly record struct Traffic(long Messages, long Bytes);

/// <summary>
/// A rank's messages to and from its peers. A thread of its own sends heartbeats and calls the roll, so a rank is heard from however
/// long its work takes. Once a peer is given up, the next call fails.
/// </summary>
internal sealed class World
{
    public const double UsualTimeout = 30;

    /// <summary>Thousands of ranks take minutes to load from one file system, and none can speak before all have.</summary>
    private const int TimeoutsToStart = 10;

    /// <summary>
    /// Heartbeats queue behind a long message. It goes in pieces, each a sign of life, so a slow link is not taken for a cut one.
    /// </summary>
    private const int PieceBytes = 32_000;

    private const int AbortMilliseconds = 5000;
    private readonly Lock gate = new();
    private readonly Wire wire;
    private readonly RollCall roll;
    private readonly Queue<Message> inbox = [];
    private readonly Dictionary<int, MemoryStream> begun = [];
    private readonly Stopwatch quiet = Stopwatch.StartNew();
    private string? failure;
    private volatile bool hasEnded;

    private World(Wire wire, string library, double timeout) =>
        (this.wire, Library, roll) = (wire, library, new RollCall(wire.Rank, wire.Size, timeout));

    public string Library { get; }

    public int Rank => wire.Rank;

    public int Size => wire.Size;

    public Traffic Traffic { get; set; }

    /// <summary>
    /// Milliseconds to wait between polls: a small part of the time since the last message, since each waking takes a core from the work.
    /// </summary>
    public int Patience => wire.IsBusy ? 1 : (int)Math.Clamp(quiet.ElapsedMilliseconds / 64, 1, 8);

    /// <param name="complain">Says why, when the process must end because a call of MPI's does not return.</param>
    public static World Join(Launch launch, double timeout, Action<string> complain)
    {
        var (handle, name) = MpiLibrary.Load(launch.Family);
        World? world = null;
        Background(() =>
        {
            for (double waited = 0; Volatile.Read(ref world) is null; waited += 0.1, Thread.Sleep(100))
            {
                // The witness says why.
                if (waited > TimeoutsToStart * timeout)
                    _exit(1);
            }
            world?.Watch(complain);
        });
        using (new NetworkTrouble())
            Volatile.Write(ref world, new World(new Wire(handle), Path.GetFileName(name), timeout));
        if (world.Size == launch.Size)
            return world;
        world.Close();
        throw new RunFailedException(
            $"the launcher started {launch.Size} processes, but {world.Library} sees {world.Size}: they belong to different MPIs. "
                + "Use mpirun.mpich or srun --mpi=pmi2 with MPICH, and mpirun.openmpi or srun --mpi=pmix with Open MPI; "
                + $"check {MpiLibrary.Variable} if it is set."
        );
    }

    public void Locate(int rank, string host) => roll.Locate(rank, host);

    public void Send(int rank, int tag, Action<BinaryWriter> write)
    {
        byte[] bytes = Bytes.Of(write);
        Count(bytes.Length);
        Use(() => Tell(rank, tag, bytes));
        ThrowIfFailed();
    }

    public Message? Poll()
    {
        Message? message = null;
        Use(() =>
        {
            while (inbox.Count == 0 && Hear())
                continue;
            inbox.TryDequeue(out message);
        });
        ThrowIfFailed();
        if (message is not null)
            Count(message.Reader.BaseStream.Length);
        return message;
    }

    public Message Receive()
    {
        for (; ; Thread.Sleep(1))
        {
            if (Poll() is { } message)
                return message;
        }
    }

    /// <summary>The coordinator says goodbye first. Each end's goodbye is its last message, so none is left on the way.</summary>
    public void Leave()
    {
        foreach (int peer in Rank == 0 ? Enumerable.Range(1, Size - 1) : [0])
            Send(peer, Protocol.Goodbye, writer => writer.Write(true));
        while (!roll.AllHaveLeft || wire.IsBusy)
        {
            if (Poll() is null)
                Thread.Sleep(1);
        }

        Close();
    }

    /// <summary>Ends every rank. Leaving in the usual way would wait for ranks that are still at work.</summary>
    public void Abort(int exitCode)
    {
        // A launcher that is ending the job drops what it has not yet passed on, and one that is cut off never answers.
        Thread.Sleep(200);
        Background(() =>
        {
            Thread.Sleep(AbortMilliseconds);
            _exit(exitCode);
        });
        lock (gate)
        {
            hasEnded = true;
            wire.Abort(exitCode);
        }
    }

    private static void Background(Action run) => new Thread(() => run()) { IsBackground = true }.Start();

    [DllImport("libc")]
    private static extern void _exit(int code);

    private void Close()
    {
        lock (gate)
        {
            wire.Close();
            hasEnded = true;
        }
    }

    private void Watch(Action<string> complain)
    {
        var tick = TimeSpan.FromSeconds(roll.Tick);
        var clock = Stopwatch.StartNew();
        for (double stuck = 0; !hasEnded; Thread.Sleep(tick))
        {
            if (!gate.TryEnter(tick))
            {
                if ((stuck += 2 * roll.Tick) < roll.Limit)
                    continue;
                complain($"on rank {Rank}, MPI has been waiting for another rank for {roll.Limit:0.#} s: a process is frozen, or a node or "
                    + "its link is down. The same command resumes from the last checkpoint, or shows the results if they were written.");
                _exit(1);
            }

            stuck = 0;
            roll.Advance(clock.Elapsed.TotalSeconds);
            clock.Restart();
            Use(CallTheRoll);
            gate.Exit();
        }
    }

    private void CallTheRoll()
    {
        while (Hear())
            continue;
        roll.OwedHeartbeats.ForEach(peer => Tell(peer, Protocol.Heartbeat, [0]));
        failure ??= roll.Complaint;
    }

    private void Use(Action calls)
    {
        lock (gate)
        {
            try
            {
                if (!hasEnded)
                    calls();
            }
            catch (Exception problem) when (problem.GetType() == typeof(Exception))
            {
                // MPI.NET throws the library's errors as bare exceptions.
                failure ??= $"MPI could not pass a message on rank {Rank} ({problem.Message.Trim('\0', ' ', '\n')}). "
                    + $"If a node has gone, the same command resumes from the last checkpoint. If none has: {NetworkTrouble.Cure}";
            }
        }
    }

    private void Tell(int rank, int tag, byte[] bytes)
    {
        int sent = 0;
        for (; bytes.Length - sent > PieceBytes; sent += PieceBytes)
            wire.Send(rank, Protocol.Piece, bytes[sent..(sent + PieceBytes)]);
        wire.Send(rank, tag, bytes[sent..]);
        roll.Told(rank, tag);
    }

    private bool Hear()
    {
        if (wire.Poll() is not var (rank, tag, bytes))
            return false;
        roll.Heard(rank, tag);
        if (tag == Protocol.Heartbeat)
            return true;
        var whole = begun.Remove(rank, out var start) ? start : new MemoryStream();
        whole.Write(bytes);
        if (tag == Protocol.Piece)
        {
            begun[rank] = whole;
            return true;
        }

        whole.Position = 0;
        inbox.Enqueue(new Message(rank, tag, new BinaryReader(whole)));
        return true;
    }

    private void Count(long bytes)
    {
        quiet.Restart();
        Traffic = new Traffic(Traffic.Messages + 1, Traffic.Bytes + bytes);
    }

    private void ThrowIfFailed()
    {
        if (failure is not null)
            throw new RunFailedException(failure);
    }
}
