using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Runs.Plans;

/// <summary>Choices that change how a job is run, and never its result.</summary>
/// <param name="Segments">At a time, over all ranks, threads and lanes; 0 to choose from the coupling time.</param>
internal readonly record struct Tuning(int Segments = 0, Starts Starts = Starts.Auto, VectorWidth? Width = null);

/// <summary>A study's link to the run around it: the tuning in, and how it went out.</summary>
internal sealed class Context(Tuning tuning)
{
    public const int MostShifts = 600;

    public Tuning Tuning => tuning;

    public VectorWidth Width => tuning.Width ?? VectorWidths.Widest;

    public Cutting Cutting { get; set; }

    public List<Shift> Timeline { get; } = [];
}
