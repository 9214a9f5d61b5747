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
        new(Width(text ?? "", fontSize), 1.2 * fontSize);

    public static double Width(string text, double fontSize) =>
        fontSize * text.Sum(c =>
            c > '\u2E00' || c is 'W' or 'M' or '…' ? 1
            : char.IsUpper(c) || c is 'm' or 'w' ? 0.85
            : c is ' ' or '.' or ',' or 'i' or 'l' ? 0.4
            : 0.66
        );

    /// <summary>A name cut to a width. It keeps its end, which often tells it from its neighbours.</summary>
    public static string Fitted(string name, double width, double fontSize)
    {
        var runes = name.EnumerateRunes().ToArray();
        for (int kept = Math.Min(runes.Length, (int)(width / fontSize / 0.4)); kept > 0 && Width(name, fontSize) > width; kept--)
            name = $"{string.Concat(runes[..(kept - kept / 3)])}…{string.Concat(runes[^(kept / 3)..])}";
        return name;
    }
}
