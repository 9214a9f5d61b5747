using TimeSegSim.Analysis.Search;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>One chain of the search, as a work item.</summary>
/// <param name="Start">Empty for a random design.</param>
internal sealed record ChainWork(int Number, Method Method, bool Adjacent, Ruler Ruler, long Budget, int[] Start)
{
    public const int TracePoints = 20;

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((Number, Method, Adjacent, Ruler, Budget));
        writer.WriteArray<int>(Start);
    }

    public static ChainWork Read(BinaryReader reader)
    {
        var (number, method, adjacent, ruler, budget) = reader.ReadStruct<(int, Method, bool, Ruler, long)>();
        return new ChainWork(number, method, adjacent, ruler, budget, reader.ReadArray<int>());
    }

    /// <summary>
    /// The answer has the design named best at even steps of the budget, the count of observations off the ruler, and the visits.
    /// </summary>
    public byte[] Run(DesignProblem problem, ulong seed, Session session, VectorWidth width)
    {
        ulong chainSeed = Philox.Derive(seed, Number);
        var walk = new RulerWalk(
            problem.Space,
            Method,
            Adjacent,
            Ruler,
            Philox.Draw(chainSeed, default, Philox.Stream(Purpose.Search)),
            Start.Length > 0 ? Start : null
        );
        List<int[]> trace = [];
        using var kept = session.Keep(
            "walk",
            writer =>
            {
                writer.WriteList(trace, design => writer.WriteArray<int>(design));
                walk.Write(writer);
            },
            reader =>
            {
                trace = reader.ReadList(Binary.ReadArray<int>);
                walk.Restore(reader);
            }
        );

        // An observation depends only on the seed, the chain, the design and its number, so a vector of them can be drawn ahead, and drawn
        // again after a pause.
        Dictionary<int[], (long First, double[] Losses)> ahead = new(DesignSpace.Comparer);
        var unpaused = session.Unpausable();
        double Observe(int[] design, long number)
        {
            if (!ahead.TryGetValue(design, out var drawn) || number >= drawn.First + drawn.Losses.Length)
            {
                var (model, measures) = problem.At(design, design.Aggregate(chainSeed, (mixed, value) => Philox.Derive(mixed, value)));
                int count = model.GroupSize * (int)Math.Clamp(Math.Min(number / 4.0, 1e-3 / model.Seconds) / model.GroupSize, 1, 8);
                double cost = problem.Cost(design);
                ahead[design] = drawn = (
                    number,
                    [
                        .. Replications
                            .Observe(model, measures, new Batch(number, count), unpaused, width)
                            .Select(value => problem.Loss(value, cost)),
                    ]
                );
            }
            return drawn.Losses[number - drawn.First];
        }

        while (walk.Observations < Budget)
        {
            walk.Step(Observe, Budget - walk.Observations);
            while (trace.Count < TracePoints && walk.Observations * TracePoints >= Budget * (trace.Count + 1))
                trace.Add(walk.Best);
            if (walk.Observations < Budget)
                session.Pulse(Pausing.Reluctantly);
        }
        return Binary.Pack(writer =>
        {
            writer.WriteList(trace, design => writer.WriteArray<int>(design));
            writer.Write(walk.OffRuler);
            walk.Visits.Write(writer);
        });
    }
}
