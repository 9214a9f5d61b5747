using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

internal sealed class SummaryCsv(Stream file) : ISummaryWriter
{
    private byte[] prefix = [];
    private bool hasUnits;

    public void Begin(int point, IReadOnlyList<JsonProperty> settings, bool hasUnits)
    {
        if (point == 1)
            Put(string.Join(',', Summary.Header(settings, hasUnits).Select(Csv.Text)) + "\n");
        (prefix, this.hasUnits) =
            (Encoding.UTF8.GetBytes($"{point},{string.Concat(settings.Select(setting => Cell(setting.Value) + ","))}"), hasUnits);
    }

    public void Row(string item, string measure, string unit, ReadOnlySpan<JsonElement> numbers)
    {
        file.Write(prefix);
        Put($"{Csv.Text(item)},{Csv.Text(measure)}");
        foreach (var number in numbers)
        {
            file.WriteByte((byte)',');
            if (number.ValueKind == JsonValueKind.Number)
                file.Write(JsonMarshal.GetRawUtf8Value(number));
        }

        Put(hasUnits ? $",{unit}\n" : "\n");
    }

    private static string Cell(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number ? value.GetRawText() : Csv.Text(JsonNode.Parse(value.GetRawText()).AsText());

    private void Put(string text) => file.Write(Encoding.UTF8.GetBytes(text));
}
