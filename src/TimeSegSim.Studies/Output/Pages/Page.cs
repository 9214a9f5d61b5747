using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;

namespace TimeSegSim.Studies.Output.Pages;

/// <summary>Part of a page. All text is plain: whoever draws it escapes it.</summary>
/// <param name="IsBrief">Whether the terminal shows it too.</param>
internal abstract record Block(bool IsBrief);

internal sealed record Heading(string Text) : Block(false);

internal sealed record Paragraph(string Text, bool IsBrief) : Block(IsBrief);

internal sealed record Table(string Caption, IReadOnlyList<string> Header, IReadOnlyList<string[]> Rows, int RowsLeftOut, bool IsBrief)
    : Block(IsBrief);

/// <param name="Svg">Drawn only when the report is written.</param>
internal sealed record Figure(string Caption, Func<string> Svg) : Block(false);

/// <summary>What a result has to say, for the terminal and for the report alike: the answer first.</summary>
internal sealed class Page(string title)
{
    private const int MostRows = 200;

    public string Title => title;

    public string Answer { get; set; } = "";

    public List<string> Warnings { get; } = [];

    public List<Block> Blocks { get; } = [];

    public void Heading(string text) => Blocks.Add(new Heading(text));

    public void Say(string text, bool brief = false) => Blocks.Add(new Paragraph(text, brief));

    public void Table(string caption, IReadOnlyList<string> header, IEnumerable<string[]> rows, bool brief = false)
    {
        List<string[]> all = [.. rows];
        if (all.Count > 0)
            Blocks.Add(new Table(caption, header, [.. all.Take(MostRows)], Math.Max(0, all.Count - MostRows), brief));
    }

    /// <summary>A table of estimates, without those that are null.</summary>
    /// <param name="value">The heading of their means.</param>
    public void Estimates(string caption, string value, IEnumerable<(string Label, Estimate? Value)> rows, bool brief = false) =>
        Table(
            caption,
            ["", value, "low", "high"],
            rows.Select(row => row.Value is { } known ? (string[])[row.Label, .. Figures.Ends(known)] : null).OfType<string[]>(),
            brief
        );

    public void Figure(string caption, Func<string> svg) => Blocks.Add(new Figure(caption, svg));
}
