using System.Text.Json;
using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Tests.Support;

/// <summary>Reads results by their keys, as users' scripts do.</summary>
internal static class Results
{
    /// <summary>A number, an estimate's mean, or NaN.</summary>
    public static double AsNumber(this JsonNode? node) => (node is JsonObject estimate ? estimate["mean"] : node).AsDouble();

    public static double[] AsNumbers(this JsonNode? node) => node is JsonArray list ? [.. list.Select(AsNumber)] : [];

    public static Estimate AsEstimate(this JsonNode? node) =>
        node is JsonObject ? new(node.AsNumber(), node["low"].AsNumber(), node["high"].AsNumber()) : Estimate.Point(node.AsNumber());

    public static bool IsTrue(this JsonNode? node) => node?.GetValueKind() == JsonValueKind.True;
}
