using System.Numerics;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Each job's times as maxima of earlier jobs' times, with a path in each lane.</summary>
internal sealed class RecursionEngine : IEngine
{
    /// <summary>
    /// Each further server lengthens the sort. It is rated dearly, since paths through many seldom meet, and leave lanes idle.
    /// </summary>
    private const double CompletionNanoseconds = 0.35,
        ServerNanoseconds = 0.25;

    private const int LeadInBlocks = 4;

    public string Name => "recursion";

    public IReadOnlyList<Feature> Supports { get; } =
    [
        Feature.ParallelServers,
        Feature.ErlangService,
        Feature.GeneralService,
        Feature.GeneralParallelServers,
        Feature.Failures,
        Feature.GeneralRepairs,
        Feature.FailureModes,
        Feature.Rework,
        Feature.Scrap,
        Feature.Arrivals,
        Feature.GeneralArrivals,
        Feature.Communication,
        Feature.Kanban,
        Feature.GeneralBlocking,
        Feature.UnlimitedBuffers,
        Feature.Branches,
        Feature.Transport,
        Feature.Loops,
        Feature.Percentiles,
    ];

    public bool FollowsJobs => true;

    public int GroupSize => RecursionReplicator.Group;

    public double StepSeconds => 0.5e-9;

    /// <summary>A row of single servers has a fused kernel of its own, which also takes the other blocking rules.</summary>
    public static JobModel Model(RunSpec run, int blockJobs) =>
        run.Plant.Scraps ? new ScrapModel(run.Plant, run.Seed, blockJobs, run.HasHistogram)
        : run.Plant.IsRow && run.Plant.Stations.All(station => station.Servers == 1)
            ? new RecursionModel(run.Plant, run.Seed, blockJobs, run.HasHistogram)
            : new GraphModel(run.Plant, run.Seed, blockJobs, run.HasHistogram, tagsJobs: run.IsReplicated);

    public double Cost(Plant plant) =>
        plant.Length * CompletionNanoseconds + plant.Stations.Sum(station => station.Servers - 1) * ServerNanoseconds;

    /// <summary>Replications all use one length of block, so that their random numbers are common to all alternatives.</summary>
    public IReplicator Replicator(RunSpec run, VectorWidth width) =>
        Model(run, JobModel.MostBlockJobs) switch
        {
            ScoutedModel model when run.Jobs >= StridingReplicator.FewestJobs => new StridingReplicator(model, run.Window, width),
            var model => new RecursionReplicator(model, run.Window, width),
        };

    /// <summary>
    /// A block costs as much as its state is long, and so is not much shorter than the leads that the state spans. Nor does scrap leave
    /// it with far fewer good jobs.
    /// </summary>
    public Track Track(RunSpec run, VectorWidth width)
    {
        var model = Model(run, run.BlockJobs);
        int least = 1 << BitOperations.Log2((uint)Math.Clamp(Math.Max(model.Lead / LeadInBlocks, run.BlockJobs / model.Yield), 1,
            JobModel.MostBlockJobs));
        return new JobTrack(least > model.BlockJobs ? Model(run, least) : model, run.Window.InJobs, width);
    }

    private sealed class JobTrack(JobModel model, bool inJobs, VectorWidth width) : Track(model, inJobs)
    {
        /// <summary>Only how often the loop below comes round: it ends when the cursor is done.</summary>
        private const int StepBlocks = 1024;


        /// <summary>A job on a parallel server is seldom overtaken by more than these.</summary>
        private const int UsualOvertakers = 500;

        private readonly JobModel model = model;

        public override long? PerBlock => InJobs && model is not ScrapModel ? model.BlockJobs : null;

        public override double BlockLength => model.BlockJobs * model.Yield / (InJobs ? 1 : model.Plant.Capacity);

        public override bool FollowsJobs => true;

        public override bool IsDeterministic => model.Plant.IsDeterministic;

        public override long SpareBlocks => model.Lead == 0 ? 0 : 1 + (2 * model.Lead + UsualOvertakers) / model.BlockJobs;

        public override bool Overruns(long[] state, long block, Int128 left)
        {
            double frontier = model.Frontier(state);
            if (!InJobs || frontier <= 0)
                return frontier > (double)left;
            using var kernel = width.Create(model);
            var sums = new Int128[model.Columns];
            kernel.Load(0, state);
            while (sums[SumLayout.Departures] < left && (double)sums[SumLayout.Time] < frontier)
            {
                kernel.Advance([new BlockKey(0, block++)],
                    (int)Int128.Min(PerBlock is null ? model.BlockJobs : left - sums[SumLayout.Departures], model.BlockJobs));
                kernel.AddSums(0, sums);
            }

            return (double)sums[SumLayout.Time] < frontier || sums[SumLayout.Departures] >= left + (PerBlock is null ? 0 : 1);
        }

        public override Int128[] Rest(long[] state, long block, Int128 left)
        {
            var cursor = model.NewCursor(state, new BlockKey(0, block), InJobs, new Int128[model.Columns]);
            cursor.To = InJobs ? double.PositiveInfinity : (double)left;
            using var kernel = width.Create(model);
            while (!cursor.Done)
                kernel.Measure([cursor], new Window(InJobs, 0, block * model.BlockJobs + (InJobs ? (long)left : 0)), StepBlocks);
            return cursor.Totals;
        }

        protected override Int128 TimeGoal(double time) => (Int128)model.Samplers.Ticks.Round(time);
    }
}
