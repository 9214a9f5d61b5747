using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Studies.Text;

/// <summary>Building and reading results. A number that does not exist is null, never NaN.</summary>
internal static class Json
{
    public static JsonWriterOptions Indented =>
        new()
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    public static JsonNode? Number(double value) =>
        !double.IsFinite(value) ? null
        : value == Math.Floor(value) && Math.Abs(value) < 9e15 ? (JsonNode)(long)value
        : (JsonNode)value;

    public static JsonObject Of(Estimate estimate) =>
        new()
        {
            ["mean"] = Number(estimate.Mean),
            ["low"] = Number(estimate.Low),
            ["high"] = Number(estimate.High),
        };

    /// <summary>An estimate that says what it is of.</summary>
    public static JsonObject Labelled(string key, JsonNode? label, Estimate estimate)
    {
        var entry = Of(estimate);
        entry.Insert(0, key, label);
        return entry;
    }

    public static JsonObject Percentile(double percent, Estimate estimate) => Labelled("percent", Number(percent), estimate);

    public static JsonArray List(IEnumerable<JsonNode?> items) => [.. items];

    public static JsonArray Numbers(IEnumerable<double> values) => List(values.Select(Number));

    public static JsonArray Texts(IEnumerable<string> values) => List(values.Select(value => (JsonNode)value));

    public static JsonObject Table(IEnumerable<(string Key, JsonNode? Value)> entries) =>
        new(entries.Select(entry => KeyValuePair.Create(entry.Key, entry.Value)));

    public static byte[] Bytes(JsonNode node, bool indented = false)
    {
        var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, Indented with { Indented = indented }))
            node.WriteTo(writer);
        if (indented)
            stream.WriteByte((byte)'\n');
        return stream.ToArray();
    }

    public static JsonNode Parse(byte[] bytes) => JsonNode.Parse(bytes) ?? throw new JsonException("The document is null.");

    /// <summary>A number, an estimate's mean, or NaN.</summary>
    public static double AsNumber(this JsonNode? node) =>
        node switch
        {
            JsonObject estimate => estimate["mean"].AsNumber(),
            JsonValue value when value.TryGetValue(out double real) => real,
            JsonValue value when value.GetValueKind() == JsonValueKind.Number => double.Parse(value.ToJsonString()),
            _ => double.NaN,
        };

    public static Estimate AsEstimate(this JsonNode? node) =>
        node is JsonObject ? new(node.AsNumber(), node["low"].AsNumber(), node["high"].AsNumber()) : Estimate.Point(node.AsNumber());

    public static string AsText(this JsonNode? node) =>
        node switch
        {
            null => "",
            JsonObject table => string.Join(", ", table.Select(entry => $"{entry.Key} = {entry.Value.AsText()}")),
            JsonArray list => $"[{string.Join(", ", list.Select(AsText))}]",
            _ => node.GetValueKind() == JsonValueKind.String ? node.GetValue<string>() : node.ToJsonString(),
        };

    public static bool IsTrue(this JsonNode? node) => node?.GetValueKind() == JsonValueKind.True;

    public static List<JsonNode> Items(this JsonNode? node) => node is JsonArray list ? [.. list.OfType<JsonNode>()] : [];

    public static double[] AsNumbers(this JsonNode? node) => node is JsonArray list ? [.. list.Select(AsNumber)] : [];
}
