using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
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

    /// <summary>The net as a job would have written it, so that one reader checks both.</summary>
    public static TableNode Read(byte[] bytes, string file) => new NetReader(Parse(bytes, file), file).Read();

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

    /// <summary>The one net of a document, with its pages flattened.</summary>
    private sealed class NetReader
    {
        private readonly string file;
        private readonly XElement net;
        private readonly ILookup<string, XElement> byTag;

        /// <summary>By id: each place's and transition's name, and the id that each reference node stands for.</summary>
        private readonly Dictionary<string, string> names;
        private readonly ILookup<string, string> references;

        public NetReader(XElement root, string file)
        {
            this.file = file;
            var nets = root.DescendantsAndSelf().Where(element => element.Name.LocalName == "net").ToList();
            if (nets.Count != 1)
                throw new BadInputException(At(root), $"this has {nets.Count} <net> elements, and must have exactly one.");
            net = nets[0];
            byTag = net.Descendants()
                .Where(element => element.Parent?.Name.LocalName is "net" or "page")
                .ToLookup(element => element.Name.LocalName);
            RefuseExtensions();
            names = NamesById();
            references = byTag["referencePlace"]
                .Concat(byTag["referenceTransition"])
                .ToLookup(element => Attribute(element, "id"), element => Attribute(element, "ref"));
        }

        public TableNode Read() =>
            new(At(net), [List("places", "place", PlaceOf), List("transitions", "transition", TransitionOf), List("arcs", "arc", ArcOf)]);

        private static string Attribute(XElement element, string name) => (string?)element.Attribute(name) ?? "";

        private static XElement? Own(XElement element, string name) =>
            Child(element.Elements().FirstOrDefault(child => Attribute(child, "tool") == Tool), name);

        private static bool IsSpecial(XElement arc) =>
            Child(arc, "type") is { } type && ((string?)type.Attribute("value") ?? Value(type) ?? "normal") != "normal";

        private Place At(XElement element) => new(file, ((IXmlLineInfo)element).LineNumber);

        private void RefuseExtensions()
        {
            if (byTag["arc"].FirstOrDefault(IsSpecial) is { } special)
            {
                throw new BadInputException(
                    At(special),
                    "inhibitor and other special arcs have no place in the incidence matrix. Use plain arcs."
                );
            }

            if (net.Descendants().FirstOrDefault(label => label.Name.LocalName is "hlinitialMarking" or "hlinscription") is { } coloured)
                throw new BadInputException(At(coloured), "this is a coloured net. Unfold it to a place/transition net.");
        }

        /// <summary>Names need not be unique in PNML, and then the id is added.</summary>
        private Dictionary<string, string> NamesById()
        {
            var nodes = byTag["place"]
                .Concat(byTag["transition"])
                .Select(element => (Element: element, Id: Attribute(element, "id"), Name: Value(Child(element, "name"))))
                .ToList();
            var uses = nodes.CountBy(node => node.Name ?? node.Id).ToDictionary();
            Dictionary<string, string> byId = [];
            foreach (var (element, id, name) in nodes)
            {
                string unique =
                    name is null ? id
                    : uses[name] > 1 ? $"{name} ({id})"
                    : name;
                if (id == "" || !byId.TryAdd(id, unique))
                    throw new BadInputException(At(element), "every place and transition needs an id of its own.");
            }

            return byId;
        }

        private KeyValuePair<string, Node> List(string key, string tag, Func<XElement, TableNode> read) =>
            new(key, new ListNode(At(net), [.. byTag[tag].Select(read)]));

        private TableNode PlaceOf(XElement place) =>
            Table(
                place,
                ("name", Named(place, "id")),
                ("tokens", Number(Child(place, "initialMarking"))),
                ("delay", Number(Own(place, "delay")))
            );

        private TableNode TransitionOf(XElement transition) =>
            Table(transition, ("name", Named(transition, "id")), ("flow", Number(Own(transition, "flow"))));

        private TableNode ArcOf(XElement arc) =>
            Table(arc, ("from", Named(arc, "source")), ("to", Named(arc, "target")), ("weight", Number(Child(arc, "inscription"))));

        /// <summary>Of the fields that have a value.</summary>
        private TableNode Table(XElement element, params (string Key, Node? Value)[] fields) =>
            new(
                At(element),
                [.. fields.SelectMany(field => field.Value is null ? [] : new[] { KeyValuePair.Create(field.Key, field.Value) })]
            );

        /// <summary>The name of the node whose id is in the attribute. References are followed only so far, since they may loop.</summary>
        private TextNode Named(XElement element, string attribute)
        {
            string id = Attribute(element, attribute);
            for (int hop = 0; hop < MostDepth && !names.ContainsKey(id) && references.Contains(id); hop++)
                id = references[id].First();
            if (names.TryGetValue(id, out string? name))
                return new TextNode(At(element), name);
            throw new BadInputException(At(element), $"the {attribute} '{Spelling.Excerpt(id)}' is not the id of a place or transition.");
        }

        private Node? Number(XElement? label) =>
            label is null || Value(label)?.Replace("Default,", "", StringComparison.Ordinal) is not { } text ? null
            : double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double value) ? new NumberNode(At(label), value)
            : new TextNode(At(label), text);
    }
}
