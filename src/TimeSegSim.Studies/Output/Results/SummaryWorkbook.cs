using System.Text.Json;
using System.Text.Json.Nodes;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>summary.xlsx: every number, and then the answer with its warnings. A name is never written as a formula.</summary>
internal sealed class SummaryWorkbook : ISummaryWriter
{
    private const int MostRows = 1 << 20,
        LongestText = 32_000,
        TextWidth = 26;

    private readonly Spreadsheet book;
    private readonly StyleId bold;
    private string[] header = [];
    private DataCell[] prefix = [];
    private int rows;

    private SummaryWorkbook(Spreadsheet book) => (this.book, bold) = (book, book.AddStyle(new Style { Font = { Bold = true } }));

    public static void Write(Stream file, Page page, IEnumerable<byte[]> points)
    {
        // The library closes its stream.
        var bytes = new MemoryStream();
        using (var book = Spreadsheet.CreateNewAsync(bytes).AsTask().GetAwaiter().GetResult())
        {
            var writer = new SummaryWorkbook(book);
            new Summary(writer).Write(points);
            writer.WritePage(page);
            Wait(book.FinishAsync());
        }

        file.Write(bytes.ToArray());
    }

    public void Begin(int point, IReadOnlyList<JsonProperty> settings, bool hasUnits) =>
        (header, prefix) = (Summary.Header(settings, hasUnits), [new(point), .. settings.Select(setting => Of(setting.Value))]);

    public void Row(string item, string measure, string unit, ReadOnlySpan<JsonElement> numbers)
    {
        if (rows % MostRows == 0)
        {
            Start(rows == 0 ? "Summary" : $"Summary {rows / MostRows + 1}", frozenRows: 1, prefix.Length + 1, prefix.Length + 2);
            Heading(header);
            rows++;
        }

        Wait(book.AddRowAsync((DataCell[])[.. prefix, Text(item), Text(measure), Of(numbers[0]), Of(numbers[1]), Of(numbers[2]),
            Text(unit)]));
        rows++;
    }

    private static void Wait(ValueTask task) => task.AsTask().GetAwaiter().GetResult();

    private static DataCell Text(string text) =>
        text == "" ? new() : new(string.Concat(text.Take(LongestText).Select(c => char.IsControl(c) || c >= '\uFFFE' ? ' ' : c)));

    private static DataCell Of(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Number => new(value.GetDouble()),
            JsonValueKind.Undefined or JsonValueKind.Null => new(),
            _ => Text(JsonNode.Parse(value.GetRawText()).AsText()),
        };

    private void Start(string name, int? frozenRows, params int[] wideColumns)
    {
        var options = new WorksheetOptions { FrozenRows = frozenRows };
        Array.ForEach(wideColumns, column => options.Column(column).Width = TextWidth);
        Wait(book.StartWorksheetAsync(name, options));
    }

    private void Heading(IEnumerable<string> texts) => Wait(book.AddHeaderRowAsync([.. texts.Select(Spelling.Excerpt)], bold));

    private void WritePage(Page page)
    {
        Start("Answer", frozenRows: null);
        Heading([page.Title]);
        foreach (string text in page.Warnings.Concat(page.InputWarnings).Select(warning => $"Warning: {warning}").Prepend(page.UnitNote)
            .Prepend(page.Answer))
        {
            Wait(book.AddRowAsync(new[] { Text(text) }));
        }
    }
}
