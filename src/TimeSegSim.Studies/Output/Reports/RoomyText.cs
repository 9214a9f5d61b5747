using OxyPlot;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>Only measures text, and generously, because the reader's font is not known and a label that overruns is clipped.</summary>
internal sealed class RoomyText : RenderContextBase
{
    public override int ClipCount => 0;

    public override void PushClip(OxyRect clippingRectangle) => throw new NotSupportedException();

    public override void PopClip() => throw new NotSupportedException();

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin
    ) => throw new NotSupportedException();

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin
    ) => throw new NotSupportedException();

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize
    ) => throw new NotSupportedException();

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(
            fontSize
                * (text ?? "").Sum(c =>
                    c > '\u2E00' ? 1
                    : char.IsUpper(c) || c is 'm' or 'w' ? 0.85
                    : c is ' ' or '.' or ',' or 'i' or 'l' ? 0.4
                    : 0.66
                ),
            1.2 * fontSize
        );
}
