using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Nets;

/// <summary>What a picture of a net needs. Places are nodes 0 onwards, and transitions follow.</summary>
internal sealed record NetPicture(string[] Places, long[] Tokens, string[] Transitions, int[] From, int[] To, long[] Weights);

/// <summary>A net as a picture, and as Graphviz DOT.</summary>
internal static class NetDrawing
{
    public const string Key =
        "Circles are places, with their tokens inside and their delays in brackets; bars are transitions, with any input flow in brackets.";

    public static NetPicture Picture(PetriNet net) =>
        new(
            [.. net.Places.Select(Label)],
            [.. net.Places.Select(place => place.Tokens)],
            [.. net.Transitions.Select(Label)],
            [.. net.Arcs.Select(arc => arc.Produces ? net.Places.Count + arc.Transition : arc.Place)],
            [.. net.Arcs.Select(arc => arc.Produces ? arc.Place : net.Places.Count + arc.Transition)],
            [.. net.Arcs.Select(arc => (long)arc.Weight)]
        );

    public static string Svg(NetPicture net)
    {
        string[] labels = [.. net.Places, .. net.Transitions];
        long[] tokens = net.Tokens;
        var arcs = net.From.Zip(net.To, net.Weights).ToList();
        var (at, shared) = Lay(net);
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
            string ends = produces ? $"t{transition} -> p{place}" : $"p{place} -> t{transition}";
            dot.WriteLine($"  {ends}{(weight == 1 ? "" : $" [label=\"{weight}\"]")};");
        }

        dot.WriteLine("}");
    }

    /// <summary>Each chain of nodes gets a row, from its input on. Marked places that several chains share go above them all.</summary>
    private static (Dictionary<int, (double X, double Y)> At, List<int> Shared) Lay(NetPicture net)
    {
        var nodes = Enumerable.Range(0, net.Places.Length + net.Transitions.Length).ToList();
        var inputs = nodes.Except(net.To).ToList();
        var shared = nodes.Take(net.Places.Length).Where(place => net.Tokens[place] > 0 && inputs.Count > 0).Except(inputs).ToList();
        var at = shared.Index().ToDictionary(place => place.Item, place => (X: 300.0 + 130 * place.Index, Y: 0.0));
        int row = shared.Count > 0 ? 1 : 0;
        void Follow(int node, int column)
        {
            at[node] = (100 * column, 80 * row);
            var onward = net.To.Where((next, arc) => net.From[arc] == node && !at.ContainsKey(next)).ToList();
            if (onward.Count == 0)
                row++;
            foreach (int next in onward.Where(next => !at.ContainsKey(next)))
                Follow(next, column + 1);
        }

        foreach (int node in inputs.Concat(nodes).Where(node => !at.ContainsKey(node)))
            Follow(node, 0);
        return (at, shared);
    }

    private static string Label(NetPlace place) => place.Delay > 0 ? $"{place.Name} ({Figures.Number(place.Delay, 3)})" : place.Name;

    private static string Label(Transition transition) =>
        transition.Flow is { } flow ? $"{transition.Name} ({Figures.Number(flow, 3)})" : transition.Name;
}
