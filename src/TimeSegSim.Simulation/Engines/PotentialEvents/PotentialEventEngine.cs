using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>A Markovian line on one merged Poisson clock, with a path in each byte lane.</summary>
internal sealed class PotentialEventEngine : IEngine
{
    /// <summary>An event costs a step of every station, until the line is so long that one path at a time is quicker.</summary>
    private const double EventNanoseconds = 0.08,
        StationNanoseconds = 0.013,
        CacheNanoseconds = 0.0001,
        ScalarNanoseconds = 9;

    public string Name => "potential-events";

    public IReadOnlyList<Feature> Supports { get; } = [Feature.Communication, Feature.LongBuffers, Feature.StationaryStart];

    public bool FollowsJobs => false;

    public int GroupSize => PotentialEventReplicator.Group;

    public double StepSeconds => 0.5e-9;

    /// <summary>Fast stations waste most of their events. A single station has no lanes at all.</summary>
    public double Cost(Plant plant) =>
        plant.Length == 1
            ? double.PositiveInfinity
            : EventRate(plant)
                / plant.Capacity
                * Math.Min(EventNanoseconds + (StationNanoseconds + CacheNanoseconds * plant.Length) * plant.Length, ScalarNanoseconds);

    public double Steps(RunSpec run) => run.Jobs / run.Plant.Capacity * EventRate(run.Plant);

    public double Tick(RunSpec run) => ModelOf(run).BlockDuration / PotentialEventModel.BlockTicks;

    public IReplicator Replicator(RunSpec run, VectorWidth width) =>
        run.Window.InJobs
            ? new DepartureReplicator(ModelOf(run), run.Window, run.IsStationary, width)
            : new PotentialEventReplicator(ModelOf(run), run.IsStationary, width);

    public Track Track(RunSpec run, VectorWidth width) => new ClockTrack(ModelOf(run), run);

    private static double EventRate(Plant plant) => plant.Loads.Sum(load => load.Capacity);

    /// <summary>A length in jobs gives only the length of a block.</summary>
    private static PotentialEventModel ModelOf(RunSpec run) =>
        run.Window.InJobs
            ? new(run.Plant, run.Seed, 0, run.Jobs / run.Plant.Capacity, run.IsReplicated)
            : new(run.Plant, run.Seed, run.Window.Warmup, run.Window.End - run.Window.Warmup, run.IsReplicated);

    private sealed class ClockTrack(PotentialEventModel model, RunSpec run) : Track(model, run.Window.InJobs)
    {
        private readonly PotentialEventModel model = model;

        public override long? PerBlock => InJobs ? null : PotentialEventModel.BlockTicks;

        public override double BlockLength => InJobs ? model.BlockDuration * run.Plant.Capacity : model.BlockDuration;

        public override bool FollowsJobs => false;

        public override long[] Start(PathRunner runner) => run.IsStationary ? StationaryStart.Draw(model, runner, 0, 1)[0] : model.Empty;

        /// <summary>A length in time is whole blocks, which leave no rest.</summary>
        public override Int128[] Rest(long[] state, long block, Int128 left) =>
            InJobs ? model.SumsUntil(state, new BlockKey(0, block), (long)left) : new Int128[model.Columns];

        protected override Int128 TimeGoal(double time) =>
            (Int128)PotentialEventModel.BlockTicks * (model.WarmupBlocks + (time > run.Window.Warmup ? model.MeasuredBlocks : 0));
    }
}
