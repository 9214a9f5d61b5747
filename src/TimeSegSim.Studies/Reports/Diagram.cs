using System.Text;

namespace TimeSegSim.Studies.Reports;

/// <summary>A small directed graph as SVG, with nodes where the caller puts them.</summary>
internal sealed class Diagram
{
    private const double Radius = 17, Margin = 70;
    private readonly StringBuilder arrows = new(), shapes = new();
    private double right, bottom;

    public void Circle(double x, double y, string inside, string below, bool isMarked = false) => Shape(x, y, below,
        $"<circle r=\"{Radius}\" fill=\"{(isMarked ? "#fde3d0" : "#e3f0f8")}\" stroke=\"{Charts.Colours[isMarked ? 1 : 0]}\"/><text y=\"4\">{Html.Text(inside)}</text>");

    public void Bar(double x, double y, string below) => Shape(x, y, below, "<rect x=\"-4\" y=\"-16\" width=\"8\" height=\"32\"/>");

    /// <param name="weight">0 for a faint arrow, 1 for a plain one and 2 for a marked one.</param>
    public void Arrow((double X, double Y) from, (double X, double Y) to, int weight = 1, string label = "")
    {
        // A long arrow bows, so as not to run through the nodes in between.
        double dx = to.X - from.X, dy = to.Y - from.Y, bow = dx * dx + dy * dy > 150 * 150 ? 0.1 : 0;
        (double X, double Y) middle = (from.X + dx / 2 + dy * bow, from.Y + dy / 2 - dx * bow);
        (double X, double Y) Near((double X, double Y) end) =>
            Radius / Math.Max(1, double.Hypot(middle.X - end.X, middle.Y - end.Y)) is var share ? (end.X + (middle.X - end.X) * share, end.Y + (middle.Y - end.Y) * share) : end;
        var (start, tip) = (Near(from), Near(to));
        string colour = weight == 2 ? Charts.Colours[1] : weight == 1 ? "#444" : "#ccc";
        arrows.Append($"<path d=\"M{start.X:0.#} {start.Y:0.#}Q{middle.X:0.#} {middle.Y:0.#} {tip.X:0.#} {tip.Y:0.#}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{(weight == 2 ? 1.6 : 1)}\"/>");
        arrows.Append($"<path d=\"M0 0L-8 3.5V-3.5Z\" fill=\"{colour}\" transform=\"translate({tip.X:0.#},{tip.Y:0.#}) rotate({double.RadiansToDegrees(Math.Atan2(to.Y - middle.Y, to.X - middle.X)):0})\"/>");
        if (label != "") shapes.Append($"<text x=\"{middle.X + 6:0.#}\" y=\"{middle.Y - 4:0.#}\" font-weight=\"bold\">{Html.Text(label)}</text>");
    }

    public string Svg() => $"<svg viewBox=\"{-Margin} -35 {Math.Max(860, right + 2 * Margin):0} {bottom + 80:0}\" role=\"img\" font-size=\"11\" text-anchor=\"middle\">{arrows}{shapes}</svg>";

    private void Shape(double x, double y, string below, string shape)
    {
        (right, bottom) = (Math.Max(right, x), Math.Max(bottom, y));
        string shown = Figures.Shortened(below, 24);
        shapes.Append($"<g transform=\"translate({x:0.#},{y:0.#})\"><title>{Html.Text(below)}</title>{shape}<text y=\"30\">{Html.Text(shown)}</text></g>");
    }
}
