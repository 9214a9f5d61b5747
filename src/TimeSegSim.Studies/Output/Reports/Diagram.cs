using System.Numerics;
using System.Text;
using TimeSegSim.Analysis.Wording;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>A small directed graph as SVG, with nodes where the caller puts them.</summary>
internal sealed class Diagram
{
    private const float Radius = 17,
        Margin = 70,
        LabelDrop = 27;

    /// <summary>How far an arrow's control point may lie to its side, the straightest first.</summary>
    private static readonly float[] Bows = [0, 30, -30, 60, -60, 90, -90, 130, -130, 180, -180];

    private readonly StringBuilder shapes = new();
    private readonly List<(Vector2 At, bool HasLabel)> nodes = [];
    private readonly List<(Vector2 From, Vector2 To, int Weight, string Label)> arrows = [];
    private Vector2 least,
        most;

    public void Circle(double x, double y, string inside, string below, bool isMarked = false)
    {
        string circle =
            $"<circle r=\"{Radius}\" fill=\"{(isMarked ? "#fde3d0" : "#e3f0f8")}\" stroke=\"{Charts.Colours[isMarked ? 1 : 0]}\"/>";
        Shape(x, y, below, $"{circle}<text y=\"4\">{Html.Text(inside)}</text>");
    }

    public void Bar(double x, double y, string below) => Shape(x, y, below, "<rect x=\"-4\" y=\"-16\" width=\"8\" height=\"32\"/>");

    /// <param name="weight">0 for a faint arrow, 1 for a plain one and 2 for a marked one.</param>
    public void Arrow((double X, double Y) from, (double X, double Y) to, int weight = 1, string label = "") =>
        arrows.Add((new Vector2((float)from.X, (float)from.Y), new Vector2((float)to.X, (float)to.Y), weight, label));

    public string Svg()
    {
        string lines = string.Concat(arrows.Select(arrow => Draw(arrow.From, arrow.To, arrow.Weight, arrow.Label)));
        string box = $"{least.X - Margin:0} {least.Y - 35:0} {Math.Max(860, most.X - least.X + 2 * Margin):0} {most.Y - least.Y + 80:0}";
        return $"<svg viewBox=\"{box}\" role=\"img\" font-size=\"11\" text-anchor=\"middle\">{lines}{shapes}</svg>";
    }

    private static Vector2 Along(Vector2 from, Vector2 control, Vector2 to, float share) =>
        Vector2.Lerp(Vector2.Lerp(from, control, share), Vector2.Lerp(control, to, share), share);

    private string Draw(Vector2 from, Vector2 to, int weight, string label)
    {
        // Arrows both ways between two nodes bow to opposite sides.
        var side = new Vector2(to.Y - from.Y, from.X - to.X) / Math.Max(1, Vector2.Distance(from, to));
        var control = Bows.Skip(arrows.Exists(other => other.From == to && other.To == from) ? 1 : 0)
            .Select(bow => (from + to) / 2 + bow * side)
            .MinBy(candidate => Overlap(from, candidate, to));
        Vector2 Near(Vector2 end) => Vector2.Lerp(end, control, Radius / Math.Max(1, Vector2.Distance(end, control)));
        Vector2 start = Near(from),
            tip = Near(to),
            middle = Along(from, control, to, 0.5f);
        (least, most) = (Vector2.Min(least, middle), Vector2.Max(most, middle));

        string colour =
            weight == 2 ? Charts.Colours[1]
            : weight == 1 ? "#444"
            : "#ccc";
        string curve = $"M{start.X:0.#} {start.Y:0.#}Q{control.X:0.#} {control.Y:0.#} {tip.X:0.#} {tip.Y:0.#}";
        double angle = double.RadiansToDegrees(Math.Atan2(to.Y - control.Y, to.X - control.X));
        return $"<path d=\"{curve}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{(weight == 2 ? 1.6 : 1)}\"/>"
            + $"<path d=\"M0 0L-8 3.5V-3.5Z\" fill=\"{colour}\" transform=\"translate({tip.X:0.#},{tip.Y:0.#}) rotate({angle:0})\"/>"
            + (
                label == "" ? "" : $"<text x=\"{middle.X + 6:0.#}\" y=\"{middle.Y - 4:0.#}\" font-weight=\"bold\">{Html.Text(label)}</text>"
            );
    }

    /// <summary>How much of a curve runs through other nodes or, less badly, through their labels.</summary>
    private int Overlap(Vector2 from, Vector2 control, Vector2 to)
    {
        int overlap = 0;
        for (float share = 0; share < 1; share += 0.02f)
        {
            var point = Along(from, control, to, share);
            foreach (var (at, hasLabel) in nodes)
            {
                if (at == from || at == to)
                    continue;
                if (Vector2.Distance(point, at) < Radius + 6)
                    overlap += 4;
                else if (hasLabel && Math.Abs(point.X - at.X) < 28 && Math.Abs(point.Y - at.Y - LabelDrop) < 9)
                    overlap++;
            }
        }

        return overlap;
    }

    private void Shape(double x, double y, string below, string shape)
    {
        nodes.Add((new Vector2((float)x, (float)y), below != ""));
        most = Vector2.Max(most, nodes[^1].At);
        shapes.Append($"<g transform=\"translate({x:0.#},{y:0.#})\"><title>{Html.Text(below)}</title>{shape}");
        shapes.Append($"<text y=\"30\">{Html.Text(Figures.Shortened(below, 24))}</text></g>");
    }
}
