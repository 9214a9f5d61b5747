using System.IO.Compression;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using ExcelDataReader;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>An .xlsx file's sheets as grids.</summary>
internal sealed class Workbook
{
    public const long MostUnpacked = 256 << 20;

    /// <summary>In the rectangle from A1 to the last cell that is filled, and to the last column that has a format.</summary>
    private const long MostCells = 20_000_000,
        MostFormatted = 500_000_000;

    private const int MostSheets = 1000,
        MostIndexBytes = 4 << 20;

    private readonly Place place;
    private readonly ZipArchive package;
    private readonly IExcelDataReader reader;
    private readonly List<(string Name, bool IsVisible, string Part)> sheets;
    private readonly bool awaitsCalculation;

    private Workbook(byte[] bytes, string name)
    {
        (place, package) = (new Place(name), new ZipArchive(new MemoryStream(bytes)));

        // An entry is never unpacked beyond the length that it declares.
        if (package.Entries.Sum(entry => (double)entry.Length) is > MostUnpacked and var size)
            throw Refusal($"unpacks to {size / (1 << 20):N0} MB, and the limit is {MostUnpacked >> 20} MB. Save the one sheet as CSV.");
        var index = Index("xl/workbook.xml")
            ?? throw Refusal("is not an Excel workbook, but an .ods, .xlsb or other archive. Save it as .xlsx or CSV.");
        if (index.Name.NamespaceName.Contains("purl.oclc.org", StringComparison.Ordinal))
            throw Refusal("is a Strict Open XML spreadsheet. Save it as a plain Excel Workbook (.xlsx).");

        static string Value(XElement element, string name) =>
            element.Attributes().FirstOrDefault(one => one.Name.LocalName == name)?.Value ?? "";
        var parts = (Index("xl/_rels/workbook.xml.rels")?.Elements() ?? []).ToLookup(link => Value(link, "Id"),
            link => Value(link, "Target"));
        var elements = index.Descendants().ToLookup(element => element.Name.LocalName);
        sheets = [.. elements["sheet"].Select(sheet => (Value(sheet, "name"), Value(sheet, "state") is "" or "visible",
            parts[Value(sheet, "id")].FirstOrDefault("")))];
        awaitsCalculation = elements["calcPr"].Any(setting => Value(setting, "fullCalcOnLoad") is "1" or "true");
        if (sheets.Count > MostSheets || sheets.DistinctBy(sheet => sheet.Part).Count() < sheets.Count)
            throw new InvalidDataException($"it has over {MostSheets:N0} sheets, or two that are one");

        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        reader = ExcelReaderFactory.CreateOpenXmlReader(new MemoryStream(bytes));
    }

    public static bool Is(byte[] bytes) => bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The sheet that is named, or else the one that holds the table.</summary>
    public static (Grid Grid, string Sheet, string[] Others) Read(byte[] bytes, string name, TableOptions options, Wanted wanted)
    {
        if (bytes[0] == 0xD0)
        {
            throw new BadInputException(
                new Place(name),
                bytes.AsSpan().IndexOf(Encoding.Unicode.GetBytes("EncryptedPackage")) >= 0
                    ? "this workbook is locked with a password. Save a copy without one."
                    : "this is an old .xls workbook. Save it as .xlsx or CSV."
            );
        }

        try
        {
            var book = new Workbook(bytes, name);
            using (book.package)
            using (book.reader)
            {
                int number = options.Sheet is { } given ? book.Find(given) : book.Choose(options, wanted);
                book.reader.Reset();
                for (int passed = 0; passed < number; passed++)
                    book.reader.NextResult();
                return (book.ReadSheet(number, int.MaxValue), book.sheets[number].Name,
                    [.. book.sheets.Where((sheet, i) => i != number && sheet.IsVisible).Select(sheet => sheet.Name)]);
            }
        }
        catch (Exception problem) when (problem is not (BadInputException or OutOfMemoryException))
        {
            // The reader has no exception of its own for most faults in a file.
            throw new BadInputException(
                new Place(name),
                $"this workbook cannot be read ({Spelling.Excerpt(problem.Message)}). Open it in a spreadsheet program, and save it again."
            );
        }
    }

    /// <summary>Such as C3.</summary>
    public static string Address(int line, int column) => $"{Letters(column)}{line}";

    public static string Letters(int column) => (column < 26 ? "" : Letters(column / 26 - 1)) + (char)('A' + column % 26);

    private BadInputException Refusal(string problem) => new(place, $"this file {problem}");

    private XmlReader? Open(string part, long mostBytes = MostUnpacked) =>
        package.Entries.FirstOrDefault(entry => entry.FullName.Replace('\\', '/')
            .Equals(part, StringComparison.OrdinalIgnoreCase)) is { } found
            ? XmlReader.Create(found.Open(), new XmlReaderSettings { CloseInput = true, MaxCharactersInDocument = mostBytes })
            : null;

