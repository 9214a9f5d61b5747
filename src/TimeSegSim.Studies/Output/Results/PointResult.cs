using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>A value that a sweep is charted by.</summary>
internal sealed record Headline(string Label, Estimate Value)
{
    /// <summary>A sweep's chart has room for the first few of a list.</summary>
    public const int MostOfList = 7;

    /// <summary>Null for a plain number.</summary>
    public Unit? Unit { get; init; }

    public Headline(string label, double value)
        : this(label, Estimate.Point(value)) { }
}

/// <summary>
/// What one point of a job has shown. It is stored as it is: a property's name in snake case is its key, and a null one is left
/// out. A key that a released result may lack must be nullable.
/// </summary>
internal abstract record PointResult
{
    [JsonPropertyOrder(KeyOrder.Params)]
    public JsonObject Params { get; set; } = [];

    [JsonPropertyOrder(KeyOrder.Warnings)]
    public IReadOnlyList<string>? Warnings { get; set; }

    /// <summary>That of its times and rates; null if the job has none.</summary>
    [JsonPropertyOrder(KeyOrder.Params)]
    public string? TimeUnit { get; set; }

    public abstract void Show(Page page);

    /// <summary>Gives each of its throughputs for an hour too.</summary>
    public virtual void AddHourly(TimeUnit unit) { }

    public virtual IEnumerable<Headline> Headlines() => [];
}

/// <summary>What the points of a sweep show together.</summary>
internal abstract record Conclusion
{
    public abstract void Show(Page page);
}

/// <summary>Keys go in the order of their properties, but for these.</summary>
internal static class KeyOrder
{
    public const int Params = -3,
        Name = -2,
        Measures = -1,
        AfterMeasures = 1,
        Warnings = 2;
}

internal sealed record NamedEstimate(string Name, double Mean, double Low, double High)
{
    public Estimate Estimate => new(Mean, Low, High);

    public static NamedEstimate Of(string name, Estimate value) => new(name, value.Mean, value.Low, value.High);
}
