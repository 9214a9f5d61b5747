using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>The ranks of a run as the coordinator sees them. Without MPI it is one rank.</summary>
internal sealed class Team
{
    private readonly World? world;

    /// <param name="build">Ranks of different builds could draw different numbers, so they are refused.</param>
    public Team(World? world, string build)
    {
        this.world = world;
        var ranks = Enumerable.Repeat(Cores.OfThisProcess(), world?.Size ?? 1).ToArray();
        for (int heard = 1; world is not null && heard < world.Size; heard++)
        {
            var (rank, _, reader) = world.Receive();
            if (reader.ReadString() != build)
            {
                throw new RunFailedException(
                    $"rank {rank} runs another build of the program than rank 0. Give every node the same installation."
                );
            }

            ranks[rank] = reader.ReadCores();
            world.Locate(rank, ranks[rank].Host);
        }
        (Ranks, Shares) = (ranks, Cores.Shares(ranks));
    }

    public IReadOnlyList<Cores> Ranks { get; }

    /// <summary>The cores that each rank has to itself.</summary>
    public IReadOnlyList<int> Shares { get; }

    public string? Library => world?.Library;

    /// <summary>Sends a job to the first ranks, as many as there are thread counts. The others need not see its files.</summary>
    public MpiWorkers Assign(byte[] job, Work work, IReadOnlyList<int> threads, StopSignal stop)
    {
        for (int rank = 1; rank < threads.Count; rank++)
        {
            world?.Send(rank, Protocol.Job, writer =>
            {
                writer.Write(threads[rank]);
                writer.WriteBytes(job);
            });
        }
        return new MpiWorkers(threads.Count > 1 ? world : null, new ThreadWorkers(work, threads[0], stop), threads);
    }

    /// <summary>Call this only after all output is written: a launcher may end the job as soon as one rank exits.</summary>
    public void Dismiss() => world?.Leave();

    /// <summary>The coordinator's messages since this was last asked.</summary>
    public Traffic TakeTraffic()
    {
        var traffic = world?.Traffic ?? default;
        world?.Traffic = default;
        return traffic;
    }

    /// <summary>What every rank but the first does, until it is dismissed.</summary>
    public static void Serve(World world, string build, Func<byte[], Work> open, StopSignal stop, Action<string> complain)
    {
        world.Send(0, Protocol.Hello, writer =>
        {
            writer.Write(build);
            writer.Write(Cores.OfThisProcess());
        });
        ThreadWorkers? threads = null;
        while (true)
        {
            switch (world.Poll())
            {
                case (_, Protocol.Job, var reader):
                    threads?.Dispose();
                    int count = reader.ReadInt32();
                    threads = new ThreadWorkers(open(reader.ReadBytes()), count, stop, world.Rank);
                    continue;
                case (_, Protocol.Order, var reader):
                    threads?.Post(world.Rank, reader.ReadOrder());
                    continue;
                case (_, Protocol.Goodbye, _):
                    world.Leave();
                    return;
            }
            if (threads is null)
                Thread.Sleep(1);
            if (threads?.Take(world.Patience) is not { } reply)
                continue;
            world.Send(0, Protocol.Reply, writer => writer.Write(reply));
            if (reply.Outcome != Outcome.Failed)
                continue;

            // The coordinator logs the cause and ends the job, unless it is too busy to listen.
            for (int wait = 0; wait < 1000; wait++, Thread.Sleep(1))
                world.Poll();
            complain(System.Text.Encoding.UTF8.GetString(reply.Payload));
            world.Abort(1);
        }
    }
}
