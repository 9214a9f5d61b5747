using TimeSegSim.Cluster.Workers;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>Rank 0's own threads, and the other ranks' through MPI.</summary>
internal sealed class MpiWorkers(World? world, ThreadWorkers own, IReadOnlyList<int> threads) : IWorkers, IDisposable
{
    public IReadOnlyList<int> Threads => threads;

    public void Post(int rank, Order order)
    {
        if (rank == 0)
            own.Post(rank, order);
        else
            world?.Send(rank, Protocol.Order, writer => writer.Write(order));
    }

    public Reply? Take()
    {
        if (world is null)
            return own.Take();
        for (int wait = 0; wait < 100; wait += world.Patience)
        {
            if (world.Poll() is var (rank, _, reader))
                return reader.ReadReply(rank);
            if (own.Take(world.Patience) is { } reply)
                return reply;
        }
        return null;
    }

    public void Dispose() => own.Dispose();
}
