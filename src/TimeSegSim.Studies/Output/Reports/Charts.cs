using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;

namespace TimeSegSim.Studies.Output.Reports;

internal enum Stroke
{
    LineAndMarks,
    Line,
    Dashed,
    Marks,
}

internal sealed record Curve(string Name, IReadOnlyList<(double X, Estimate Y)> Points, Stroke Stroke = Stroke.LineAndMarks)
{
    public static Curve Of(string name, IEnumerable<double> x, IEnumerable<double> y, Stroke stroke = Stroke.Line) =>
        new(name, [.. x.Zip(y.Select(Estimate.Point))], stroke);
}

/// <param name="Categories">Labels for the positions 0, 1, 2 and so on, in place of numbers.</param>
internal sealed record Scale(string Label, bool IsLog = false, IReadOnlyList<string>? Categories = null);

/// <summary>A stretch of one row of a bar or time chart.</summary>
internal readonly record struct Bar(int Row, double From, double To, int Kind);

/// <summary>Charts as SVG.</summary>
internal static class Charts
{
    /// <summary>Okabe and Ito's palette, which colour-blind readers can tell apart.</summary>
    public static readonly string[] Colours = ["#0072B2", "#D55E00", "#E69F00", "#BBBBBB", "#009E73", "#CC79A7", "#56B4E9", "#000000"];

    /// <summary>In pixels. A bar chart has a row's height for each row, and a margin for its axis and legend.</summary>
    private const int Width = 860,
        LinesHeight = 340,
        RowHeight = 22,
        BarsMargin = 110,
        FontSize = 12,
        LabelRoom = 240,
        TurnedRoom = 160;

    /// <summary>Labels that fit along an axis. A bar chart with more rows grows no taller.</summary>
    private const int MostLabelsDown = 64,
        MostLabelsAcross = 12;

    /// <summary>The marks of a longer curve would hide its line.</summary>
    private const int MostMarks = 60;

    /// <summary>In rows, which leaves a gap between one bar and the next.</summary>
    private const double HalfBar = 0.38;

    /// <summary>Values that span no more than this factor get a linear axis, even on a logarithmic scale.</summary>
    private const double MostLinearSpan = 8;

    /// <summary>Its place in <see cref="Colours"/>.</summary>
    private const int Grey = 3;

    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    /// <param name="mark">A labelled vertical line.</param>
    public static string Lines(Scale x, Scale y, IReadOnlyList<Curve> curves, (double X, string Label)? mark = null)
    {
        curves =
        [
            .. curves.Select(curve => curve with { Points = [.. curve.Points.Where(point => double.IsFinite(point.X + point.Y.Mean))] }),
        ];
        var plot = NewPlot(curves.Count > 1);
        plot.Axes.Add(AxisOf(x, AxisPosition.Bottom, [.. curves.SelectMany(curve => curve.Points.Select(point => point.X))]));
        plot.Axes.Add(AxisOf(y, AxisPosition.Left, [.. curves.SelectMany(curve => curve.Points.Select(point => point.Y.Mean))]));
        foreach (var (index, curve) in curves.Index())
            AddCurve(plot, curve, index);
        if (mark is var (at, label))
        {
            plot.Annotations.Add(
                new LineAnnotation
                {
                    Type = LineAnnotationType.Vertical,
                    X = at,
                    Text = label,
                    Color = OxyColors.Black,
                    TextOrientation = AnnotationTextOrientation.Vertical,
                }
            );
        }

        return Svg(plot, LinesHeight + (plot.Axes[0].Angle == 0 ? 0 : TurnedRoom));
    }

    /// <summary>Rows of parts laid end to end.</summary>
    public static string Stacks(
        string label,
        string rowLabel,
        IReadOnlyList<string> rows,
        IReadOnlyList<string> parts,
        Func<int, int, double> size
    ) =>
        Bars(
            label,
            rowLabel,
            rows,
            parts,
            Enumerable
                .Range(0, rows.Count)
                .SelectMany(row =>
                    Enumerable
                        .Range(0, parts.Count)
                        .Select(part =>
                            Enumerable.Range(0, part).Sum(before => size(row, before)) is var from
                                ? new Bar(row, from, from + size(row, part), part)
                                : default
                        )
                )
        );

    /// <summary>A bar from zero for each estimate, with its interval.</summary>
    public static string Estimates(string label, IReadOnlyList<string> kinds, IReadOnlyList<(string Name, Estimate Value, int Kind)> rows)
    {
        var intervals = new LineSeries { Color = OxyColors.Black, StrokeThickness = 1.5 };
        foreach (var (i, row) in rows.Index().Where(row => row.Item.Value.HasInterval))
            intervals.Points.AddRange([new(row.Value.Low, i), new(row.Value.High, i), DataPoint.Undefined]);
        return Bars(label, "", [.. rows.Select(row => row.Name)], kinds,
            rows.Select((row, i) => new Bar(i, Math.Min(0, row.Value.Mean), Math.Max(0, row.Value.Mean), row.Kind)), intervals);
    }

