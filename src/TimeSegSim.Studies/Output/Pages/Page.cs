using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Pages;

/// <summary>Part of a page. All text is plain: whoever draws it escapes it.</summary>
/// <param name="IsBrief">Whether the terminal shows it too.</param>
internal abstract record Block(bool IsBrief);

internal sealed record Heading(string Text) : Block(false);

internal sealed record Paragraph(string Text, bool IsBrief) : Block(IsBrief);

internal sealed record Table(string Caption, IReadOnlyList<string> Header, IReadOnlyList<string[]> Rows, int RowsLeftOut, bool IsBrief)
    : Block(IsBrief);

/// <summary>Lines to be copied as they stand.</summary>
internal sealed record Code(string Text, bool IsBrief) : Block(IsBrief);

/// <summary>Where the warnings about the inputs go.</summary>
internal sealed record InputDoubts() : Block(false);

/// <param name="Svg">Drawn only when the report is written.</param>
internal sealed record Figure(string Caption, Func<string> Svg) : Block(false);

/// <summary>What a result has to say, for the terminal and for the report alike: the answer first.</summary>
internal sealed class Page(string title)
{
    private const int MostRows = 200;
    private const Unit Rate = Analysis.Measuring.Unit.Rate;

    public string Title => title;

    public string Answer { get; set; } = "";

    public List<string> Warnings { get; } = [];

    /// <summary>Those from reading the job, which the terminal has shown before the run.</summary>
    public List<string> InputWarnings { get; } = [];

    /// <summary>Null if the job has none.</summary>
    public TimeUnit? Unit { get; init; }

    public string UnitNote => Unit is null ? "" : $"Times are in {Unit.Plural} where no other unit is named.";

    /// <summary>What a rate is of, once it has been through <see cref="Shown"/>.</summary>
    public string Per => Unit is null ? "per unit of time" : "per hour";

    public List<Block> Blocks { get; } = [];

    /// <summary>People think of rates by the hour, whatever the unit of their times.</summary>
    public Estimate Shown(Estimate value, Unit? kind) => kind == Rate && Unit is not null ? value.Times(Unit.PerHour) : value;

    /// <summary>A heading for values that have been through <see cref="Shown"/>.</summary>
    public string Label(string label, Unit? kind) =>
        Unit is null ? label
        : kind == Rate ? $"{label} (per hour)"
        : kind == Analysis.Measuring.Unit.Time ? $"{label} ({Unit.Symbol})"
        : label;

    public string Label(Measure measure) => Label(measure.Label, measure.Unit);

    /// <summary>For a sentence.</summary>
    public string Amount(Estimate value, Unit? kind) =>
        Figures.Interval(Shown(value, kind)) + (Unit is null ? "" : kind == Rate ? " per hour" : kind == Analysis.Measuring.Unit.Time
            ? $" {Unit.Symbol}"
            : "");

    public string Time(double time, int digits = 5) => $"{Figures.Number(time, digits)} {Unit?.Symbol}".TrimEnd();

    /// <summary>A long time again, in brackets, in a unit that is easier to grasp; or nothing.</summary>
    public string Roughly(double time) =>
        TimeUnit.All.LastOrDefault(larger => larger.Seconds > Unit?.Seconds
            && time * (double)(Unit.Seconds / larger.Seconds) >= 3) is { } easier && Unit is not null
            ? $" ({Figures.Number(time * (double)(Unit.Seconds / easier.Seconds), 3)} {easier.Symbol})"
            : "";

    /// <summary>A text that speaks of time units, with their name if they have one.</summary>
    public string Named(string text) => Unit is null ? text : text.Replace("time units", Unit.Plural, StringComparison.Ordinal);

    public void Code(string text, bool brief = false) => Blocks.Add(new Code(text, brief));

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
