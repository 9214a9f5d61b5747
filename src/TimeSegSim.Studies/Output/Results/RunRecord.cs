using System.Text.Json.Serialization;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>Seconds in this sitting. A message's cost is the coordinator's own time for it.</summary>
internal sealed record Timings
{
    public double Total { get; init; }

    public double StartUp { get; init; }

    public double Computing { get; init; }

    public double Pilot { get; init; }

    public double WorkItems { get; init; }

    public double Coupled { get; init; }

    public double LeadIns { get; init; }

    public double Reruns { get; init; }

    public double OneLeadIn { get; init; }

    public double RoundTrip { get; init; }

    public double EachMessage { get; init; }
}

/// <summary>What rank 0 sent and received for the work of this sitting, and the most memory that it held.</summary>
internal sealed record CoordinatorLoad(long Messages, long MessageBytes, long PeakMemoryBytes);

/// <summary>What a result was made from, so that its report can stand alone.</summary>
/// <param name="JobText">Null if there is no job file, or it is very long.</param>
internal sealed record Origin(string Command, string? JobText, IReadOnlyList<TableAccount> Tables, IReadOnlyList<string> Warnings);

/// <summary>The run.json of a command that runs no job of its own, and the start of every other.</summary>
/// <param name="Ranks">Null unless it is a <see cref="RunRecord"/>.</param>
internal sealed record RunLabel(int Format, string Name, string Version, int? Ranks = null, Origin? Origin = null);

/// <summary>run.json: how a job was run.</summary>
internal sealed record RunRecord(int Format, string Name, string Version, string Build)
{
    public int Ranks { get; init; }

    public int Threads { get; init; }

    public int Workers { get; init; }

    public int Cores { get; init; }

    public int Hosts { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? MpiLibrary { get; init; }

    public int VectorBits { get; init; }

    public bool Resumed { get; init; }

    public long WorkItems { get; init; }

    public double Steps { get; init; }

    public required string Step { get; init; }

    public long Segments { get; init; }

    public long Rounds { get; init; }

    public long SegmentsInAllRounds { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Starts { get; init; }

    public double LeadIn { get; init; }

    public long UncoupledSegments { get; init; }

    public long FalseCouplings { get; init; }

    public double WastedWork { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Advice { get; init; }

    public CoordinatorLoad? Coordinator { get; init; }

    public required Timings Timings { get; init; }

    public required IReadOnlyList<Shift> Timeline { get; init; }

    public Origin? Origin { get; init; }
}
