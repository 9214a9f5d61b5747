using TimeSegSim.Analysis.Search;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>One chain of the search, as a work item.</summary>
/// <param name="Start">Empty for a random design.</param>
internal sealed record ChainWork(int Number, Method Method, bool Adjacent, Ruler Ruler, long Budget, int[] Start)
{
    public const int TracePoints = 20;

    /// <summary>The answer has the design named best at even steps of the budget, the observations off the ruler, and the visits.</summary>
    private const string Answer = "chain";

    public static ChainWork Read(RecordReader reader) =>
        new(
            reader.Int("number"),
            (Method)reader.Int("method"),
            reader.Flag("adjacent"),
            new Ruler(reader.Double("low"), reader.Double("high"), reader.Int("tests")),
            reader.Long("budget"),
            reader.Ints("start")
        );

    /// <summary>Pools a chain's visits with the others, and returns the rest of its answer.</summary>
    public static (List<int[]> Trace, long OffRuler) Pool(byte[] answer, Visits visits)
    {
        var reader = answer.Open(Answer);
        var rest = (ReadTrace(reader), reader.Long("off_ruler"));
        visits.Add(reader);
        return rest;
    }

    public void Write(RecordWriter writer)
    {
        writer.Put("number", Number);
        writer.Put("method", (int)Method);
        writer.Put("adjacent", Adjacent);
        writer.Put("low", Ruler.Low);
        writer.Put("high", Ruler.High);
        writer.Put("tests", Ruler.Tests);
        writer.Put("budget", Budget);
        writer.Put("start", Start);
    }

    public byte[] Run(DesignProblem problem, ulong seed, Session session, VectorWidth width)
    {
        ulong chainSeed = Philox.Derive(seed, Number);
        var origin = Philox.Draw(chainSeed, default, Philox.Stream(Purpose.Search));
        var walk = new RulerWalk(problem.Keys.Space, Method, Adjacent, Ruler, origin, Start.Length > 0 ? Start : null);
        List<int[]> trace = [];
        void WriteTrace(RecordWriter writer) => writer.List("trace", trace, design => writer.Put("design", design));
        using var kept = session.Keep(
            "walk",
            writer =>
            {
                WriteTrace(writer);
                walk.Write(writer);
            },
            reader =>
            {
                trace = ReadTrace(reader);
                walk.Restore(reader);
            }
        );

        var observer = new Observer(problem, chainSeed, session.Unpausable(), width);
        while (walk.Observations < Budget)
        {
            walk.Step(observer.Loss, Budget - walk.Observations);
            while (trace.Count < TracePoints && walk.Observations * TracePoints >= Budget * (trace.Count + 1))
                trace.Add(walk.Best);
            if (walk.Observations < Budget)
                session.Pulse(Pausing.Reluctantly);
        }
        return Packet.Of(Answer, writer =>
        {
            WriteTrace(writer);
            writer.Put("off_ruler", walk.OffRuler);
            walk.Visits.Write(writer);
        });
    }

    private static List<int[]> ReadTrace(RecordReader reader) => reader.List("trace", entry => entry.Ints("design"));

    /// <summary>
    /// An observation depends only on the seed, the chain, the design and its number, so a vector of them can be drawn ahead, and
    /// drawn again after a pause.
    /// </summary>
    private sealed class Observer(DesignProblem problem, ulong chainSeed, Session session, VectorWidth width)
    {
        /// <summary>A design that has been popular gets more groups at a time, but few enough that those never used cost little.</summary>
        private const double AheadShare = 0.25,
            AheadSeconds = 1e-3,
            MostGroupsAhead = 8;

        private readonly Dictionary<int[], (long First, double[] Losses)> ahead = new(DesignSpace.Comparer);

        public double Loss(int[] design, long number)
        {
            if (!ahead.TryGetValue(design, out var drawn) || number >= drawn.First + drawn.Losses.Length)
            {
                var alternative = problem.At(design, design.Aggregate(chainSeed, (mixed, value) => Philox.Derive(mixed, value)));
                var (group, cost) = (alternative.Scenario.GroupSize, problem.Keys.Cost(design));
                double wanted = Math.Min(number * AheadShare, AheadSeconds / alternative.Scenario.Seconds);
                var batch = new Batch(number, group * (int)Math.Clamp(wanted / group, 1, MostGroupsAhead));
                ahead[design] = drawn = (
                    number,
                    [.. alternative.Observe(batch, session, width).Select(value => problem.Loss(value, cost))]
                );
            }
            return drawn.Losses[number - drawn.First];
        }
    }
}
