using System.Text;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>A plant as SVG. It is drawn as one long strip, which is cut into bands of a page's width, as text is into lines.</summary>
internal sealed class LineDrawing(ILineResult line)
{
    public const string Key =
        "The line. A box shows how a station's time is spent, "
            + "and above it stands the share of its open time in which it is neither starved nor blocked. "
            + "A triangle gives "
        + "waiting places, a thick line a conveyor with its time, and a dashed line a loop of carriers.";

    /// <summary>A cell has a gap for turning, then the buffer, then the station's box.</summary>
    private const int Cell = 138,
        LaneHeight = 84,
        Turn = 5,
        BufferAt = 43,
        BoxAt = 62,
        BoxWidth = 68,
        BoxHeight = 28;

    private const int Margin = 16,
        LegendHeight = 26,
        LoopHeight = 20,
        BandGap = 10;

    private const string Ink = "#666";
    private readonly FloorPlan plan = new(line.Stations);
    private readonly StringBuilder svg = new();
    private readonly Measure[] states =
    [
        .. line.Stations[0].Values.In(Scope.Station).Select(one => one.Measure).Where(one => one.IsState),
    ];

    /// <summary>Of the band in hand: its first column, and the middle of each lane that it uses.</summary>
    private int first;
    private Dictionary<int, int> middles = [];

    /// <summary>Columns. A short plant is drawn a little smaller, sooner than leave one column over.</summary>
    private int InBand => field > 0 ? field : field = plan.Columns.Max() + 1 is 7 or 13 ? 7 : 6;

    public string Svg()
    {
        foreach (var (i, state) in states.Index())
        {
            svg.Append($"""<rect x="{Margin + 90 * i}" y="4" width="12" height="12" fill="{TimePage.Colour(state)}"/>""");
            svg.Append($"""<text x="{Margin + 90 * i + 17}" y="14" text-anchor="start">{state.Label}</text>""");
        }

        int top = LegendHeight;
        for (first = 0; first <= plan.Columns.Max(); first += InBand)
            top = DrawBand(top) + BandGap;
        return $"""<svg viewBox="0 0 {InBand * Cell + 2 * Margin} {top}" role="img" font-size="12" text-anchor="middle">{svg}</svg>""";
    }

    private static string Places(double buffer) => double.IsNaN(buffer) ? "∞" : Figures.Count(Math.Max(0, buffer));

    private bool Shows(int column) => column >= first && column < first + InBand;

    private bool Crosses(int from, int to) => from < first + InBand && to >= first;

    /// <summary>Of a place in a column; at the band's edge if the column lies beyond it.</summary>
    private int X(int column, int within) =>
        column < first ? 4
        : column >= first + InBand ? InBand * Cell + 2 * Margin - 4
        : Margin + (column - first) * Cell + within;

    /// <summary>Returns where it ends.</summary>
    private int DrawBand(int top)
    {
        List<int> stations = [.. Enumerable.Range(0, line.Stations.Count).Where(i => Shows(plan.Columns[i]))];
        var ways = Array.FindAll(plan.Ways, way => Crosses(plan.Columns[way.From], plan.Columns[way.To]));
        var lanes = stations.Select(i => plan.Lanes[i]).Concat(ways.Select(way => way.Lane)).Distinct().Order().ToList();
        if (first > 0)
            svg.Append($"""<path d="M0 {top - BandGap / 2}H{InBand * Cell + 2 * Margin}" stroke="#e4e4e4"/>""");

        // A loop on the top lane goes over it, where it crosses no branch. Short loops lie inside long ones.
        int Column(string name) => plan.Columns[plan.Numbers[name]];
        var loops = (line.Loops ?? [])
            .Where(loop => Crosses(Column(loop.First), Column(loop.Last)))
            .OrderBy(loop => Column(loop.Last) - Column(loop.First))
            .ToLookup(loop => plan.Lanes[plan.Numbers[loop.First]] == 0);
        top += loops[true].Count() * LoopHeight;
        middles = lanes.Index().ToDictionary(lane => lane.Item, lane => top + lane.Index * LaneHeight + LaneHeight / 2);
        int bottom = top + lanes.Count * LaneHeight;
        foreach (var (i, loop) in loops[true].Index())
            DrawLoop(loop, top - i * LoopHeight, side: -1);
        foreach (var loop in loops[false])
            DrawLoop(loop, (bottom += LoopHeight) - LoopHeight / 4, side: 1);
        Array.ForEach(ways, DrawWay);
        stations.ForEach(DrawStation);
        return bottom;
    }

