using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// After how many jobs a plant that starts empty is in the very state of one that has long been running, on the same random
/// numbers. That is the lead-in that a time segment needs. Paths that have met stay together, so the job is found by bisection.
/// </summary>
/// <param name="mostJobs">Paths that have not met by then are given up.</param>
internal sealed class JobCoupling(Plant plant, ulong seed, long mostJobs, VectorWidth width) : IDisposable
{
    /// <summary>Pairs of paths that fill the widest vector.</summary>
    public const int Group = 8;

    private const int BlockJobs = 32;

    /// <summary>The pilot's replications lie beyond any that a job can ask for.</summary>
    private const uint FirstOfPilot = uint.MaxValue - 2 * Group;

    private readonly JobModel model = RecursionEngine.Model(new RunSpec(plant, seed, default, 0, BlockJobs), BlockJobs);
    private PathRunner? runner;
    private IWindowKernel? stepper;

    /// <summary>The jobs by which the running plant must have started earlier: twice what a pilot's paths all met within.</summary>
    public long HeadStart()
    {
        long blocks = 1;
        while (2 * blocks * BlockJobs < mostJobs && Meet(FirstOfPilot, Group, 2 * blocks, blocks).Exists(pair => pair.Met is null))
            blocks *= 2;
        return 2 * blocks * BlockJobs;
    }

    /// <summary>For each replication; infinite if its paths did not meet.</summary>
    public IEnumerable<double> Run(uint first, int count, long headStart) =>
        Meet(first, count, headStart / BlockJobs, (mostJobs + BlockJobs - 1) / BlockJobs)
            .ConvertAll(pair =>
                pair.Met is not null && pair.Apart * BlockJobs + JobsInBlock(pair) is var jobs && jobs <= mostJobs
                    ? jobs
                    : double.PositiveInfinity
            );

    public void Dispose()
    {
        runner?.Dispose();
        stepper?.Dispose();
    }

    private List<Pair> Meet(uint first, int count, long headStart, long mostBlocks)
    {
        runner ??= new PathRunner(model, width);
        List<Walk> running = [.. Enumerable.Range(0, count).Select(i => new Walk(model.Empty, first + (uint)i, -headStart, 0))];
        runner.Run(running);
        var pairs = running.ConvertAll(walk => new Pair(walk.Replication) { States = [walk.State, model.Empty] });
        while (pairs.FindAll(pair => pair.Met is { } met ? met > pair.Apart + 1 : pair.Apart < mostBlocks) is { Count: > 0 } open)
        {
            var walks = open.ConvertAll(pair =>
            {
                long end = (pair.Apart + pair.Met) / 2 ?? Math.Min(mostBlocks, pair.Apart + Bundle.StepAfter(pair.Apart));
                return Array.ConvertAll(pair.States, state => new Walk(state, pair.Replication, pair.Apart, end));
            });
            runner.Run(walks.SelectMany(both => both));
            foreach (var (pair, both) in open.Zip(walks))
            {
                if (SameState.Comparer.Equals(both[0].State, both[1].State))
                    pair.Met = both[0].End;
                else
                    (pair.Apart, pair.States) = (both[0].End, [both[0].State, both[1].State]);
            }
        }

        return pairs;
    }

    private int JobsInBlock(Pair pair)
    {
        stepper ??= VectorWidth.Bits128.Create(model);
        var (apart, met, key) = (0, BlockJobs, new BlockKey(pair.Replication, pair.Apart));
        while (met > apart + 1)
        {
            int jobs = (apart + met) / 2;
            stepper.Load(0, pair.States[0]);
            stepper.Load(1, pair.States[1]);
            stepper.Advance([key, key], jobs);
            (apart, met) = SameState.Comparer.Equals(stepper.Save(0), stepper.Save(1)) ? (apart, jobs) : (jobs, met);
        }

        return met;
    }

    /// <summary>Two paths: their states at the last block where they are known to be apart, and the first where they have met.</summary>
    private sealed class Pair(uint replication)
    {
        public uint Replication => replication;

        public required long[][] States { get; set; }

        public long Apart { get; set; }

        public long? Met { get; set; }
    }
}
