using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace TimeSegSim.Studies.Text;

/// <summary>
/// JSON that has no type of its own: a job as it was resolved, and the values in it. A number that does not exist is null, never NaN.
/// </summary>
internal static class Json
{
    public static JsonWriterOptions Indented =>
        new()
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    /// <summary>Whether it is written as an integer: up to about 2^53, past which doubles are all whole.</summary>
    public static bool IsWhole(double value) => value == Math.Floor(value) && Math.Abs(value) < 9e15;

    public static JsonNode? Number(double value) =>
        !double.IsFinite(value) ? null
        : IsWhole(value) ? (JsonNode)(long)value
        : (JsonNode)value;

    public static JsonArray List(IEnumerable<JsonNode?> items) => [.. items];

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

    /// <summary>NaN for anything else.</summary>
    public static double AsDouble(this JsonNode? node) =>
        node switch
        {
            JsonValue value when value.TryGetValue(out double real) => real,
            JsonValue value when value.GetValueKind() == JsonValueKind.Number => double.Parse(value.ToJsonString()),
            _ => double.NaN,
        };

    public static string AsText(this JsonNode? node) =>
        node switch
        {
            null => "",
            JsonObject table => string.Join(", ", table.Select(entry => $"{entry.Key} = {entry.Value.AsText()}")),
            JsonArray list => $"[{string.Join(", ", list.Select(AsText))}]",
            _ => node.GetValueKind() == JsonValueKind.String ? node.GetValue<string>() : node.ToJsonString(),
        };

    public static List<JsonNode> Items(this JsonNode? node) => node is JsonArray list ? [.. list.OfType<JsonNode>()] : [];
}