    private void DrawWay(Way way)
    {
        var (from, to, y) = (plan.Columns[way.From], plan.Columns[way.To], middles[way.Lane]);
        string start = Shows(from)
            ? $"M{X(from, BoxAt + BoxWidth)} {middles[plan.Lanes[way.From]]}h{Cell - BoxAt - BoxWidth}V{y}"
            : $"M{X(from, 0)} {y}";
        string end = Shows(to) ? $"V{middles[plan.Lanes[way.To]]}h{Turn}" : "m-6 -4l6 4l-6 4";
        svg.Append($"""<path d="{start}H{X(to, BoxAt - Turn)}{end}" fill="none" stroke="{Ink}"/>""");
        if (!Shows(to))
            return;
        if (way.Transport > 0)
        {
            svg.Append($"""<path d="M{X(to, 2)} {y}H{X(to, BufferAt - 9)}" stroke="#333" stroke-width="6" stroke-dasharray="5 1.5"/>""");
            svg.Append($"""<text x="{X(to, 18)}" y="{y + 17}" font-size="11">{Figures.Number(way.Transport, 3)}</text>""");
        }

        DrawBuffer(to, y, way.Buffer);
    }

    private void DrawBuffer(int column, int y, double places)
    {
        svg.Append($"""<path d="M{X(column, BufferAt - 9)} {y - 7}h18l-9 16Z" fill="#eee" stroke="{Ink}"/>""");
        svg.Append($"""<text x="{X(column, BufferAt)}" y="{y - 11}" font-size="11">{Places(places)}</text>""");
    }

    /// <param name="side">-1 above its stations, and 1 below.</param>
    private void DrawLoop(LoopResult loop, int y, int side)
    {
        var (start, end) = (plan.Numbers[loop.First], plan.Numbers[loop.Last]);
        var (left, right) = (X(plan.Columns[start], BoxAt + 2), X(plan.Columns[end], BoxAt + BoxWidth - 2));
        int Edge(int station) => Shows(plan.Columns[station]) ? middles[plan.Lanes[station]] + side * BoxHeight / 2 : y;
        svg.Append($"""<path d="M{right} {Edge(end)}V{y}H{left}V{Edge(start)}" fill="none" stroke="#7b3fa0" stroke-dasharray="5 3"/>""");
        if (Shows(plan.Columns[start]))
            svg.Append($"""<path d="M{left} {Edge(start)}l-4 {8 * side}h8Z" fill="#7b3fa0"/>""");
        string label =
            Figures.Count(loop.Carriers, "carrier")
            + (loop.Transport > 0 ? $", back in {Figures.Number(loop.Transport, 3)}" : "")
            + (double.IsNaN(loop.Buffer) ? "" : $", buffer {Places(loop.Buffer)}");
        svg.Append($"""<text x="{(left + right) / 2}" y="{y - 4}" font-size="11" fill="#7b3fa0">{label}</text>""");
    }

    private void DrawStation(int number)
    {
        var station = line.Stations[number];
        var (x, y) = (X(plan.Columns[number], BoxAt), middles[plan.Lanes[number]]);
        if (number == 0 && station.Inputs is null && station.Capacity != station.Seats)
        {
            svg.Append($"""<path d="M{X(plan.Columns[0], 2 * Turn)} {y}H{x}" stroke="{Ink}"/>""");
            DrawBuffer(plan.Columns[0], y, station.Capacity - station.Seats);
        }

        string shares = string.Join(", ", states.Select(state => $"{state.Label} {Figures.Percent(station.Values[state].Mean, 0)}"));
        svg.Append($"""<g transform="translate({x},{y - BoxHeight / 2})"><title>{Html.Text(station.Name)}: {shares}</title>""");
        DrawBox(station, station.Name == line.Bottleneck && line.Stations.Count > 1);
        svg.Append("</g>");
    }

    private void DrawBox(StationResult station, bool isMarked)
    {
        string size = $"width=\"{BoxWidth}\" height=\"{BoxHeight}\"";
        for (int behind = Math.Min(2, station.Servers - 1); behind > 0; behind--)
            svg.Append($"""<rect x="{3 * behind}" y="{-3 * behind}" {size} fill="#fff" stroke="{Ink}"/>""");
        double filled = 0;
        foreach (var state in states.Where(state => station.Values[state].Mean > 0))
        {
            double width = BoxWidth * station.Values[state].Mean;
            svg.Append($"""<rect x="{filled:0.##}" width="{width:0.##}" height="{BoxHeight}" fill="{TimePage.Colour(state)}"/>""");
            filled += width;
        }

        svg.Append($"""<rect {size} fill="none" stroke="{(isMarked ? "#000" : Ink)}" stroke-width="{(isMarked ? 3 : 1)}"/>""");
        string active = Figures.Percent(station.Active.Mean, 0),
            mark = line.BottleneckIsClear ? "bottleneck" : "busiest, barely",
            halo = "stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"";
        svg.Append($"""<text x="{BoxWidth / 2}" y="-9">{(station.Servers > 1 ? $"{station.Servers} × " : "")}{active}</text>""");
        svg.Append($"""<text x="{BoxWidth / 2}" y="{BoxHeight + 14}" {halo}>{Html.Text(RoomyText.Fitted(station.Name, Cell - 4, 12))}</text>""");
        if (isMarked)
            svg.Append($"""<text x="{BoxWidth / 2}" y="{BoxHeight + 27}" font-weight="bold" {halo}>{mark}</text>""");
    }
}
