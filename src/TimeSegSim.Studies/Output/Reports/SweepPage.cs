using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>Each headline measure against each swept key. Its size does not grow with the sweep.</summary>
internal sealed class SweepPage
{
    private const int MostCurves = 7,
        MostPositions = 100,
        MostRows = 40,
        MostKeys = 4,
        MostMeasures = 8,
        MostWarnings = 3;
    private static readonly string[] TimeKeys =
        ["service", "mean", "sd", "min", "mode", "max", "mtbf", "mttr", "repair", "uptime", "setup", "transport", "arrivals", "horizon",
            "start", "length", "every", "duration", "handling"];

    private readonly List<string> keys = [];
    private readonly List<(string[] Params, Estimate[] Values)> rows = [];
    private readonly List<string> measures = [];
    private readonly OrderedDictionary<string, (string First, int Points)> warnings = [];

    /// <summary>A million points share a few values of each key.</summary>
    private readonly Dictionary<string, string> texts = [];

    public static void Show(IEnumerable<PointResult> points, Page page)
    {
        var sweep = new SweepPage();
        foreach (var point in points)
            sweep.Add(point, page);
        sweep.Draw(page);
    }

    /// <summary>A swept rate is in the job's own unit, and so is not marked as one.</summary>
    private static Unit? UnitOf(string key) => TimeKeys.Contains(key.Split('.')[^1]) ? Unit.Time : null;

    /// <summary>A time that was converted, such as 40 s in minutes, has more digits than anyone wants.</summary>
    private static string Shown(JsonNode? value) => value.AsText() is { Length: > 14 } && double.IsFinite(value.AsDouble())
        && !Json.IsWhole(value.AsDouble()) ? $"{value.AsDouble():G7}" : value.AsText();

    private void Add(PointResult point, Page page)
    {
        if (rows.Count == 0)
            keys.AddRange(point.Params.Select(setting => page.Label(setting.Key, UnitOf(setting.Key))));
        var found = point.Headlines().DistinctBy(headline => headline.Label).ToDictionary(one => page.Label(one.Label, one.Unit),
            one => page.Shown(one.Value, one.Unit));
        measures.AddRange(found.Keys.Except(measures).Take(MostMeasures - measures.Count).ToList());
        rows.Add(
            (
                [.. point.Params.Select(setting => Shown(setting.Value)).Select(text => texts.TryAdd(text, text) ? text : texts[text])],
                [.. measures.Select(label => found.GetValueOrDefault(label, Estimate.Point(double.NaN)))]
            )
        );
        if (point.Warnings is not [var first, ..])
            return;

        // Warnings that differ only in their numbers are given once.
        string wording = string.Concat(first.Where(char.IsLetter).Take(60));
        warnings[wording] = warnings.TryGetValue(wording, out var seen)
            ? (seen.First, seen.Points + 1)
            : ($"At {point.Params.AsText()}: {first}", 1);
    }

    private void Draw(Page page)
    {
        foreach (var (first, count) in warnings.Values.Take(MostWarnings))
            page.Warnings.Add(count == 1 ? first : $"{first} result.json has the like for {Figures.Count(count - 1, "more point")}.");
        if (warnings.Count > MostWarnings)
            page.Warnings.Add("More points have other warnings, which are in result.json.");

        var known = Enumerable
            .Range(0, rows.Count)
            .Where(row => double.IsFinite(Value(row, 0).Mean))
            .OrderBy(row => Value(row, 0).Mean)
            .ToList();
        string At(int row) =>
            $"{Figures.Interval(Value(row, 0))} (at {string.Join(", ", keys.Zip(rows[row].Params, (key, value) => $"{key} = {value}"))})";
        page.Answer =
            known.Count == 0
                ? $"The sweep has {rows.Count:N0} points."
                : $"Over {rows.Count:N0} points, the {measures[0]} ranges from {At(known[0])} to {At(known[^1])}.";
        page.Table(
            rows.Count <= MostRows ? "Every point" : $"The first {MostRows} of {rows.Count:N0} points; summary.csv has them all",
            [.. keys, .. measures],
            rows.Take(MostRows)
                .Select((row, i) => (string[])[.. row.Params, .. measures.Select((_, measure) => Figures.Interval(Value(i, measure)))]),
            brief: true
        );
        foreach (
            int key in Enumerable
                .Range(0, Math.Min(MostKeys, keys.Count))
                .Where(key => rows.Any(row => row.Params[key] != rows[0].Params[key]))
        )
        {
            page.Heading($"Against {keys[key]}");
            for (int measure = 0; measure < measures.Count; measure++)
                Chart(key, measure, page);
        }
    }

    private Estimate Value(int row, int measure) =>
        measure < rows[row].Values.Length ? rows[row].Values[measure] : Estimate.Point(double.NaN);

    private void Chart(int key, int measure, Page page)
    {
        static List<T> Spread<T>(List<T> all, int most) =>
            all.Count <= most ? all : [.. Enumerable.Range(0, most).Select(i => all[(int)((long)i * (all.Count - 1) / (most - 1))])];
        var levels = rows.Select(row => row.Params[key]).Distinct().ToList();
        bool isNumeric = levels.All(level => double.TryParse(level, out double value) && double.IsFinite(value));
        var shown = Spread(isNumeric ? [.. levels.OrderBy(double.Parse)] : levels, MostPositions);
        var positions = shown.Index().ToDictionary(level => level.Item, level => isNumeric ? double.Parse(level.Item) : level.Index);
        var groups = Enumerable
            .Range(0, rows.Count)
            .Where(row => positions.ContainsKey(rows[row].Params[key]))
            .GroupBy(row =>
                string.Join(", ", keys.Zip(rows[row].Params, (name, value) => $"{name} = {value}").Where((_, other) => other != key))
            )
            .ToList();
        List<Curve> curves =
        [
            .. Spread(groups, MostCurves)
                .Select(group => new Curve(
                    group.Key,
                    [.. group.Select(row => (positions[rows[row].Params[key]], Value(row, measure))).OrderBy(point => point.Item1)],
                    keys[key] == "seed" ? Stroke.Marks : Stroke.LineAndMarks
                )),
        ];
        string thinned = groups.Count > MostCurves || levels.Count > MostPositions ? " Evenly spaced points of the sweep are shown." : "";
        page.Figure($"The {measures[measure]}, with intervals.{thinned}", () =>
            Charts.Lines(new Scale(keys[key], Categories: isNumeric ? null : shown), new Scale(measures[measure]), curves)
        );
    }
}
