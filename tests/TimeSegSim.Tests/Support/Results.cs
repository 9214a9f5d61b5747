using System.Text.Json;
using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Tests.Support;

/// <summary>Reads results by their keys, as users' scripts do.</summary>
internal static class Results
{
    private static readonly string[] OfStation = ["busy", "down", "blocked", "starved", "jobs", "waiting_time", "scrapped",
        "waiting_for_crew"];

    /// <summary>A number, an estimate's mean, or NaN.</summary>
    public static double AsNumber(this JsonNode? node) => (node is JsonObject estimate ? estimate["mean"] : node).AsDouble();

    public static double[] AsNumbers(this JsonNode? node) => node is JsonArray list ? [.. list.Select(AsNumber)] : [];

    public static Estimate AsEstimate(this JsonNode? node) =>
        node is JsonObject ? new(node.AsNumber(), node["low"].AsNumber(), node["high"].AsNumber()) : Estimate.Point(node.AsNumber());

    /// <summary>A plant's, by their paths.</summary>
    public static IEnumerable<KeyValuePair<string, Estimate>> Estimates(this JsonNode point) =>
        point["stations"]
            .Items()
            .SelectMany(station => OfStation.Select(key => station?[key]))
            .Concat(point["crews"].Items().Select(crew => crew?["busy"]))
            .Concat([point["throughput"], point["flow_time"], point["wip"], point["yield"]])
            .OfType<JsonNode>()
            .Select(node => KeyValuePair.Create(node.GetPath(), node.AsEstimate()));

    public static bool IsTrue(this JsonNode? node) => node?.GetValueKind() == JsonValueKind.True;
}
