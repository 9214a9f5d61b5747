using System.Text.Json;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>Takes a summary's rows. A cell is a JSON value: a number, a text, or nothing.</summary>
internal interface ISummaryWriter
{
    /// <summary>Begins a point. Its swept keys are those of every other.</summary>
    void Begin(int point, IReadOnlyList<JsonProperty> settings, bool hasUnits);

    /// <param name="numbers">The mean, and its interval's two ends.</param>
    void Row(string item, string measure, string unit, ReadOnlySpan<JsonElement> numbers);
}

/// <summary>Every number of every point, one in a row, whatever the kind of job. Chart data and bare lists are left out.</summary>
internal sealed class Summary(ISummaryWriter writer)
{
    private const int MostItems = 5000;

    private static readonly string[] Times = ["makespan", "cycle_time", "transport", "critical_time", "critical_transport",
        "flow_time_percentiles", "coupling_time", "delay"];

    /// <summary>Where designs are compared, these are in the unit of the measure that they are compared by.</summary>
    private static readonly string[] OfMeasure = ["base", "differences", "value", "gain", "running_gain", "own_line", "measure", "target"];

    private TimeUnit? unit;
    private string? compared;

    public static string[] Header(IReadOnlyList<JsonProperty> settings, bool hasUnits) =>
        ["point", .. settings.Select(setting => setting.Name), "item", "measure", "mean", "low", "high", .. hasUnits
            ? ["unit"]
            : Array.Empty<string>()];

    public void Write(IEnumerable<byte[]> points)
    {
        foreach (var (index, bytes) in points.Index())
        {
            using var point = JsonDocument.Parse(bytes);
            unit = point.RootElement.TryGetProperty("time_unit"u8, out var given) ? TimeUnit.Find(given.ToString()) : null;
            compared = Compared(point.RootElement);
            writer.Begin(index + 1, [.. point.RootElement.GetProperty("params").EnumerateObject()], unit is not null);
            WriteFields(point.RootElement, "", "", isTop: true);
        }
    }

    /// <summary>Null if the point has no one measure, or its objective is in money.</summary>
    private static string? Compared(JsonElement point) =>
        point.TryGetProperty("measure"u8, out var name) && name.ValueKind == JsonValueKind.String ? name.GetString()
        : point.TryGetProperty("has_costs"u8, out var costs) && !costs.GetBoolean() && point.TryGetProperty("objective"u8, out name)
            ? name.ToString().Split(' ', 2)[^1]
        : null;

    private string UnitOf(string measure) =>
        unit is null ? ""
        : compared is not null && measure.Split('.') is var steps && (steps is [.., "gains", _] || OfMeasure.Contains(steps[^1]))
            ? UnitOf(compared)
        : measure.Split('.')[^1] is var name && name == Measures.PerHour ? "per h"
        : Times.Any(time => name.EndsWith(time, StringComparison.Ordinal)) ? unit.Symbol
        : Measures.UnitOf(name) switch
        {
            Unit.Time => unit.Symbol,
            Unit.Rate => $"per {unit.Symbol}",
            _ => "",
        };

    private void Row(string item, string measure, params ReadOnlySpan<JsonElement> numbers) =>
        writer.Row(item, measure, UnitOf(measure), numbers);

    private void WriteFields(JsonElement table, string item, string path, bool isTop = false)
    {
        foreach (var field in table.EnumerateObject())
        {
            if (
                field.NameEquals("details"u8)
                || field.NameEquals("mean"u8)
                || field.NameEquals("low"u8)
                || field.NameEquals("high"u8)
                || field.NameEquals("percent"u8)
            )
            {
                continue;
            }

            if (isTop && (field.NameEquals("params"u8) || field.NameEquals("run"u8) || field.NameEquals("critical_path"u8)))
                continue;
            WriteValue(field.Value, item, path + field.Name);
        }
    }

    private void WriteValue(JsonElement value, string item, string measure)
    {
        if (value.ValueKind == JsonValueKind.Number)
            Row(item, measure, value, default, default);
        if (value.ValueKind == JsonValueKind.Object)
        {
            if (value.TryGetProperty("low"u8, out var low) && value.TryGetProperty("mean"u8, out var mean))
                Row(item, measure, mean, low, value.GetProperty("high"u8));
            if (low.ValueKind == JsonValueKind.Undefined || value.GetPropertyCount() > 3)
                WriteFields(value, item, measure + ".");
        }
        if (value.ValueKind != JsonValueKind.Array || value.GetArrayLength() > MostItems)
            return;
        foreach (var (index, entry) in value.EnumerateArray().Index().Where(entry => entry.Item.ValueKind == JsonValueKind.Object))
        {
            string name =
                entry.TryGetProperty("name"u8, out var given) || entry.TryGetProperty("percent"u8, out given)
                    ? given.ToString()
                    : $"{index + 1}";
            WriteValue(entry, item == "" ? name : $"{item}/{name}", measure);
        }
    }
}
