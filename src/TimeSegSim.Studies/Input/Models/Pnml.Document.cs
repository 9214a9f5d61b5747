using System.Xml;
using System.Xml.Linq;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

internal static partial class Pnml
{
    /// <summary>The one net of a document, with its pages flattened.</summary>
    private sealed partial class Document
    {
        private readonly string file;
        private readonly XElement net;
        private readonly ILookup<string, XElement> byTag;

        /// <summary>By id: each place's and transition's name, and the id that each reference node stands for.</summary>
        private readonly Dictionary<string, string> names;
        private readonly ILookup<string, string> references;

        /// <summary>PIPE names a class of tokens before each count. A plain net uses only one.</summary>
        private string? tokenClass;

        public Document(XElement root, string file)
        {
            this.file = file;
            var nets = root.DescendantsAndSelf().Where(element => element.Name.LocalName == "net").ToList();
            if (nets.Count != 1)
                throw new BadInputException(At(root), $"this has {nets.Count} <net> elements, and must have exactly one.");
            net = nets[0];
            byTag = net.Descendants()
                .Where(element => element.Ancestors().TakeWhile(outer => outer != net).All(outer => outer.Name.LocalName == "page"))
                .ToLookup(element => element.Name.LocalName is "inputArc" or "outputArc" ? "arc" : element.Name.LocalName);
            RefuseExtensions();
            names = NamesById();
            references = byTag["referencePlace"]
                .Concat(byTag["referenceTransition"])
                .ToLookup(element => Attribute(element, "id"), element => Attribute(element, "ref"));
        }

        public PnmlNet Read() =>
            new(new(At(net),
                [List("places", "place", PlaceOf), List("transitions", "transition", TransitionOf), List("arcs", "arc", ArcOf)]),
                [.. Unread()]);

        private static XElement? Own(XElement element, string name) =>
            Child(element.Elements().FirstOrDefault(child => Attribute(child, "tool") == Tool), name);

        private Place At(XElement element) => new(file, ((IXmlLineInfo)element).LineNumber);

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
                ("tokens", Count(place, "initialMarking", "marking")),
                ("delay", Number(place, Value(Own(place, "delay")))),

                // Editors write 0 for no limit.
                ("capacity", Count(place, "capacity") is var limit and not NumberNode { Value: 0 } ? limit : null)
            );

        private TableNode TransitionOf(XElement transition) =>
            Table(transition, ("name", Named(transition, "id")), ("flow", Number(transition, Value(Own(transition, "flow")))));

        private TableNode ArcOf(XElement arc) =>
            Table(arc, ("from", Named(arc, "source")), ("to", Named(arc, "target")),
                ("weight", Count(arc, IntervalOf(arc) is null ? ["weight", "inscription", "multiplicity"] : ["weight"])));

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

        private Node? Number(XElement node, string? text) =>
            text is null ? null
            : double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double value) ? new NumberNode(At(node), value)
            : new TextNode(At(node), text);

        /// <summary>From the first of these labels that the node has.</summary>
        private Node? Count(XElement node, params string[] labels)
        {
            if (labels.Select(name => Label(node, name)).FirstOrDefault(text => text is not null) is not { } text)
            {
                var inner = labels.Select(name => Child(node, name)).OfType<XElement>().Elements();
                return inner.FirstOrDefault(part =>
                    part.Name.LocalName is not ("graphics" or "text" or "value" or "toolspecific")) is { } odd
                    ? throw new BadInputException(At(odd),
                    $"<{odd.Parent?.Name.LocalName}> must hold a number, in <text> or <value>. Export the net as a place/transition net.")
                    : null;
            }

            if (text.Split(',', StringSplitOptions.TrimEntries) is var parts && (parts.Length % 2 == 1 || !parts[0].Any(char.IsLetter)))
                return Number(node, text);
            var used = parts.Chunk(2).Where(pair => pair[1] != "0").ToList();
            return used.Exists(pair => pair[0] != (tokenClass ??= pair[0])) || used.Count > 1
                ? throw Coloured(node)
                : Number(node, used is [[_, var count]] ? count : "0");
        }
    }
}
