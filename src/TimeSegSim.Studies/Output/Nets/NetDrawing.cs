using System.Text.Json.Nodes;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Nets;

/// <summary>A net as a picture, and as Graphviz DOT.</summary>
internal static class NetDrawing
{
    public const string Key =
        "Circles are places, with their tokens inside and their delays in brackets; bars are transitions, with any input flow in brackets.";

    /// <summary>Places are nodes 0 onwards, and transitions follow.</summary>
    public static JsonObject Data(PetriNet net) =>
        new()
        {
            ["places"] = Json.Texts(net.Places.Select(Label)),
            ["tokens"] = Json.Numbers(net.Places.Select(place => (double)place.Tokens)),
            ["transitions"] = Json.Texts(net.Transitions.Select(Label)),
            ["from"] = Json.Numbers(net.Arcs.Select(arc => (double)(arc.Produces ? net.Places.Count + arc.Transition : arc.Place))),
            ["to"] = Json.Numbers(net.Arcs.Select(arc => (double)(arc.Produces ? arc.Place : net.Places.Count + arc.Transition))),
            ["weights"] = Json.Numbers(net.Arcs.Select(arc => (double)arc.Weight)),
        };

    /// <summary>Each chain of nodes gets a row, from its input on. Marked places that several chains share go above them all.</summary>
    public static string Svg(JsonNode data)
    {
        string[] labels = [.. data["places"].Items().Concat(data["transitions"].Items()).Select(Json.AsText)];
        double[] tokens = data["tokens"].AsNumbers();
        var arcs = data["from"]
            .AsNumbers()
            .Zip(data["to"].AsNumbers(), data["weights"].AsNumbers())
            .Select(arc => (From: (int)arc.First, To: (int)arc.Second, Weight: arc.Third))
            .ToList();
        var inputs = Enumerable.Range(0, labels.Length).Where(node => arcs.TrueForAll(arc => arc.To != node)).ToList();
        var shared = Enumerable
            .Range(0, tokens.Length)
            .Where(place => tokens[place] > 0 && inputs.Count > 0 && !inputs.Contains(place))
            .ToList();
        var at = shared.Index().ToDictionary(place => place.Item, place => (X: 300.0 + 130 * place.Index, Y: 0.0));
        int row = shared.Count > 0 ? 1 : 0;
        void Lay(int node, int column)
        {
            at[node] = (100 * column, 80 * row);
            var onward = arcs.Where(arc => arc.From == node).Select(arc => arc.To).Where(next => !at.ContainsKey(next)).ToList();
            if (onward.Count == 0)
                row++;
            foreach (int next in onward.Where(next => !at.ContainsKey(next)))
                Lay(next, column + 1);
        }

        foreach (int node in inputs.Concat(Enumerable.Range(0, labels.Length)).Where(node => !at.ContainsKey(node)))
            Lay(node, 0);
        var diagram = new Diagram();
        foreach (var (from, to, weight) in arcs)
            diagram.Arrow(at[from], at[to], shared.Contains(from) || shared.Contains(to) ? 2 : 1, weight == 1 ? "" : $"{weight}");
        foreach (var (node, (x, y)) in at)
        {
            if (node < tokens.Length)
            {
                diagram.Circle(
                    x,
                    y,
                    tokens[node] == 0 ? ""
                        : tokens[node] == 1 ? "●"
                        : $"{tokens[node]}",
                    labels[node],
                    tokens[node] > 0
                );
            }
            else
            {
                diagram.Bar(x, y, labels[node]);
            }
        }
        return diagram.Svg();
    }

    public static void WriteDot(PetriNet net, TextWriter dot)
    {
        dot.WriteLine("digraph net {\n  rankdir=LR;");
        foreach (var (i, place) in net.Places.Index())
            dot.WriteLine($"  p{i} [shape=circle, label=\"{(place.Tokens > 0 ? place.Tokens : "")}\", xlabel={Dot.Text(Label(place))}];");
        foreach (var (i, transition) in net.Transitions.Index())
        {
            dot.WriteLine(
                $"  t{i} [shape=box, style=filled, fillcolor=black, width=0.1, label=\"\", xlabel={Dot.Text(Label(transition))}];"
            );
        }

        foreach (var (place, transition, weight, produces) in net.Arcs)
        {
            dot.WriteLine(
                "  "
                    + $"{(produces ? $"t{transition} -> p{place}" : $"p{place} -> t{transition}")}{(weight == 1 ? "" : $" [label=\"{weight}\"]")};"
            );
        }

        dot.WriteLine("}");
    }

    private static string Label(NetPlace place) => place.Delay > 0 ? $"{place.Name} ({Figures.Number(place.Delay, 3)})" : place.Name;

    private static string Label(Transition transition) =>
        transition.Flow is { } flow ? $"{transition.Name} ({Figures.Number(flow, 3)})" : transition.Name;
}
