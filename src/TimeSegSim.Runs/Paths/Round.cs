using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Paths;

/// <summary>
/// One round of a segmented run: a span of time for each rank, which cuts it over its threads and lanes and stitches those itself.
/// The coordinator's work grows with the ranks, and not with the segments.
/// </summary>
/// <param name="ledger">Receives the round's sums.</param>
internal sealed class Round(Session session, Ledger ledger)
{
    public Effort Effort { get; private set; }

    /// <summary>Each rank's times, from the round's start.</summary>
    public List<Shift> Shifts { get; } = [];

    /// <summary>A rank's part.</summary>
    public static byte[] Work(RecordReader request, IPathModel model, VectorWidth width)
    {
        request.Begin("round");
        var (isRerun, sums) = (request.Flag("is_rerun"), Ledger.Read(request));
        using var runner = new PathRunner(model, width);
        Effort effort = default;
        var parts = isRerun ? [] : SpanOrder.Read(request).Split([.. Enumerable.Repeat(1, request.Int("threads"))]);
        var stretch = isRerun
            ? Stitcher.Mend([new Rerun(Stretch.Read(request), request.Longs("start"))], runner, sums)[0]
            : Stitcher.Join(
                SimulateOnThreads(parts, () => new PathRunner(model, width), sums, ref effort),
                Math.Max(1, runner.Lanes / 2),
                reruns => Stitcher.Mend(reruns, runner, sums),
                ref effort
            );
        effort.Rerun += runner.Spent;
        return Packet.Of("round", writer =>
        {
            effort.Write(writer);
            writer.Put("threads", Math.Max(1, parts.Count));
            sums.Write(writer);
            stretch.Write(writer);
        });
    }

    public Stretch Run(RoundPlan plan)
    {
        var spans = plan.Order.Split(plan.Threads).Select((span, rank) => Request(isRerun: false, writer =>
        {
            span.Write(writer);
            writer.Put("threads", plan.Threads[rank]);
        }));
        Effort joining = default;
        var whole = Stitcher.Join(Gather([.. spans], began: 0), plan.Threads.Length, Mend, ref joining);
        Effort += joining;
        return whole;
    }

    private static Stretch[] SimulateOnThreads(List<SpanOrder> parts, Func<PathRunner> newRunner, Ledger sums, ref Effort effort)
    {
        var results = ThreadWorkers.Fork(parts.Count, thread =>
        {
            using var runner = newRunner();
            (Ledger Sums, Effort Spent) own = (sums.EmptyCopy(), default);
            return (Stretch: Stitcher.Simulate(parts[thread], runner, own.Sums, ref own.Spent), own.Sums, own.Spent);
        });
        foreach (var result in results)
        {
            sums.Absorb(result.Sums);
            effort += result.Spent;
        }
        return [.. results.Select(result => result.Stretch)];
    }

    private Stretch[] Mend(IReadOnlyList<Rerun> reruns)
    {
        var requests = reruns.Select(rerun => Request(isRerun: true, writer =>
        {
            rerun.Stretch.Write(writer);
            writer.Put("start", rerun.Start);
        }));
        return Gather([.. requests], began: Shifts.Max(shift => shift.Ended));
    }

    private byte[] Request(bool isRerun, Action<RecordWriter> write) =>
        Requests.Of(writer =>
        {
            writer.Begin("round");
            writer.Put("is_rerun", isRerun);
            ledger.EmptyCopy().Write(writer);
            write(writer);
        });

    private Stretch[] Gather(IReadOnlyList<byte[]> requests, double began)
    {
        List<Stretch> stretches = [];
        foreach (byte[] answer in session.OnRanks(requests))
        {
            var reader = answer.Open("round");
            var (spent, threads, rank) = (Effort.Read(reader), reader.Int("threads"), stretches.Count % session.Threads.Count);
            Shifts.Add(
                new Shift(rank, began, spent.LeadIn.Seconds / threads, spent.Useful.Seconds / threads, spent.Rerun.Seconds / threads)
            );
            Effort += spent;
            ledger.Absorb(Ledger.Read(reader));
            stretches.Add(Stretch.Read(reader));
        }
        return [.. stretches];
    }
}
