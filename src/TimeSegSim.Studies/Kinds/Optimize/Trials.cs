using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>
/// The observations of a search that compares designs on common random numbers. Each stage is remembered, so a search resumes by
/// running again from its start.
/// </summary>
/// <param name="progress">The share of the progress bar that the budget fills.</param>
internal sealed class Trials(DesignProblem problem, ulong seed, Session session, long budget, double progress)
{
    private const string Answer = "trial";

    /// <summary>Beyond those of the chains, and of the selection and the confirmation.</summary>
    private const long FirstLabel = -100,
        SharedLabel = -4;

    private readonly HashSet<int[]> seen = new(DesignSpace.Comparer);
    private int stages;

    public long Spent { get; private set; }

    public long Left => budget - Spent;

    public int DesignsSeen => seen.Count;

    /// <summary>The least loss of the last stage.</summary>
    public double Leading { get; private set; }

    /// <summary>A design that is not valid, or locks up, is answered with nothing.</summary>
    public static byte[] Work(DesignProblem problem, RecordReader request, Session session, VectorWidth width)
    {
        var (design, seed, batch) = (request.Ints("design"), (ulong)request.Long("seed"), Batch.Read(request));
        RatioMoments[] moments;
        try
        {
            moments = [problem.At(design, seed).Pooled(batch, session, width)];
        }
        catch (RunFailedException)
        {
            moments = [];
        }

        return Packet.Of(Answer, writer => writer.List("moments", moments, one => one.Write(writer)));
    }

    /// <inheritdoc cref="Trial"/>
    public double[] Losses(IReadOnlyList<int[]> designs, int replications)
    {
        double[] losses = [.. Observe(designs, FirstLabel - stages, replications)
            .Select((measure, i) => problem.Loss(measure?.Mean ?? double.NaN, problem.Keys.Cost(designs[i])))];
        Leading = losses.Where(double.IsFinite).DefaultIfEmpty().Min();
        return losses;
    }

    /// <summary>A design's measure, on the same random numbers every time.</summary>
    public Estimate Weigh(int[] design, int replications, double confidence) =>
        Observe([design], SharedLabel, replications)[0]?.Interval(confidence) ?? Estimate.Point(double.NaN);

    private static List<RatioMoments> Read(RecordReader reader) => reader.List("moments", RatioMoments.Read);

    private Moments?[] Observe(IReadOnlyList<int[]> designs, long label, int replications)
    {
        var batches = new Batches(0, replications, problem.BatchSize(replications));
        byte[] Request(long item) =>
            Requests.Of(writer =>
            {
                writer.Put("work", (int)SearchWork.Trial);
                writer.Put("design", designs[(int)(item / batches.Count)]);
                writer.Put("seed", (long)Philox.Derive(seed, label));
                batches[item % batches.Count].Write(writer);
            });
        byte[] Compute(Session part)
        {
            var (sums, done) = (new RatioMoments[designs.Count], 0L);
            void Write(RecordWriter writer)
            {
                writer.Put("done", done);
                writer.List("moments", sums, one => one.Write(writer));
            }

            using var kept = part.Keep(Answer, Write, reader => (done, sums) = (reader.Long("done"), [.. Read(reader)]));
            part.Map("trials", done, designs.Count * batches.Count, Request, (item, answer) =>
            {
                Read(answer.Open(Answer)).ForEach(more => sums[item / batches.Count].Add(more));
                done++;
            });
            return Packet.Of(Answer, Write);
        }

        double Share() => progress * Math.Min(1, (double)Spent / budget);
        double from = Share();
        Spent += (long)designs.Count * replications;
        seen.UnionWith(designs);
        var stored = session.Remember($"trial {stages++}", Compute, from, Share()).Open(Answer);
        stored.Long("done");
        return [.. Read(stored).Select(sum => sum.Pooled.Count == replications ? sum.Pooled : (Moments?)null)];
    }
}
