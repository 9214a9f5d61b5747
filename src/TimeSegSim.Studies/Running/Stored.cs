using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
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
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Running;

/// <summary>
/// Typed results to and from JSON. The code for each type is generated, since a trimmed program cannot rely on reflection.
/// </summary>
internal static partial class Stored
{
    private static readonly JsonSerializerOptions Options = ResultSpelling.Options(Types.Default);

    public static byte[] Bytes(object value) => JsonSerializer.SerializeToUtf8Bytes(value, Options.GetTypeInfo(value.GetType()));

    public static byte[] Indented(object value) => Json.Bytes(Json.Parse(Bytes(value)), indented: true);

    /// <summary>Indented, for a result that is printed alone and so is no point of anything.</summary>
    public static string WithoutParams(PointResult result)
    {
        var table = Json.Parse(Bytes(result)).AsObject();
        table.Remove("params");
        return Encoding.UTF8.GetString(Json.Bytes(table, indented: true));
    }

    public static T Read<T>(byte[] bytes, Type? type = null) =>
        (T?)JsonSerializer.Deserialize(bytes, Options.GetTypeInfo(type ?? typeof(T))) ?? throw new JsonException("it is null");

    [JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
    [JsonSerializable(typeof(SimulateResult))]
    [JsonSerializable(typeof(CouplingResult))]
    [JsonSerializable(typeof(CouplingGrowth))]
    [JsonSerializable(typeof(SolveResult))]
    [JsonSerializable(typeof(ScheduleResult))]
    [JsonSerializable(typeof(CompareResult))]
    [JsonSerializable(typeof(SensitivityResult))]
    [JsonSerializable(typeof(ExperimentResult))]
    [JsonSerializable(typeof(OptimizeResult))]
    [JsonSerializable(typeof(MethodComparison))]
    [JsonSerializable(typeof(NetworkResult))]
    [JsonSerializable(typeof(PetriResult))]
    [JsonSerializable(typeof(AnalyzeResult))]
    [JsonSerializable(typeof(FitResult))]
    [JsonSerializable(typeof(SpeedupResult))]
    [JsonSerializable(typeof(ReplicationAccount))]
    [JsonSerializable(typeof(RunLabel))]
    [JsonSerializable(typeof(RunRecord))]
    private sealed partial class Types : JsonSerializerContext;
}
