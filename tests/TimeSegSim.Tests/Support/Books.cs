using System.IO.Compression;
using System.Security;
using System.Text;
using TimeSegSim.Studies.Input.Tables;

namespace TimeSegSim.Tests.Support;

/// <summary>Workbooks written part by part, as ECMA-376 lays them out.</summary>
internal static class Books
{
    private const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"",
        Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>A number's format goes by the letter after it: 0.5@t is a time.</summary>
    private static readonly (char Letter, int Id, string? Code)[] Formats =
        [(' ', 0, null), ('t', 21, null), ('h', 20, null), ('e', 46, null), ('%', 10, null), ('d', 22, null),
            ('m', 164, "0.0 &quot;min&quot;")];

    /// <summary>
    /// Rows are lines, and cells lie between bars. A cell in angle brackets is written as it stands, and a row that begins with ~ is
    /// hidden.
    /// </summary>
    public static string Sheet(string rows, params string[] merges)
    {
        static string Cell(string text, string at) =>
            text == "" ? ""
            : text[0] == '<' ? $"<c r=\"{at}\"{(text.Contains('#') ? " t=\"e\"" : "")}>{text}</c>"
            : double.TryParse(text.Split('@')[0], out double number)
                ? $"<c r=\"{at}\" "
                + $"s=\"{(text.Contains('@') ? Array.FindIndex(Formats, format => format.Letter == text[^1]) : 0)}\"><v>{number:R}</v></c>"
            : $"<c r=\"{at}\" t=\"inlineStr\"><is><t>{SecurityElement.Escape(text)}</t></is></c>";
        var lines = rows.Split('\n').Select((row, i) =>
            $"<row r=\"{i + 1}\"{(row.StartsWith('~') ? " hidden=\"true\"" : "")}>{string.Concat(row.TrimStart('~').Split('|').Select((cell, j) => Cell(cell, Workbook.Address(i + 1, j))))}</row>");
        return $"<worksheet "
            + $"{Main}><sheetData>{string.Concat(lines)}</sheetData><mergeCells>{string.Concat(merges.Select(range => $"<mergeCell ref=\"{range}\"/>"))}</mergeCells></worksheet>";
    }

    /// <summary>The sheets are named S1, S2 and so on.</summary>
    public static Dictionary<string, string> Parts(string settings, params string[] sheets)
    {
        string Each(Func<int, string> text) => string.Concat(Enumerable.Range(1, sheets.Length).Select(text));
        Dictionary<string, string> parts = new()
        {
            ["xl/workbook.xml"] = $"<workbook {Main} "
                + $"xmlns:r=\"{Links}\">{settings}<sheets>{Each(i => $"<sheet name=\"S{i}\" sheetId=\"{i}\" r:id=\"r{i}\"/>")}</sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] = "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                + $"{Each(i => $"<Relationship Id=\"r{i}\" Type=\"{Links}/worksheet\" Target=\"worksheets/sheet{i}.xml\"/>")}</Relationships>",
            ["xl/styles.xml"] =
                $"<styleSheet {Main}><numFmts><numFmt numFmtId=\"{Formats[^1].Id}\" formatCode=\"{Formats[^1].Code}\"/></numFmts>"
                + $"<cellXfs>{string.Concat(Formats.Select(format => $"<xf numFmtId=\"{format.Id}\" applyNumberFormat=\"1\"/>"))}</cellXfs></styleSheet>",
        };
        foreach (var (i, sheet) in sheets.Index())
            parts[$"xl/worksheets/sheet{i + 1}.xml"] = sheet;
        return parts;
    }

    public static byte[] Of(params string[] sheets) => Zip(Parts("", sheets));

    public static byte[] Zip(Dictionary<string, string> parts)
    {
        var bytes = new MemoryStream();
        using (var package = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                using var entry = package.CreateEntry(name, CompressionLevel.Fastest).Open();
                entry.Write(Encoding.UTF8.GetBytes(text));
            }
        }

        return bytes.ToArray();
    }
}
