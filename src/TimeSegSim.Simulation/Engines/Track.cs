using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Simulation.Engines;

/// <summary>A path model, and how its blocks measure up against the run's length.</summary>
internal abstract class Track(IPathModel model, bool inJobs)
{
    public IPathModel Model => model;

    /// <summary>The sum that the length is counted in.</summary>
    public int Column => inJobs ? SumLayout.Departures : SumLayout.Time;

    /// <summary>What each block adds to it, or null if that is random.</summary>
    public abstract long? PerBlock { get; }

    /// <summary>About how long a block is, in the run's unit.</summary>
    public abstract double BlockLength { get; }

    /// <summary>Whether a block is a run of jobs. Upstream stations are then further on in time than the last.</summary>
    public abstract bool FollowsJobs { get; }

    /// <summary>So many blocks short of a goal, a state seldom <see cref="Overruns"/> it.</summary>
    public virtual long SpareBlocks => 0;

    /// <summary>If so, replications would be no cure for paths that do not meet.</summary>
    public virtual bool IsDeterministic => false;

    protected bool InJobs => inJobs;

    /// <summary>A length in the unit of <see cref="Column"/>.</summary>
    public Int128 Goal(double length) => inJobs ? (Int128)length : TimeGoal(length);

    public virtual long[] Start(PathRunner runner) => model.Empty;

    /// <summary>Whether the sums up to a state cover, at some station, time beyond a goal that lies so much further on.</summary>
    public virtual bool Overruns(long[] state, long block, Int128 left) => false;

    /// <summary>The sums from a state at a block to a goal that lies so much further on.</summary>
    public abstract Int128[] Rest(long[] state, long block, Int128 left);

    protected abstract Int128 TimeGoal(double time);
}