    private XElement? Index(string part)
    {
        using var xml = Open(part, MostIndexBytes);
        return xml is null ? null : XElement.Load(xml);
    }

    private int Find(string name) =>
        sheets.FindIndex(sheet => ColumnHeader.KeyOf(sheet.Name) == ColumnHeader.KeyOf(name)) is >= 0 and var number
            ? number
            : throw Refusal($"has no sheet '{Spelling.Excerpt(name)}'. {Spelling.Suggest(name, sheets.Select(sheet => sheet.Name))}");

    private int Choose(TableOptions options, Wanted wanted)
    {
        if (sheets.Count == 1)
            return 0;
        List<int> filled = [],
            holding = [];
        for (int number = 0; number < sheets.Count; number++, reader.NextResult())
        {
            if (!sheets[number].IsVisible || ReadSheet(number, Grid.RowsSniffed) is not { Rows: > 0 } start)
                continue;
            filled.Add(number);
            if (start.Header(wanted) is var header && header < start.Rows - 1 && start.Matches(header, wanted) >= wanted.Enough)
                holding.Add(number);
        }

        var choices = holding.Count > 0 ? holding : filled;
        return choices switch
        {
            [var only] => only,
            [] => throw Refusal("has nothing on any sheet that can be seen."),
            _ => throw Refusal(
                $"has {(holding.Count > 0 ? "several sheets" : "no sheet")} with such a table. Name one of "
                    + $"{string.Join(", ", choices.Take(20).Select(i => $"'{Spelling.Excerpt(sheets[i].Name)}'"))}, "
                    + $"as with {options.Cure("sheet", Spelling.Excerpt(sheets[choices[0]].Name))}."
            ),
        };
    }

    /// <summary>The reader must stand before this sheet's first row.</summary>
    private Grid ReadSheet(int number, int mostRows)
    {
        var (name, _, part) = sheets[number];
        using var xml = Open(part.StartsWith('/') ? part[1..] : $"xl/{part}")
            ?? throw new InvalidDataException($"its sheet {name} is missing");
        var survey = new SheetSurvey(xml, awaitsCalculation);
        int lines = mostRows == int.MaxValue ? survey.Lines : Math.Min(survey.Lines, 20 * mostRows);
        if ((long)lines * survey.Columns > MostCells || (long)lines * survey.Widest > MostFormatted)
        {
            throw Refusal(
                $"reaches to {Address(survey.Lines, survey.Widest - 1)} on its sheet '{Spelling.Excerpt(name)}', "
                    + $"and the limit is {MostCells:N0} cells. "
                    + "Delete the rows and columns beyond the table, or save the sheet as CSV."
            );
        }

        var grid = new Grid { Faults = survey.Faults, HiddenLines = survey.HiddenLines };
        var merges = (reader.MergeCells ?? []).ToLookup(range => range.FromRow + 1);
        var (cells, merged) = (new string[survey.Columns], new (string Text, int LastLine)[survey.Columns]);
        long work = 0;
        for (int line = 1; line <= lines && grid.Rows < mostRows && reader.Read(); line++)
        {
            for (int column = 0; column < cells.Length; column++)
            {
                cells[column] =
                    merged[column].LastLine >= line ? merged[column].Text
                    : survey.Faults.ContainsKey((line, column)) ? "#"
                    : column < reader.FieldCount && reader.GetValue(column) is { } value
                        ? CellText.Of(value, reader.GetNumberFormatString(column))
                    : "";
                work += cells[column].Length;
            }

            // A merged cell counts in each of its rows. Across columns only a number or a unit does: other text is a heading.
            foreach (var range in merges[line].Where(range => range.FromColumn >= 0 && range.FromColumn < cells.Length))
            {
                string text = cells[range.FromColumn];
                bool spreads = NumberStyle.LooksLikeNumber(text) || Quantity.Parse(text) is not null
                    || ColumnHeader.Of(text) is { Remark: not null, Dimension: not null };
                for (int column = range.FromColumn; column <= Math.Min(spreads ? range.ToColumn : range.FromColumn,
                    cells.Length - 1); column++, work++)
                {
                    merged[column] = (cells[column] = text, range.ToRow + 1);
                }

                if (!spreads && range.ToColumn - range.FromColumn >= 2)
                    grid.BannerLines.Add(line);
            }

            if (work > MostUnpacked)
            {
                throw Refusal($"has over {MostUnpacked >> 20} MB of text on its sheet '{Spelling.Excerpt(name)}'. "
                    + $"Keep only the table's own.");
            }

            Array.ForEach(cells, cell => grid.Add(cell));
            grid.EndRow(line);
        }

        return grid;
    }
}
