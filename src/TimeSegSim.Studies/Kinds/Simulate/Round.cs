using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>
/// One round of a segmented run: a span of time for each rank, which cuts it over its threads and lanes and stitches those itself.
/// </summary>
internal static class Round
{
    private enum Job : byte
    {
        Span,
        Rerun,
    }

    /// <summary>The coordinator's part. Its work grows with the ranks, and not with the segments.</summary>
    /// <param name="threads">For each rank that takes part.</param>
    /// <param name="shifts">Receives each rank's times, from the round's start.</param>
    public static Stretch Run(
        SpanOrder order,
        IReadOnlyList<int> threads,
        Session session,
        Ledger ledger,
        ref Effort effort,
        List<Shift> shifts
    )
    {
        byte[] Request(Job job, Action<BinaryWriter> write) =>
            Binary.Pack(writer =>
            {
                writer.Write((byte)job);
                ledger.EmptyCopy().Write(writer);
                write(writer);
            });

        var spans = order.Split(threads);
        Effort total = default;
        Stretch[] Gather(IEnumerable<byte[]> requests, bool areSpans) =>
            [
                .. session
                    .OnRanks([.. requests])
                    .Select(
                        (answer, index) =>
                        {
                            var reader = answer.Unpack();
                            var (spent, used) = reader.ReadStruct<(Effort, int)>();
                            int rank = index % session.Threads.Count;
                            double began = areSpans ? 0 : shifts.Max(shift => shift.Began + shift.LeadIn + shift.Coupled + shift.Rerun);
                            shifts.Add(
                                new Shift(rank, began, spent.LeadIn.Seconds / used, spent.Useful.Seconds / used, spent.Rerun.Seconds / used)
                            );
                            total += spent;
                            ledger.Absorb(Ledger.Read(reader));
                            return Stretch.Read(reader);
                        }
                    ),
            ];

        var stretches = Gather(spans.Select((span, rank) => Request(Job.Span, writer =>
                    {
                        span.Write(writer);
                        writer.Write(threads[rank]);
                    })), areSpans: true);
        var whole = Stitcher.Join(stretches, threads.Count, reruns => Gather(reruns.Select(rerun => Request(Job.Rerun, writer =>
                        {
                            rerun.Stretch.Write(writer);
                            writer.WriteArray<long>(rerun.Start);
                        })), areSpans: false), ref effort);
        effort += total;
        return whole;
    }

    /// <summary>A rank's part.</summary>
    public static byte[] Work(BinaryReader request, IPathModel model, VectorWidth width)
    {
        var (job, ledger) = ((Job)request.ReadByte(), Ledger.Read(request));
        using var runner = new PathRunner(model, width);
        Effort effort = default;
        Stretch stretch;
        int used = 1;
        if (job == Job.Rerun)
        {
            stretch = Stitcher.Mend([new Rerun(Stretch.Read(request), request.ReadArray<long>())], runner, ledger)[0];
        }
        else
        {
            var parts = SpanOrder.Read(request).Split([.. Enumerable.Repeat(1, request.ReadInt32())]);
            var results = ThreadWorkers.Fork(used = parts.Count, thread =>
            {
                using var own = new PathRunner(model, width);
                (Ledger Sums, Effort Spent) mine = (ledger.EmptyCopy(), default);
                return (Stretch: Stitcher.Simulate(parts[thread], own, mine.Sums, ref mine.Spent), mine.Sums, mine.Spent);
            });
            foreach (var result in results)
            {
                ledger.Absorb(result.Sums);
                effort += result.Spent;
            }
            stretch = Stitcher.Join(
                [.. results.Select(result => result.Stretch)],
                Math.Max(1, runner.Lanes / 2),
                reruns => Stitcher.Mend(reruns, runner, ledger),
                ref effort
            );
        }
        effort.Rerun += runner.Spent;
        return Binary.Pack(writer =>
        {
            writer.WriteStruct((effort, used));
            ledger.Write(writer);
            stretch.Write(writer);
        });
    }
}
