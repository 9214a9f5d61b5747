using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Analyze;
using TimeSegSim.Studies.Compare;
using TimeSegSim.Studies.Coupling;
using TimeSegSim.Studies.Experiment;
using TimeSegSim.Studies.Jobs;
using TimeSegSim.Studies.Networks;
using TimeSegSim.Studies.Optimize;
using TimeSegSim.Studies.Petri;
using TimeSegSim.Studies.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Scheduling;
using TimeSegSim.Studies.Simulate;
using TimeSegSim.Studies.Solve;
using TimeSegSim.Studies.Speedup;

namespace TimeSegSim.Studies;

/// <summary>One checked point of a job. It never changes, and every rank builds the same one.</summary>
internal interface IStudy
{
    /// <summary>What would run, in a sentence.</summary>
    string Plan { get; }

    /// <summary>About how many elementary steps it takes: events, completions, tasks or states.</summary>
    double Size { get; }

    /// <summary>The point's result: plain data, from which every output is drawn. It depends on the job alone.</summary>
    JsonObject Run(Session session, Context context);

    /// <summary>Does a work item that <see cref="Run"/> handed out.</summary>
    byte[] Work(BinaryReader request, Session session, Context context) => throw new InvalidOperationException("This kind of job hands out no work.");

    /// <summary>Further files for the results folder.</summary>
    IEnumerable<(string Name, Action<TextWriter> Write)> Files => [];

    /// <summary>What <c>check</c> can show without running anything.</summary>
    void Preview(Page page)
    {
    }
}

/// <param name="Show">Draws one point.</param>
/// <param name="Headlines">The keys of a point that a sweep is charted by.</param>
/// <param name="Conclude">What the points of a sweep show together.</param>
/// <param name="ShowConclusion">Draws that.</param>
internal sealed record Kind(
    string Name, string Purpose, Func<Reading, IStudy> Read, Action<JsonNode, Page> Show, string[] Headlines,
    Func<IEnumerable<JsonNode>, JsonObject>? Conclude = null, Action<JsonNode, Page>? ShowConclusion = null);

internal static class Kinds
{
    public static IReadOnlyList<Kind> All { get; } =
    [
        new("simulate", "throughput, flow time and station shares of a line", SimulateStudy.Read, SimulatePage.Show, ["throughput", "flow_time", "wip", "lost"]),
        new("coupling", "how long bounding paths take to meet", CouplingStudy.Read, CouplingPage.Show, ["coupling_time", "upper_coupling_time", "segment_length_99"],
            CouplingGrowth.Fit, CouplingGrowth.Show),
        new("solve", "the exact steady state of a Markovian line", SolveStudy.Read, SolveStudy.Show, ["throughput", "flow_time", "wip", "lost"]),
        new("schedule", "makespan, critical path and linear program for given times", ScheduleStudy.Read, SchedulePage.Show, ["makespan", "reversed_makespan", "throughput"]),
        new("compare", "whether changes to a line are better or worse", CompareStudy.Read, CompareStudy.Show, ["differences."]),
        new("experiment", "which factors matter: effects, ANOVA and metamodels", ExperimentStudy.Read, ExperimentPage.Show, ["responses.grand_mean"]),
        new("optimize", "the best design, such as where buffer places should go", OptimizeStudy.Read, OptimizePage.Show, ["best.value", "best.gain"],
            MethodComparison.Conclude, MethodComparison.Show),
        new("network", "a job shop with disturbances and vehicles, verified by Petri nets", NetworkStudy.Read, NetworkPage.Show, ["stations.utilization", "parts.flow_time"]),
        new("petri", "invariants and steady flows of a timed Petri net", PetriStudy.Read, PetriPage.Show, ["resources.utilization"]),
    ];

    public static Kind? Find(string name) => All.FirstOrDefault(kind => kind.Name == name);

    /// <summary>How to draw a stored result: a job's, or that of a command that takes no job.</summary>
    public static Action<JsonNode, Page> ShowerOf(string name) => name switch
    {
        "analyze" => OutsideData.Show,
        "speedup" => SpeedupPage.Show,
        _ => Find(name)?.Show ?? throw new InvalidDataException($"its kind is '{name}'"),
    };

    /// <summary>A file built into the program: a template, the schema or the report's style.</summary>
    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Kinds).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name));
        return reader.ReadToEnd();
    }
}
