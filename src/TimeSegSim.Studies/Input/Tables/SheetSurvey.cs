using System.Xml;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>
/// What ExcelDataReader does not tell of a sheet: it gives an error, a formula that was never worked out and an empty cell all as
/// null, and it walks every row up to the last that has a format.
/// </summary>
internal sealed class SheetSurvey
{
    private const int MostFaults = 100_000;

    private const string NotWorkedOut =
        "is a formula with no stored value. Open the workbook in a spreadsheet program and save it, which works the values out.";

    private readonly List<(int Line, int Column)> zeroFormulas = [];
    private bool hasWorkedFormula;

    /// <param name="awaitsCalculation">Whether the workbook asks to be worked out as it is opened.</param>
    public SheetSurvey(XmlReader xml, bool awaitsCalculation)
    {
        int line = 0,
            column = 0;
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                (line, column) = (int.TryParse(xml.GetAttribute("r"), out int given) ? given : line + 1, 0);
                if (xml.GetAttribute("hidden") is "1" or "true")
                    HiddenLines.Add(line);
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = xml.GetAttribute("r")?.TakeWhile(char.IsAsciiLetterUpper).Take(4)
                    .Aggregate(0, (n, c) => 26 * n + c - 'A' + 1) is > 0 and int at ? at : column + 1;
                Widest = Math.Max(Widest, column);
                if (!xml.IsEmptyElement)
                    ReadCell(xml, line, column - 1);
            }
        }

        // Libraries that write formulas without working them out store 0 for each.
        if (awaitsCalculation && !hasWorkedFormula)
            zeroFormulas.ForEach(cell => Faults[cell] = NotWorkedOut);
    }

    public Dictionary<(int Line, int Column), string> Faults { get; } = [];

    public HashSet<int> HiddenLines { get; } = [];

    /// <summary>Up to the last that has anything in it, as is <see cref="Columns"/>.</summary>
    public int Lines { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The columns with a format, too.</summary>
    public int Widest { get; }

    private void ReadCell(XmlReader xml, int line, int column)
    {
        var (type, depth, value, isFormula) = (xml.GetAttribute("t"), xml.Depth, (string?)null, false);
        for (string element = ""; xml.Read() && xml.Depth > depth;)
        {
            element = xml.NodeType == XmlNodeType.Element ? xml.LocalName : element;
            isFormula |= element == "f";
            if (element is "v" or "t")
                value = xml.NodeType == XmlNodeType.Text ? xml.Value : value ?? "";
        }

        string? fault =
            type == "e" ? $"holds the error {Spelling.Excerpt(value ?? "")}. Mend its formula, or type the value."
            : isFormula && (value is null || (value == "" && type != "str")) ? NotWorkedOut
            : null;
        if (fault is not null)
            Faults[(line, column)] = fault;
        else if (isFormula && value == "0")
            zeroFormulas.Add((line, column));
        else
            hasWorkedFormula |= isFormula;
        if (Faults.Count > MostFaults)
            throw new InvalidDataException($"it has over {MostFaults:N0} cells with errors, or formulas with no stored value");
        if (fault is not null || value is { Length: > 0 })
            (Lines, Columns) = (Math.Max(Lines, line), Math.Max(Columns, column + 1));
    }
}
