using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Place/transition nets in PNML. Delays and flows, which the standard lacks, go in a toolspecific element.</summary>
internal static partial class Pnml
{
    private const int MostDepth = 64,
        MostBytes = 16 << 20;
    private const string Tool = "TimeSegSim";
    private static readonly XNamespace Grammar = "http://www.pnml.org/version-2009/grammar/pnml";

    /// <summary>The net as a job would have written it, so that one reader checks both.</summary>
    public static TableNode Read(byte[] bytes, string file)
    {
        var root = Parse(bytes, file);
        Place At(XElement element) => new(file, ((IXmlLineInfo)element).LineNumber);
        var nets = root.DescendantsAndSelf().Where(element => element.Name.LocalName == "net").ToList();
        if (nets.Count != 1)
            throw new BadInputException(At(root), $"this has {nets.Count} <net> elements, and must have exactly one.");
        var all = nets[0]
            .Descendants()
            .Where(element => element.Parent?.Name.LocalName is "net" or "page")
            .ToLookup(element => element.Name.LocalName);
        if (
            all["arc"]
                .FirstOrDefault(arc =>
                    Child(arc, "type") is { } type && ((string?)type.Attribute("value") ?? Value(type) ?? "normal") != "normal"
                ) is
            { } special
        )
        {
            throw new BadInputException(
                At(special),
                "inhibitor and other special arcs have no place in the incidence matrix. Use plain arcs."
            );
        }

        if (
            nets[0].Descendants().FirstOrDefault(element => element.Name.LocalName is "hlinitialMarking" or "hlinscription") is { } coloured
        )
        {
            throw new BadInputException(At(coloured), "this is a coloured net. Unfold it to a place/transition net.");
        }

        // Names need not be unique in PNML, and then the id is added.
        var nodes = all["place"]
            .Concat(all["transition"])
            .Select(element => (Element: element, Id: (string?)element.Attribute("id") ?? "", Name: Value(Child(element, "name"))))
            .ToList();
        var uses = nodes.CountBy(node => node.Name ?? node.Id).ToDictionary();
        Dictionary<string, string> names = [];
        foreach (var (element, id, name) in nodes)
        {
            if (
                id == ""
                || !names.TryAdd(
                    id,
                    name is null ? id
                        : uses[name] > 1 ? $"{name} ({id})"
                        : name
                )
            )
            {
                throw new BadInputException(At(element), "every place and transition needs an id of its own.");
            }
        }

        var references = all["referencePlace"]
            .Concat(all["referenceTransition"])
            .ToLookup(element => (string?)element.Attribute("id") ?? "", element => (string?)element.Attribute("ref") ?? "");
        string Named(XElement element, string attribute)
        {
            string id = (string?)element.Attribute(attribute) ?? "";
            for (int hop = 0; hop < MostDepth && !names.ContainsKey(id) && references.Contains(id); hop++)
                id = references[id].First();
            return names.GetValueOrDefault(id)
                ?? throw new BadInputException(
                    At(element),
                    $"the {attribute} '{Spelling.Excerpt(id)}' is not the id of a place or transition."
                );
        }

        XElement? Own(XElement element, string name) =>
            Child(element.Elements().FirstOrDefault(child => (string?)child.Attribute("tool") == Tool), name);
        Node? Number(XElement? element) =>
            element is null || Value(element)?.Replace("Default,", "", StringComparison.Ordinal) is not { } text ? null
            : double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double value) ? new NumberNode(At(element), value)
            : new TextNode(At(element), text);
        KeyValuePair<string, Node> List(string key, string tag, Func<XElement, (string Key, Node? Value)[]> fields) =>
            new(
                key,
                new ListNode(
                    At(nets[0]),
                    [
                        .. all[tag]
                            .Select(element => new TableNode(
                                At(element),
                                [
                                    .. fields(element)
                                        .SelectMany(field =>
                                            field.Value is null ? [] : new[] { KeyValuePair.Create(field.Key, field.Value) }
                                        ),
                                ]
                            )),
                    ]
                )
            );
        return new TableNode(
            At(nets[0]),
            [
                List("places", "place", e =>
                    [
                        ("name", new TextNode(At(e), Named(e, "id"))),
                        ("tokens", Number(Child(e, "initialMarking"))),
                        ("delay", Number(Own(e, "delay"))),
                    ]
                ),
                List("transitions", "transition", e => [("name", new TextNode(At(e), Named(e, "id"))), ("flow", Number(Own(e, "flow")))]),
                List("arcs", "arc", e =>
                    [
                        ("from", new TextNode(At(e), Named(e, "source"))),
                        ("to", new TextNode(At(e), Named(e, "target"))),
                        ("weight", Number(Child(e, "inscription"))),
                    ]
                ),
            ]
        );
    }

    public static void Write(PetriNet net, TextWriter file)
    {
        static XElement Label(string tag, object text) => new(Grammar + tag, new XElement(Grammar + "text", text));
        static XElement Own(string tag, double value) =>
            new(Grammar + "toolspecific", new XAttribute("tool", Tool), new XAttribute("version", 1), new XElement(Grammar + tag, value));
        static XElement Item(string tag, string id, params object?[] content) => new(Grammar + tag, new XAttribute("id", id), content);
        file.WriteLine("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        file.WriteLine(
            new XElement(
                Grammar + "pnml",
                Item(
                    "net",
                    "net",
                    new XAttribute("type", "http://www.pnml.org/version-2009/grammar/ptnet"),
                    Item(
                        "page",
                        "page",
                        net.Places.Select(
                            (place, i) =>
                                Item(
                                    "place",
                                    $"p{i}",
                                    Label("name", place.Name),
                                    place.Tokens > 0 ? Label("initialMarking", place.Tokens) : null,
                                    place.Delay > 0 ? Own("delay", place.Delay) : null
                                )
                        ),
                        net.Transitions.Select(
                            (transition, i) =>
                                Item(
                                    "transition",
                                    $"t{i}",
                                    Label("name", transition.Name),
                                    transition.Flow is { } flow ? Own("flow", flow) : null
                                )
                        ),
                        net.Arcs.Select(
                            (arc, i) =>
                                Item(
                                    "arc",
                                    $"a{i}",
                                    new XAttribute(arc.Produces ? "target" : "source", $"p{arc.Place}"),
                                    new XAttribute(arc.Produces ? "source" : "target", $"t{arc.Transition}"),
                                    arc.Weight > 1 ? Label("inscription", arc.Weight) : null
                                )
                        )
                    )
                )
            )
        );
    }

    private static XElement? Child(XElement? parent, string name) =>
        parent?.Elements().FirstOrDefault(child => child.Name.LocalName == name);

    private static string? Value(XElement? label) =>
        (Child(label, "text") ?? Child(label, "value") ?? (label?.HasElements == false ? label : null))?.Value is { } text
        && Spaces().Replace(text, " ").Trim() is { Length: > 0 } trimmed
            ? trimmed
            : null;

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
