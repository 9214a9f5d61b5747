using System.Text;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>A line's stations and buffers as SVG, with the bottleneck marked.</summary>
internal static class LineDrawing
{
    private const int InRow = 7,
        Width = 122,
        Height = 92;

    public static string Svg(ILineResult line)
    {
        var stations = line.Stations;
        int rows = (stations.Count + InRow - 1) / InRow;
        var svg = new StringBuilder($"""<svg viewBox="0 0 860 {rows * Height}" role="img" font-size="12" text-anchor="middle">""");
        foreach (var (i, station) in stations.Index())
        {
            string name = station.Name;
            svg.Append($"""<g transform="translate({i % InRow * Width},{i / InRow * Height})"><title>{Html.Text(name)}</title>""");
            svg.Append($"""<path d="M0 42H{Width}" stroke="#777"/>""");
            if (i > 0 || station.Capacity != station.Servers)
                DrawBuffer(station, svg);
            DrawStation(station, name == line.Bottleneck && stations.Count > 1, line.BottleneckIsClear, svg);
            svg.Append("</g>");
        }

        return svg.Append("</svg>").ToString();
    }

    private static void DrawBuffer(StationResult station, StringBuilder svg)
    {
        double places = station.Capacity - station.Servers;
        string label = double.IsNaN(places) ? "∞" : Figures.Count(Math.Max(0, places));
        svg.Append($"""<path d="M7 32H33L20 54Z" fill="#eee" stroke="#777"/><text x="20" y="27">{label}</text>""");
    }

    private static void DrawStation(StationResult station, bool isMarked, bool isClear, StringBuilder svg)
    {
        var (fill, stroke, thickness) = (isMarked && isClear ? "#fde3d0" : "#e3f0f8", Charts.Colours[isMarked ? 1 : 0], isMarked ? 3 : 1);
        string servers = station.Servers > 1 ? $"{station.Servers} × " : "";
        string active = Figures.Percent(station.Values[Measures.Busy].Mean + station.Values[Measures.Down].Mean, 0);
        svg.Append($"""<rect x="42" y="20" width="74" height="44" rx="5" fill="{fill}" stroke="{stroke}" stroke-width="{thickness}"/>""");
        svg.Append($"""<text x="79" y="47" font-size="14">{servers}{active}</text>""");
        svg.Append($"""<text x="79" y="80">{Html.Text(Figures.Shortened(station.Name, 14))}</text>""");
        string mark = isClear ? "bottleneck" : "busiest, barely";
        if (isMarked)
            svg.Append($"""<text x="79" y="13" font-weight="bold" fill="{stroke}">{mark}</text>""");
    }
}