    /// <param name="over">Drawn over the bars.</param>
    public static string Bars(string label, string rowLabel, IReadOnlyList<string> rows, IReadOnlyList<string> kinds, IEnumerable<Bar> bars,
        LineSeries? over = null)
    {
        var plot = NewPlot(kinds.Count > 1);
        var across = AxisOf(new Scale(label), AxisPosition.Bottom, []);
        across.MinimumPadding = across.MaximumPadding = 0;
        var down = AxisOf(new Scale(rowLabel, Categories: rows), AxisPosition.Left, []);
        (down.StartPosition, down.EndPosition, down.MajorGridlineStyle) = (1, 0, LineStyle.None);
        plot.Axes.Add(across);
        plot.Axes.Add(down);
        foreach (var kind in bars.Where(bar => bar.To > bar.From).GroupBy(bar => bar.Kind).OrderBy(group => group.Key))
        {
            var series = new RectangleBarSeries
            {
                Title = kinds[kind.Key],
                FillColor = OxyColor.Parse(Colours[kind.Key % Colours.Length]),
                StrokeColor = OxyColors.White,
                StrokeThickness = 0.5,
                LabelFormatString = null,
            };
            foreach (var bar in kind)
                series.Items.Add(new RectangleBarItem(bar.From, bar.Row - HalfBar, bar.To, bar.Row + HalfBar));
            plot.Series.Add(series);
        }
        if (over is not null)
            plot.Series.Add(over);
        return Svg(plot, BarsMargin + Math.Min(rows.Count, MostLabelsDown) * RowHeight);
    }

    /// <summary>Adds a curve over its confidence intervals, in the colour and marker of its place in the legend.</summary>
    private static void AddCurve(PlotModel plot, Curve curve, int index)
    {
        var (name, points, stroke) = curve;

        // Grey is kept for what is idle.
        var colour = OxyColor.Parse(Colours[(index < Grey ? index : index + 1) % Colours.Length]);
        bool hasMarks = stroke == Stroke.Marks || (stroke == Stroke.LineAndMarks && points.Count <= MostMarks);
        var line = new LineSeries
        {
            Title = RoomyText.Fitted(name, Width - LabelRoom, FontSize),
            Color = colour,
            LineStyle =
                stroke == Stroke.Marks ? LineStyle.None
                : stroke == Stroke.Dashed ? LineStyle.Dash
                : LineStyle.Solid,
            StrokeThickness = 1.6,
            MarkerType = hasMarks ? Markers[index % Markers.Length] : MarkerType.None,
            MarkerFill = colour,
        };
        line.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y.Mean)));
        var intervals = new LineSeries { Color = OxyColor.FromAColor(140, colour), StrokeThickness = 1.5 };
        intervals.Points.AddRange(
            points
                .Where(point => point.Y.HasInterval)
                .SelectMany(point => new DataPoint[] { new(point.X, point.Y.Low), new(point.X, point.Y.High), DataPoint.Undefined })
        );
        plot.Series.Add(intervals);
        plot.Series.Add(line);
    }

    private static PlotModel NewPlot(bool hasLegend)
    {
        var plot = new PlotModel
        {
            DefaultFont = "Arial",
            DefaultFontSize = FontSize,
            PlotAreaBorderColor = OxyColors.Gray,
            Padding = new OxyThickness(8, 8, 24, 12),
        };
        if (hasLegend)
        {
            plot.Legends.Add(
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.TopLeft,
                    LegendOrientation = LegendOrientation.Horizontal,
                }
            );
        }

        return plot;
    }

    private static Axis AxisOf(Scale scale, AxisPosition position, IReadOnlyList<double> values)
    {
        Axis axis =
            scale.IsLog && values.Count > 0 && values.Min() > 0 && values.Max() > MostLinearSpan * values.Min()
                ? new LogarithmicAxis()
                : new LinearAxis();
        (axis.Position, axis.Title, axis.AxisTitleDistance, axis.MinimumPadding, axis.MaximumPadding) = (
            position,
            scale.Label,
            10,
            0.03,
            0.03
        );
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (LineStyle.Solid, OxyColor.FromRgb(235, 235, 235), 0);
        axis.LabelFormatter = value => Math.Abs(value) >= 1e6 ? $"{value:0.###e0}" : Figures.Number(value, 7);
        if (values.Count > 1 && values.All(double.IsInteger))
            axis.MinimumMajorStep = 1;
        if (values.Count > 0)
            axis.MinimumRange = 1e-5 * values.Max(Math.Abs);
        if (scale.Categories is not { } names)
            return axis;
        (axis.Minimum, axis.Maximum, axis.MajorStep) = (
            -0.5,
            names.Count - 0.5,
            Math.Ceiling((double)names.Count / (position == AxisPosition.Left ? MostLabelsDown : MostLabelsAcross))
        );
        axis.MinorStep = axis.MajorStep;
        double room = position == AxisPosition.Left ? LabelRoom : (Width - LabelRoom / 2) * axis.MajorStep / names.Count;
        bool areTurned = position == AxisPosition.Bottom && room < LabelRoom && names.Any(name => RoomyText.Width(name, FontSize) > room);
        axis.Angle = areTurned ? -90 : 0;
        axis.LabelFormatter = value => names.ElementAtOrDefault((int)Math.Round(value)) is { } name
            ? RoomyText.Fitted(name, areTurned ? TurnedRoom : room, FontSize)
            : "";
        return axis;
    }

    private static string Svg(PlotModel plot, int height)
    {
        string svg = SvgExporter.ExportToString(plot, Width, height, false, new RoomyText());
        return $"<svg viewBox=\"0 0 {Width} {height}\" "
            + $"role=\"img\">{svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..]}";
    }
}
