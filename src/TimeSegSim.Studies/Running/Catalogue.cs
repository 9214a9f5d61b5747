using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Kinds;
using TimeSegSim.Studies.Kinds.Analyze;
using TimeSegSim.Studies.Kinds.Compare;
using TimeSegSim.Studies.Kinds.Coupling;
using TimeSegSim.Studies.Kinds.Experiment;
using TimeSegSim.Studies.Kinds.Fitting;
using TimeSegSim.Studies.Kinds.Network;
using TimeSegSim.Studies.Kinds.Optimize;
using TimeSegSim.Studies.Kinds.Petri;
using TimeSegSim.Studies.Kinds.Scheduling;
using TimeSegSim.Studies.Kinds.Sensitivity;
using TimeSegSim.Studies.Kinds.Simulate;
using TimeSegSim.Studies.Kinds.Solve;
using TimeSegSim.Studies.Kinds.Speedup;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Running;

/// <summary>A kind of job.</summary>
/// <param name="Result">The type of a point's result.</param>
internal sealed record Kind(string Name, string Purpose, Func<Reading, IStudy> Read, Type Result)
{
    /// <summary>How to tell what the points of a sweep show together, and the type of that.</summary>
    public (Func<IEnumerable<PointResult>, Conclusion> Of, Type Type)? Conclusion { get; init; }
}

/// <summary>Every kind.</summary>
internal static class Catalogue
{
    /// <summary>These have results, but take no job of their own.</summary>
    public const string Analyze = "analyze",
        Fit = "fit",
        Speedup = "speedup";

    public static IReadOnlyList<Kind> All { get; } =
    [
        new("simulate", "throughput, flow time and station shares of a line", SimulateStudy.Read, typeof(SimulateResult)),
        new("coupling", "how long bounding paths take to meet", CouplingStudy.Read, typeof(CouplingResult))
        {
            Conclusion = (points => CouplingGrowth.Of(points.Cast<CouplingResult>()), typeof(CouplingGrowth)),
        },
        new("solve", "the exact steady state of a Markovian line", SolveStudy.Read, typeof(SolveResult)),
        new("schedule", "makespan, critical path and linear program for given times", ScheduleStudy.Read, typeof(ScheduleResult)),
        new("compare", "whether changes to a line are better or worse", CompareStudy.Read, typeof(CompareResult)),
        new("sensitivity", "what to change first: every single improvement, ranked", SensitivityStudy.Read, typeof(SensitivityResult)),
        new("experiment", "which factors matter: effects, ANOVA and metamodels", ExperimentStudy.Read, typeof(ExperimentResult)),
        new("optimize", "the best design, such as where buffer places should go", OptimizeStudy.Read, typeof(OptimizeResult))
        {
            Conclusion = (points => MethodComparison.Of(points.Cast<OptimizeResult>()), typeof(MethodComparison)),
        },
        new("network", "a job shop with disturbances and vehicles, verified by Petri nets", NetworkStudy.Read, typeof(NetworkResult)),
        new("petri", "invariants and steady flows of a timed Petri net", PetriStudy.Read, typeof(PetriResult)),
    ];

    public static string[] Names { get; } = [.. All.Select(kind => kind.Name)];

    public static Kind? Find(string name) => All.FirstOrDefault(kind => kind.Name == name);

    /// <summary>The type of a stored result's points.</summary>
    public static Type ResultOf(string name) =>
        name switch
        {
            Analyze => typeof(AnalyzeResult),
            Fit => typeof(FitResult),
            Speedup => typeof(SpeedupResult),
            _ => Find(name)?.Result ?? throw new InvalidDataException($"its kind is '{name}'"),
        };
}
