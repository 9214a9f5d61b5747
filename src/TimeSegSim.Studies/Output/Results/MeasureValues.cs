using System.Collections;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>Estimates of measures. They are stored beside their owner's other keys, each under its measure's name.</summary>
internal sealed class MeasureValues : IEnumerable<KeyValuePair<string, Estimate>>
{
    private readonly Dictionary<string, Estimate> byName = [];

    /// <summary>Not a number if there is none.</summary>
    public Estimate this[Measure measure] => Find(measure.Name) ?? Estimate.Point(double.NaN);

    public Estimate? Find(string name) => byName.TryGetValue(name, out var value) ? value : null;

    /// <summary>As a table shows it.</summary>
    public string Cell(Measure measure, Page page) =>
        measure.Unit == Unit.Share ? Figures.Share(this[measure]) : Figures.Interval(page.Shown(this[measure], measure.Unit));

    public void Set(string name, Estimate value) => byName[name] = value;

    public void AddHourly(TimeUnit unit) => Set(Measures.PerHour, this[Measures.Throughput].Times(unit.PerHour));

    /// <summary>Those that it has of a scope's measures.</summary>
    public IEnumerable<(Measure Measure, Estimate Value)> In(Scope scope) =>
        Measures.Of(scope).Where(measure => byName.ContainsKey(measure.Name)).Select(measure => (measure, this[measure]));

    public void Add(IEnumerable<(Measure Measure, Estimate Value)> values)
    {
        foreach (var (measure, value) in values)
            Set(measure.Name, value);
    }

    public IEnumerator<KeyValuePair<string, Estimate>> GetEnumerator() => byName.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
