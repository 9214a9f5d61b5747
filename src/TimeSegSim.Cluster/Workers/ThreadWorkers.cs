using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using System.Text;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Workers;

/// <summary>One rank's threads.</summary>
internal sealed class ThreadWorkers(Work work, int threads, StopSignal stop, int rank = 0, double sliceSeconds = ThreadWorkers.UsualSlice)
    : IWorkers,
        IDisposable
{
    /// <summary>Seconds after which an item comes back paused.</summary>
    public const double UsualSlice = 0.4;

    private readonly BlockingCollection<Order> orders = [];
    private readonly Queue<Reply> replies = [];
    private int started;

    public IReadOnlyList<int> Threads { get; } = [threads];

    /// <summary>Runs the parts at once, the first on the calling thread.</summary>
    public static T[] Fork<T>(int parts, Func<int, T> run)
    {
        var results = new T[parts];
        ExceptionDispatchInfo? failure = null;
        void Guarded(int part)
        {
            try
            {
                results[part] = run(part);
            }
            catch (Exception problem)
            {
                failure = ExceptionDispatchInfo.Capture(problem);
            }
        }

        var others = Enumerable.Range(1, parts - 1).Select(part => new Thread(() => Guarded(part)) { IsBackground = true }).ToList();
        others.ForEach(thread => thread.Start());
        Guarded(0);
        others.ForEach(thread => thread.Join());
        failure?.Throw();
        return results;
    }

    public void Post(int rank, Order order)
    {
        orders.Add(order);
        if (started == threads)
            return;
        started++;
        new Thread(Serve) { IsBackground = true }.Start();
    }

    public Reply? Take() => Take(100);

    /// <summary>
    /// A plain monitor, because the library's queues spin before they wait, and a rank polls while its threads need the cores.
    /// </summary>
    public Reply? Take(int milliseconds)
    {
        lock (replies)
        {
            if (replies.Count == 0)
                Monitor.Wait(replies, milliseconds);
            return replies.TryDequeue(out var reply) ? reply : null;
        }
    }

    public void Dispose() => orders.CompleteAdding();

    private void Give(Reply reply)
    {
        lock (replies)
        {
            replies.Enqueue(reply);
            Monitor.Pulse(replies);
        }
    }

    private void Serve()
    {
        foreach (var order in orders.GetConsumingEnumerable())
        {
            var slice = new Slice(stop, order, sliceSeconds);
            Reply Answer(Outcome outcome, byte[] payload, long parallelism = 1) =>
                new(order.Id, rank, outcome, payload, parallelism, stop.IsSet, slice.Seconds);
            try
            {
                Give(Answer(Outcome.Done, work(order.Request, new Session(work, null, slice, order.Snapshot))));
            }
            catch (PausedException paused)
            {
                Give(Answer(Outcome.Paused, paused.Snapshot, paused.Parallelism));
            }
            catch (Exception problem)
            {
                string cause = problem is RunFailedException ? problem.Message : problem.ToString();
                Give(Answer(Outcome.Failed, Encoding.UTF8.GetBytes(rank == 0 ? cause : $"on rank {rank}: {cause}")));
            }
        }
    }

    private sealed class Slice(StopSignal stop, Order order, double length) : IHost
    {
        private const int ReluctantSlices = 50;
        private readonly Stopwatch clock = Stopwatch.StartNew();

        public StopSignal Stop => stop;

        public double PulseSeconds => length / 2;

        public double Seconds => clock.Elapsed.TotalSeconds;

        public void Pulse(Session root, Pausing pausing)
        {
            if (order.WholeRank || pausing == Pausing.Never)
                return;
            if (stop.IsSet || Seconds >= Math.Min(order.SecondsLeft, pausing == Pausing.Freely ? length : length * ReluctantSlices))
                throw new PausedException(root.Snapshot(), root.Parallelism);
        }

        // The coordinator counts whole items, and an item has no workers to hear from.
        public void Progress(double share) { }

        public void Heard(Reply reply) { }
    }
}
