using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>Every number of every point, one in a row, whatever the kind of job. Chart data and bare lists are left out.</summary>
internal sealed class SummaryCsv(Stream file)
{
    private const int MostItems = 5000;
    private byte[] prefix = [];

    public void Write(IEnumerable<byte[]> points)
    {
        foreach (var (index, bytes) in points.Index())
        {
            using var point = JsonDocument.Parse(bytes);
            var settings = point.RootElement.GetProperty("params").EnumerateObject().ToList();
            if (index == 0)
                Put($"point,{string.Concat(settings.Select(setting => Csv.Text(setting.Name) + ","))}item,measure,mean,low,high\n");
            prefix = Encoding.UTF8.GetBytes($"{index + 1},{string.Concat(settings.Select(setting => Cell(setting.Value) + ","))}");
            WriteFields(point.RootElement, "", "", isTop: true);
        }
    }

    private static string Cell(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number ? value.GetRawText() : Csv.Text(JsonNode.Parse(value.GetRawText()).AsText());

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

    private void Row(string item, string measure, params ReadOnlySpan<JsonElement> numbers)
    {
        file.Write(prefix);
        Put($"{Csv.Text(item)},{Csv.Text(measure)}");
        foreach (var number in numbers)
        {
            file.WriteByte((byte)',');
            if (number.ValueKind == JsonValueKind.Number)
                file.Write(JsonMarshal.GetRawUtf8Value(number));
        }
        file.WriteByte((byte)'\n');
    }

    private void Put(string text) => file.Write(Encoding.UTF8.GetBytes(text));
}
