using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <param name="Warnings">Of what the file says that may change its behaviour, and is not read.</param>
internal sealed record PnmlNet(TableNode Table, IReadOnlyList<string> Warnings);

/// <summary>Place/transition nets in PNML. Delays and flows, which the standard lacks, go in a toolspecific element.</summary>
internal static partial class Pnml
{
    private const int MostDepth = 64,
        MostBytes = 16 << 20;
    private const string Tool = "TimeSegSim";

    /// <summary>The net as a job would have written it, so that one reader checks both.</summary>
    public static PnmlNet Read(byte[] bytes, string file) => new Document(Parse(bytes, file), file).Read();

    private static XElement? Child(XElement? parent, string name) =>
        parent?.Elements().FirstOrDefault(child => child.Name.LocalName == name);

    private static string Attribute(XElement element, string name) => (string?)element.Attribute(name) ?? "";

    /// <summary>A label's text: in text, as the standard has it, in value, as its drafts had, or bare.</summary>
    private static string? Value(XElement? label) =>
        label is null ? null
        : Tidy((Child(label, "text") ?? Child(label, "value"))?.Value
            ?? (string?)label.Attribute("value")
            ?? string.Concat(label.Nodes().OfType<XText>().Select(text => text.Value)));

    /// <summary>Editors give a label as an element or as an attribute.</summary>
    private static string? Label(XElement node, string name) => Value(Child(node, name)) ?? Tidy(Attribute(node, name));

    private static string? Tidy(string text) => Spaces().Replace(text, " ").Trim() is { Length: > 0 } trimmed ? trimmed : null;

    /// <summary>With no DTD and no resolver, nothing in the file can make us read another file or address.</summary>
    private static XElement Parse(byte[] bytes, string file)
    {
        if (bytes.Length > MostBytes)
            throw new BadInputException(new Place(file), $"this is larger than the limit of {MostBytes >> 20} MB for a net.");
        string text = TextFile.Decode(bytes, file).TrimStart();
        XmlReader Open() =>
            XmlReader.Create(new StringReader(text), new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null });
        try
        {
            using XmlReader scan = Open(),
                reader = Open();
            while (scan.Read())
            {
                if (scan.Depth > MostDepth)
                {
                    throw new BadInputException(
                        new Place(file, ((IXmlLineInfo)scan).LineNumber),
                        $"elements may be nested {MostDepth} deep at most."
                    );
                }
            }

            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException problem)
        {
            throw new BadInputException(
                new Place(file, Math.Max(1, problem.LineNumber)),
                text.Contains("<!DOCTYPE", StringComparison.Ordinal)
                    ? "a DOCTYPE can make a reader open other files, so it is refused. Remove it; PNML needs none."
                    : $"this is not well-formed XML ({Spelling.Excerpt(problem.Message)}). Export the net again as PNML."
            );
        }
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
