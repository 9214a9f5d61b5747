using System.Text.Json.Nodes;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Kinds;
using TimeSegSim.Studies.Kinds.Analyze;
using TimeSegSim.Studies.Kinds.Compare;
using TimeSegSim.Studies.Kinds.Coupling;
using TimeSegSim.Studies.Kinds.Experiment;
using TimeSegSim.Studies.Kinds.Network;
using TimeSegSim.Studies.Kinds.Optimize;
using TimeSegSim.Studies.Kinds.Petri;
using TimeSegSim.Studies.Kinds.Scheduling;
using TimeSegSim.Studies.Kinds.Simulate;
using TimeSegSim.Studies.Kinds.Solve;
using TimeSegSim.Studies.Kinds.Speedup;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Running;

/// <param name="Show">Draws one point.</param>
/// <param name="Headlines">The keys of a point that a sweep is charted by.</param>
/// <param name="Conclude">What the points of a sweep show together.</param>
/// <param name="ShowConclusion">Draws that.</param>
internal sealed record Kind(
    string Name,
    string Purpose,
    Func<Reading, IStudy> Read,
    Action<JsonNode, Page> Show,
    string[] Headlines,
    Func<IEnumerable<JsonNode>, JsonObject>? Conclude = null,
    Action<JsonNode, Page>? ShowConclusion = null
);

internal static class Catalogue
{
    public static IReadOnlyList<Kind> All { get; } =
    [
        new(
            "simulate",
            "throughput, flow time and station shares of a line",
            SimulateStudy.Read,
            SimulatePage.Show,
            ["throughput", "flow_time", "wip", "lost"]
        ),
        new(
            "coupling",
            "how long bounding paths take to meet",
            CouplingStudy.Read,
            CouplingPage.Show,
            ["coupling_time", "upper_coupling_time", "segment_length_99"],
            CouplingGrowth.Conclude,
            CouplingGrowth.Show
        ),
        new(
            "solve",
            "the exact steady state of a Markovian line",
            SolveStudy.Read,
            SolvePage.Show,
            ["throughput", "flow_time", "wip", "lost"]
        ),
        new(
            "schedule",
            "makespan, critical path and linear program for given times",
            ScheduleStudy.Read,
            SchedulePage.Show,
            ["makespan", "reversed_makespan", "throughput"]
        ),
        new("compare", "whether changes to a line are better or worse", CompareStudy.Read, ComparePage.Show, ["differences."]),
        new(
            "experiment",
            "which factors matter: effects, ANOVA and metamodels",
            ExperimentStudy.Read,
            ExperimentPage.Show,
            ["responses.grand_mean"]
        ),
        new(
            "optimize",
            "the best design, such as where buffer places should go",
            OptimizeStudy.Read,
            OptimizePage.Show,
            ["best.value", "best.gain"],
            MethodComparison.Conclude,
            MethodComparison.Show
        ),
        new(
            "network",
            "a job shop with disturbances and vehicles, verified by Petri nets",
            NetworkStudy.Read,
            NetworkPage.Show,
            ["stations.utilization", "parts.flow_time"]
        ),
        new("petri", "invariants and steady flows of a timed Petri net", PetriStudy.Read, PetriPage.Show, ["resources.utilization"]),
    ];

    public static Kind? Find(string name) => All.FirstOrDefault(kind => kind.Name == name);

    /// <summary>How to draw a stored result: a job's, or that of a command that takes no job.</summary>
    public static Action<JsonNode, Page> ShowerOf(string name) =>
        name switch
        {
            "analyze" => AnalyzePage.Show,
            "speedup" => SpeedupPage.Show,
            _ => Find(name)?.Show ?? throw new InvalidDataException($"its kind is '{name}'"),
        };
}
