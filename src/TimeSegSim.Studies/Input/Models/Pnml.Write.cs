using System.Xml.Linq;
using TimeSegSim.Analysis.PetriNets;

namespace TimeSegSim.Studies.Input.Models;

internal static partial class Pnml
{
    private static readonly XNamespace Grammar = "http://www.pnml.org/version-2009/grammar/pnml";

    public static void Write(PetriNet net, TextWriter file)
    {
        var type = new XAttribute("type", "http://www.pnml.org/version-2009/grammar/ptnet");
        var page = Item(
            "page",
            "page",
            net.Places.Select(PlaceElement),
            net.Transitions.Select(TransitionElement),
            net.Arcs.Select(ArcElement)
        );
        file.WriteLine("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        file.WriteLine(new XElement(Grammar + "pnml", Item("net", "net", type, page)));
    }

    private static XElement PlaceElement(NetPlace place, int index) =>
        Item(
            "place",
            $"p{index}",
            LabelElement("name", place.Name),
            place.Tokens > 0 ? LabelElement("initialMarking", place.Tokens) : null,
            place.Delay > 0 ? ToolSpecific("delay", place.Delay) : null
        );

    private static XElement TransitionElement(Transition transition, int index) =>
        Item("transition", $"t{index}", LabelElement("name", transition.Name), transition.Flow is { } flow ? ToolSpecific("flow", flow)
            : null);

    private static XElement ArcElement(NetArc arc, int index) =>
        Item(
            "arc",
            $"a{index}",
            new XAttribute(arc.Produces ? "target" : "source", $"p{arc.Place}"),
            new XAttribute(arc.Produces ? "source" : "target", $"t{arc.Transition}"),
            arc.Weight > 1 ? LabelElement("inscription", arc.Weight) : null
        );

    private static XElement Item(string tag, string id, params object?[] content) => new(Grammar + tag, new XAttribute("id", id), content);

    private static XElement LabelElement(string tag, object text) => new(Grammar + tag, new XElement(Grammar + "text", text));

    private static XElement ToolSpecific(string tag, double value) =>
        new(Grammar + "toolspecific", new XAttribute("tool", Tool), new XAttribute("version", 1), new XElement(Grammar + tag, value));
}
