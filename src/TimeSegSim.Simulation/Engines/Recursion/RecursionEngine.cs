using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Each job's times as maxima of earlier jobs' times, with a path in each lane.</summary>
internal sealed class RecursionEngine : IEngine
{
    private const double CompletionNanoseconds = 0.35;

    public string Name => "recursion";

    public IReadOnlyList<Feature> Supports { get; } =
    [
        Feature.ErlangService,
        Feature.GeneralService,
        Feature.Failures,
        Feature.GeneralRepairs,
        Feature.Arrivals,
        Feature.GeneralArrivals,
        Feature.Communication,
        Feature.Kanban,
        Feature.GeneralBlocking,
        Feature.UnlimitedBuffers,
        Feature.Percentiles,
    ];

    public bool FollowsJobs => true;

    public int GroupSize => RecursionReplicator.Group;

    public double StepSeconds => 0.5e-9;

    public double Cost(Plant plant) => plant.Length * CompletionNanoseconds;

    /// <summary>Replications all use one length of block, so that their random numbers are common to all alternatives.</summary>
    public IReplicator Replicator(RunSpec run, VectorWidth width) =>
        new RecursionReplicator(new RecursionModel(run.Plant, run.Seed, RecursionModel.MostBlockJobs, run.HasHistogram), run.Window, width);

    public Track Track(RunSpec run, VectorWidth width) =>
        new JobTrack(new RecursionModel(run.Plant, run.Seed, run.BlockJobs, run.HasHistogram), run.Window.InJobs, width);

    private sealed class JobTrack(RecursionModel model, bool inJobs, VectorWidth width) : Track(model, inJobs)
    {
        /// <summary>Only how often the loop below comes round: it ends when the cursor is done.</summary>
        private const int StepBlocks = 1024;

        private readonly RecursionModel model = model;

        public override long? PerBlock => InJobs ? model.BlockJobs : null;

        public override double BlockLength => InJobs ? model.BlockJobs : model.BlockJobs / model.Plant.Capacity;

        public override bool FollowsJobs => true;

        public override Int128[] Rest(long[] state, long block, Int128 left)
        {
            var cursor = new Cursor(state, 0, block, new Int128[model.Columns]) { To = InJobs ? double.PositiveInfinity : (double)left };
            using var kernel = width.Create(model);
            while (!cursor.Done)
                kernel.Measure([cursor], new Window(InJobs, 0, block * model.BlockJobs + (InJobs ? (long)left : 0)), StepBlocks);
            return cursor.Totals;
        }

        protected override Int128 TimeGoal(double time) => (Int128)model.Samplers.Ticks.Round(time);
    }
}
