using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>How typed results are spelt in JSON. A number that does not exist is NaN in them, and null there.</summary>
internal static class ResultSpelling
{
    public static JsonSerializerOptions Options(IJsonTypeInfoResolver types) =>
        new()
        {
            TypeInfoResolver = types.WithAddedModifier(Arrange),
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            RespectNullableAnnotations = true,
            Encoder = Json.Indented.Encoder,
            Converters = { new Numbers(), new Estimates(), new Accounts(), new WholeNumbers() },
        };

    /// <summary>Leaves out what is derived, requires what cannot be null, and gives each measure a key of its own.</summary>
    private static void Arrange(JsonTypeInfo type)
    {
        if (type.Kind != JsonTypeInfoKind.Object)
            return;
        var properties = type.Properties.ToList();
        type.Properties.Clear();
        foreach (var property in properties)
        {
            if (property is { Get: { } get } && property.PropertyType == typeof(MeasureValues))
            {
                foreach (string name in Measures.All.Select(measure => measure.Name).Append(Measures.PerHour)
                    .Except(properties.Select(other => other.Name)))
                {
                    type.Properties.Add(KeyOf(name, owner => get(owner) as MeasureValues, property.Order, type));
                }
            }
            else if (property.Set is not null)
            {
                property.IsRequired = property.AssociatedParameter is not null && !property.IsSetNullable;
                type.Properties.Add(property);
            }
        }
    }

    private static JsonPropertyInfo KeyOf(string name, Func<object, MeasureValues?> values, int order, JsonTypeInfo owner)
    {
        var key = owner.CreateJsonPropertyInfo(typeof(Estimate?), name);
        (key.Get, key.Order) = (result => values(result)?.Find(name), order);
        key.Set = (result, value) => values(result)?.Set(name, value as Estimate? ?? throw new JsonException($"its {name} is null"));
        return key;
    }

    private sealed class Numbers : JsonConverter<double>
    {
        public override bool HandleNull => true;

        public static double Read(ref Utf8JsonReader reader) => reader.TokenType == JsonTokenType.Null ? double.NaN : reader.GetDouble();

        public static void Write(Utf8JsonWriter writer, double value)
        {
            if (!double.IsFinite(value))
                writer.WriteNullValue();
            else if (Json.IsWhole(value))
                writer.WriteNumberValue((long)value);
            else
                writer.WriteNumberValue(value);
        }

        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => Read(ref reader);

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) => Write(writer, value);
    }

    private sealed class Estimates : JsonConverter<Estimate>
    {
        public override Estimate Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var (mean, low, high) = ((double?)null, double.NaN, double.NaN);
            for (
                bool isTable = reader.TokenType == JsonTokenType.StartObject;
                isTable && reader.Read() && reader.TokenType != JsonTokenType.EndObject;

            )
            {
                var (isMean, isLow, isHigh) = (
                    reader.ValueTextEquals("mean"u8),
                    reader.ValueTextEquals("low"u8),
                    reader.ValueTextEquals("high"u8)
                );
                reader.Read();
                double value = Numbers.Read(ref reader);
                (mean, low, high) = (isMean ? value : mean, isLow ? value : low, isHigh ? value : high);
            }
            return new Estimate(mean ?? throw new JsonException("an estimate has no mean"), low, high);
        }

        public override void Write(Utf8JsonWriter writer, Estimate value, JsonSerializerOptions options)
        {
            writer.WriteStartObject();
            writer.WritePropertyName("mean"u8);
            Numbers.Write(writer, value.Mean);
            writer.WritePropertyName("low"u8);
            Numbers.Write(writer, value.Low);
            writer.WritePropertyName("high"u8);
            Numbers.Write(writer, value.High);
            writer.WriteEndObject();
        }
    }

    /// <summary>An account does not say which it is, but only that of replications counts them.</summary>
    private sealed class Accounts : JsonConverter<IAccount>
    {
        public override IAccount? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var account = JsonElement.ParseValue(ref reader);
            bool isReplicated = account.ValueKind == JsonValueKind.Object && account.TryGetProperty("replications"u8, out _);
            return (IAccount?)account.Deserialize(options.GetTypeInfo(isReplicated ? typeof(ReplicationAccount) : typeof(BatchAccount)));
        }

        public override void Write(Utf8JsonWriter writer, IAccount value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value, options.GetTypeInfo(value.GetType()));
    }

    private sealed class WholeNumbers : JsonConverter<BigInteger>
    {
        public override BigInteger Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number && BigInteger.TryParse(Encoding.UTF8.GetString(reader.ValueSpan), out var value)
                ? value
                : throw new JsonException("a weight is not a whole number");

        public override void Write(Utf8JsonWriter writer, BigInteger value, JsonSerializerOptions options) =>
            writer.WriteRawValue(value.ToString());
    }
}
