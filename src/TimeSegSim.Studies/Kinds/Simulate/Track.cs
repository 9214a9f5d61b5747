using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Lines;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>How a segmented engine's blocks measure up against the run's length.</summary>
/// <param name="Column">The sum that the length is counted in.</param>
/// <param name="Goal">A length in that sum's unit.</param>
/// <param name="PerBlock">What each block adds to it, or null if that is random.</param>
/// <param name="BlockLength">About how long a block is, in the run's unit.</param>
/// <param name="Rest">The sums from a state at a block to a goal that lies so much further on.</param>
/// <param name="HasOverhang">Whether upstream stations are further on in time than the last, as they are when a block is a run of
/// jobs.</param>
internal sealed record Track(
    IPathModel Model,
    int Column,
    Func<double, Int128> Goal,
    long? PerBlock,
    double BlockLength,
    Func<long[], long, Int128, Int128[]> Rest,
    Func<PathRunner, long[]> Start,
    bool HasOverhang
)
{
    public static Track Of(Scenario scenario, VectorWidth width) =>
        scenario.Engine == Engine.Recursion ? OfRecursion(scenario, width) : OfPotentialEvents(scenario);

    private static Track OfPotentialEvents(Scenario scenario)
    {
        var model = scenario.PotentialEvents();
        long[] Start(PathRunner runner) => scenario.Plan.IsStationary ? StationaryStart.Draw(model, runner, 0, 1)[0] : model.Empty;
        if (scenario.Plan.InJobs)
        {
            return new Track(
                model,
                SumLayout.Departures,
                jobs => (Int128)jobs,
                null,
                model.BlockDuration * scenario.Plant.Capacity,
                (state, block, left) => model.SumsUntil(state, new BlockKey(0, block), (long)left),
                Start,
                false
            );
        }
        Int128 Goal(double time) =>
            (Int128)PotentialEventModel.BlockTicks * (model.WarmupBlocks + (time > scenario.Plan.Window.Warmup ? model.MeasuredBlocks : 0));
        return new Track(
            model,
            SumLayout.Time,
            Goal,
            PotentialEventModel.BlockTicks,
            model.BlockDuration,
            (_, _, _) => new Int128[model.Columns],
            Start,
            false
        );
    }

    private static Track OfRecursion(Scenario scenario, VectorWidth width)
    {
        var model = scenario.Recursion();
        bool inJobs = scenario.Plan.InJobs;
        Int128[] Rest(long[] state, long block, Int128 left)
        {
            var cursor = new Cursor(state, 0, block, new Int128[model.Columns]) { To = inJobs ? double.PositiveInfinity : (double)left };
            using var kernel = width.Create(model);
            while (!cursor.Done)
                kernel.Measure([cursor], new Window(inJobs, 0, block * model.BlockJobs + (inJobs ? (long)left : 0)), 1024);
            return cursor.Totals;
        }

        return inJobs
            ? new Track(model, SumLayout.Departures, jobs => (Int128)jobs, model.BlockJobs, model.BlockJobs, Rest, _ => model.Empty, true)
            : new Track(
                model,
                SumLayout.Time,
                time => (Int128)model.Samplers.Ticks.Round(time),
                null,
                model.BlockJobs / scenario.Plant.Capacity,
                Rest,
                _ => model.Empty,
                true
            );
    }
}
