using System.Text;
using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>The JSON Schema of job files: the written one, with a station's keys filled in from their table.</summary>
internal static class JobSchema
{
    public const string FileName = "job.schema.json";

    public static string Text()
    {
        var schema = Json.Parse(Encoding.UTF8.GetBytes(Embedded.Text(FileName)));
        schema["definitions"]?["station"] = Table(StationKeys.All, key => key.IsOfInput ? OneOrList(Of(key)) : Of(key));
        foreach (var key in StationKeys.LineDefaults)
        {
            schema["definitions"]?[key.Name] = Of(key);
            schema["properties"]?["line"]?["properties"]?[key.Name] = new JsonObject { ["$ref"] = $"#/definitions/{key.Name}" };
        }
        return Encoding.UTF8.GetString(Json.Bytes(schema, indented: true));
    }

    private static JsonObject Of(StationKey key)
    {
        var schema = key.Type switch
        {
            KeyType.Text when key.Words.Length > 0 => new JsonObject { ["enum"] = Json.List(key.Words.Select(word => (JsonNode?)word)) },
            KeyType.Text => new JsonObject { ["type"] = "string" },
            KeyType.Number when key.Allowed.Unit is not null || key.Allowed.IsShare =>
                new JsonObject
                {
                    ["anyOf"] = new JsonArray(Number(key.Allowed, "number"),
                    new JsonObject { ["$ref"] = "#/definitions/quantity" })
                },
            KeyType.Number => Number(key.Allowed, key.Allowed.Whole ? "integer" : "number"),
            KeyType.Places => Either(Number(Allowed.NotNegative with { Most = double.PositiveInfinity }, "number"), "inf"),
            KeyType.Stations => OneOrList(new JsonObject { ["type"] = new JsonArray("string", "integer") }),
            KeyType.Law => new JsonObject { ["$ref"] = "#/definitions/time" },
            _ => key.MayBeFalse ? Either(Tables(key), false) : Tables(key),
        };
        schema["description"] = key.Allowed.Unit == Unit.Time ? $"{key.Help} In the job's unit of time, or with its own." : key.Help;
        if (key.Default is { } value)
            schema["default"] = Json.Number(value);
        return schema;
    }

    private static JsonObject Tables(StationKey key) =>
        key.Listing switch
        {
            Listing.Always => new JsonObject { ["type"] = "array", ["items"] = Table(key.Parts, Of) },
            Listing.Maybe => OneOrList(Table(key.Parts, Of)),
            _ => Table(key.Parts, Of),
        };

    private static JsonObject Number(Allowed allowed, string type)
    {
        JsonObject schema = new() { ["type"] = type, ["minimum"] = Json.Number(allowed.Least) };
        if (double.IsFinite(allowed.Most))
            schema["maximum"] = Json.Number(allowed.Most);
        return schema;
    }

    private static JsonObject Either(JsonObject schema, JsonNode constant) =>
        new() { ["anyOf"] = new JsonArray(schema, new JsonObject { ["const"] = constant }) };

    private static JsonObject OneOrList(JsonObject one) =>
        new() { ["anyOf"] = new JsonArray(one, new JsonObject { ["type"] = "array", ["items"] = one.DeepClone() }) };

    private static JsonObject Table(IEnumerable<StationKey> keys, Func<StationKey, JsonObject> of) =>
        new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = Json.Table(keys.Select(key => (key.Name, (JsonNode?)of(key)))),
        };
}
