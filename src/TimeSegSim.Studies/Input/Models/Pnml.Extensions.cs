using System.Text.RegularExpressions;
using System.Xml.Linq;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Models;

// What editors add to a place/transition net. It is refused if the net means nothing without it, and otherwise warned of.
internal static partial class Pnml
{
    /// <summary>Labels and parts of a page that are read, or are only for show.</summary>
    private static readonly HashSet<string> Harmless =
    [
        "page", "place", "transition", "arc", "referencePlace", "referenceTransition", "name", "graphics", "toolspecific", "initialMarking",
            "marking",
        "capacity", "inscription", "weight", "multiplicity", "type", "arctype", "arcpath", "orientation", "tagged", "labels", "token",
            "tokenclass",
        "finalmarkings", "finalMarking", "declaration", "hlinitialMarking", "hlinscription", "rate", "timed", "infiniteServer", "priority",
            "text",
    ];

    /// <summary>In other tools' own elements, what tells of times or chances.</summary>
    private static readonly HashSet<string> Timings = new(["time", "delay", "duration", "rate", "distributionType", "probability",
        "interval"],
        StringComparer.OrdinalIgnoreCase);

    /// <summary>TAPAAL's inscription is the ages at which a token may be taken.</summary>
    private static string? IntervalOf(XElement arc) => Label(arc, "inscription") is ['[' or '(', ..] ages
        ? ages.Replace(" ", "", StringComparison.Ordinal)
        : null;

    [GeneratedRegex("symmetricnet|highlevel|hlpn|hlcore", RegexOptions.IgnoreCase)]
    private static partial Regex HighLevel();

    private sealed partial class Document
    {
        private IEnumerable<XElement> Nodes => byTag["place"].Concat(byTag["transition"]).Concat(byTag["arc"]);

        private static string? KindOf(XElement arc) =>
            arc.Name.LocalName is not ("arc" or "inputArc" or "outputArc") ? arc.Name.LocalName
            : arc.Elements().Where(child => child.Name.LocalName == "toolspecific").Prepend(arc)
                .SelectMany(owner => new[] { Label(owner, "type"), Label(owner, "arctype"), Label(owner, "kind") }).OfType<string>()
                .FirstOrDefault(kind =>
                    kind.ToUpperInvariant() is not ("NORMAL" or "REGULAR" or "ORDINARY" or "TIMED" or "INPUT" or "OUTPUT"));

        /// <summary>A net of plain dots may still have a coloured net's labels, beside its own.</summary>
        private static bool IsColoured(XElement node) =>
            (Child(node, "hlinitialMarking") is not null && Label(node, "initialMarking") is null)
            || (Child(node, "hlinscription") is not null && Label(node, "weight") is null)
            || Child(node, "condition") is not null
            || (node.Name.LocalName == "place" && Value(Child(node, "type")) is { } sort
            && !sort.Equals("dot", StringComparison.OrdinalIgnoreCase)
                && (Child(Child(node, "type"), "structure") ?? Child(node, "hlinitialMarking")) is not null);

        private static bool IsTimed(XElement node)
        {
            static bool Says(string name, string value) => Timings.Contains(name) && value.Trim() is not ("0" or "0.0" or "IMMEDIATE")
                && !(name == "probability" && value.Trim() is "1" or "1.0");
            var foreign = node.Elements().Where(child => child.Name.LocalName == "toolspecific" && Attribute(child, "tool") != Tool)
                .DescendantsAndSelf();
            return (Label(node, "timed") is { } timed ? timed != "false" : Label(node, "rate") is not null)
                || Label(node, "urgent") == "true"
                || Label(node, "invariant")?.EndsWith("inf", StringComparison.Ordinal) == false
                || IntervalOf(node) is not (null or "[0,inf)")
                || node.Attributes().Any(one => one.Name.LocalName != "rate" && Says(one.Name.LocalName, one.Value))
                || foreign.Any(part => Says((string?)part.Attribute("key") ?? part.Name.LocalName, part.Value)
                    || part.Attributes().Any(one => Says(one.Name.LocalName, one.Value)));
        }

        private BadInputException Coloured(XElement where) =>
            new(At(where), "this is a coloured net, which cannot be read. Unfold it to a place/transition net.");

        private void RefuseExtensions()
        {
            if ((HighLevel().IsMatch(Attribute(net, "type")) ? net : Nodes.FirstOrDefault(IsColoured)) is { } coloured)
                throw Coloured(coloured);
            foreach (var arc in byTag.SelectMany(alike => alike).Where(element => element.Attribute("source") is not null))
            {
                if (KindOf(arc) is not { } kind)
                    continue;
                string name = kind.Contains("inhib", StringComparison.OrdinalIgnoreCase) ? "an inhibitor arc"
                    : kind.Contains("reset", StringComparison.OrdinalIgnoreCase) ? "a reset arc"
                    : $"an arc of the type '{Spelling.Excerpt(kind)}'";
                throw new BadInputException(At(arc),
                    $"this is {name}, which has no place in the incidence matrix. Use plain arcs: a test for "
                    + "tokens is an arc each way, and a limit on them is the place's capacity.");
            }
        }

        private IEnumerable<string> Unread()
        {
            if (Nodes.FirstOrDefault(IsTimed) is { } timed)
            {
                yield return $"{At(timed)}: the editor's own times and chances are not read. Here time is spent in places: "
                    + $"give it in petri.delays, and rates in petri.flows.";
            }

            if (byTag["transition"].DistinctBy(one => Label(one, "priority")).Skip(1).FirstOrDefault() is { } ranked)
            {
                yield return $"{At(ranked)}: the priorities of transitions are not read, "
                    + $"so a deadlock may be found that they would prevent.";
            }

            var references = byTag["referencePlace"].Concat(byTag["referenceTransition"]).Elements()
                .Where(label => label.Name.LocalName is not ("name" or "graphics" or "toolspecific"));
            var unknown = byTag.Where(alike => !Harmless.Contains(alike.Key)).Select(alike => alike.First())
                .Concat(Nodes.Elements().Where(label => !Harmless.Contains(label.Name.LocalName)
                && label.Name.LocalName is not ("kind" or "invariant")));
            foreach (var element in unknown.Concat(references).DistinctBy(element => element.Name.LocalName).Take(10))
            {
                yield return $"{At(element)}: <{Spelling.Excerpt(element.Name.LocalName)}> is not read. "
                    + $"If it changes how the net behaves, model it with places and arcs.";
            }

            if (Nodes.FirstOrDefault(node => node.Attribute("guard") is { Value: not ("" or "true") }) is { } guarded)
                yield return $"{At(guarded)}: guards are not read, so this transition fires whenever it has its tokens.";
        }
    }
}
