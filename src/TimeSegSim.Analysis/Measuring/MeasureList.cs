using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>Turns one replication's sums into each measure, and into its own percentiles if there is room for them.</summary>
internal delegate void Evaluator(Int128[] sums, Span<Ratio> values);

/// <summary>Things that have the same measures: the whole, or the stations, or the part types.</summary>
/// <param name="Key">What comes before a measure's name in the key of the thing of a given number, such as <c>stations.mill.</c></param>
internal sealed record MeasureGroup(Measure[] Measures, int Count, Func<int, string> Key)
{
    public int Size => Measures.Length * Count;
}

/// <summary>
/// One model's measures, numbered: the whole's, each station's, each part type's or product's, each crew's, then percentiles of flow time.
/// </summary>
internal sealed class MeasureList
{
    private static readonly Measure[] OfLines = Measures.Of(Scope.Line),
        OfStations = Measures.Of(Scope.Station),
        OfProducts = Measures.Of(Scope.Product),
        OfCrews = Measures.Of(Scope.Crew),
        OfShops = Measures.Of(Scope.Shop),
        OfResources = Measures.Of(Scope.Resource),
        OfParts = Measures.Of(Scope.Part);

    private readonly MeasureGroup[] groups;
    private readonly Func<Totals> newTotals;
    private readonly Plant? plant;

    private MeasureList(MeasureGroup[] groups, Func<Totals> newTotals, Plant? plant, IReadOnlyList<double> percents) =>
        (this.groups, this.newTotals, this.plant, Percents, Ratios) = (groups, newTotals, plant, percents, groups.Sum(group => group.Size));

    public IReadOnlyList<double> Percents { get; }

    public bool IsOfLine => plant is not null;

    /// <summary>The measures before the percentiles.</summary>
    public int Ratios { get; }

    public int Count => Ratios + Percents.Count;

    /// <summary>Each ratio in turn, with the number of its station or part.</summary>
    public IReadOnlyList<(Measure Measure, int Item)> All => Listed;

    /// <summary>Where the histogram of flow times begins among the sums.</summary>
    public int HistogramColumn { get; private init; }

    private (Measure Measure, int Item)[] Listed =>
        field ??= [
            .. groups.SelectMany(group =>
                Enumerable.Range(0, group.Count).SelectMany(item => group.Measures.Select(measure => (measure, item)))
            ),
        ];

    /// <summary>A percentile counts as a flow time.</summary>
    public (Measure Measure, int Item) this[int number] => number < Ratios ? Listed[number] : (Measures.FlowTime, 0);

    /// <param name="withNeutral">Whether it has the measures of features that the plant does not use, where they have a value.</param>
    public static MeasureList Of(Plant plant, Func<Totals> newTotals, IReadOnlyList<double> percents, bool withNeutral = false)
    {
        bool IsOfEdition(Measure measure) => measure.Since <= plant.Edition;
        bool IsListed(Measure measure) =>
            IsOfEdition(measure) && (!measure.HasNeutralValue || withNeutral || measure.Needs?.FindIn(plant) is not null);
        MeasureGroup[] groups =
        [
            new(Array.FindAll(OfLines, IsListed), 1, _ => ""),
            new(Array.FindAll(OfStations, IsListed), plant.Length, i => $"stations.{plant.Stations[i].Name}."),
            new(Array.FindAll(OfProducts, IsOfEdition), plant.Products.Count, i => $"products.{plant.Products[i].Name}."),
            new(Array.FindAll(OfCrews, IsOfEdition), plant.Crews.Count, i => $"crews.{plant.Crews[i].Name}."),
        ];
        return new MeasureList(groups, newTotals, plant, percents) { HistogramColumn = SumLayout.For(plant, true).Histogram };
    }

    /// <param name="withNeutral">Whether it has the measures of set-ups, stops and scrap though the shop has none.</param>
    public static MeasureList Of(Shop shop, IReadOnlyList<double> predicted, IReadOnlyList<double> percents, bool withNeutral)
    {
        string ResourceKey(int i) => $"{(shop.Resources[i].Segment is null ? "stations" : "vehicles")}.{shop.Resources[i].Name}.";
        bool IsListed(Measure measure) =>
            measure.Needs is null || withNeutral || shop.Resources.Any(resource =>
                measure.Needs == Feature.Setups ? resource.Setup is not null
                : measure.Needs == Feature.Stops ? resource.Stops.Count > 0
                : resource.Scrap > 0);
        MeasureGroup[] groups =
        [
            new(Array.FindAll(OfShops, IsListed), 1, _ => ""),
            new(Array.FindAll(OfResources, IsListed), shop.Resources.Count, ResourceKey),
            new(OfParts, shop.Parts.Count, i => $"parts.{shop.Parts[i].Name}."),
        ];
        return new MeasureList(groups, () => new ShopTotals(shop, predicted), null,
            percents)
        { HistogramColumn = ShopSums.For(shop).Histogram };
    }

    public Totals NewTotals() => newTotals();

    public int IndexOf(Measure measure, int item = 0)
    {
        int first = 0;
        foreach (var group in groups)
        {
            if (Array.FindIndex(group.Measures, own => ReferenceEquals(own, measure)) is >= 0 and var place)
                return first + item * group.Measures.Length + place;
            first += group.Size;
        }
        throw new ArgumentException($"This model has no {measure.Name}.", nameof(measure));
    }

    /// <summary>Every line numbers its lost arrivals, as format 1 did, but not every line has them.</summary>
    public bool Has(Measure measure) =>
        measure.Needs is null || measure.HasNeutralValue || (plant is not null && measure.Needs.FindIn(plant) is not null);

    /// <summary>In the order of their numbers. A measure that the model does not have is null.</summary>
    public IEnumerable<string?> Keys() =>
        groups
            .SelectMany(group =>
                Enumerable.Range(0, group.Count).SelectMany(i => group.Measures.Select(m => Has(m) ? group.Key(i) + m.Name : null))
            )
            .Concat(Percents.Select(percent => $"flow_time_p{percent}"));

    /// <summary>
    /// A line's station, product or crew may also go by number from 1, as in dotted keys, or by index from 0, as in results.
    /// </summary>
    public int? Find(string key)
    {
        if (Keys().Index().FirstOrDefault(known => known.Item == key) is { Item: not null } named)
            return named.Index;
        var (list, number, name) = key.Split('.') switch
        {
            [var first, var digits, var last] => (first, Number(digits) - 1, last),
            [var first, var last] when first.Split('[') is [var word, [.. var digits, ']']] => (word, Number(digits), last),
            _ => ("", null, ""),
        };
        var group = Array.Find(groups, one => IsOfLine && number >= 0 && number < one.Count
            && one.Key(0).StartsWith(list + ".", StringComparison.Ordinal));
        return group?.Measures.FirstOrDefault(measure => measure.Name == name && Has(measure)) is { } found ? IndexOf(found, number ?? 0)
            : null;
    }

    /// <summary>For one thread.</summary>
    public Evaluator NewEvaluator()
    {
        var (totals, ratios) = (newTotals(), Listed);
        return (sums, values) =>
        {
            totals.Load(sums);
            for (int i = 0; i < ratios.Length; i++)
                values[i] = ratios[i].Measure.Of(totals, ratios[i].Item);
            if (values.Length == ratios.Length)
                return;
            var histogram = Histogram.Of(sums.AsSpan(HistogramColumn));
            for (int i = 0; i < Percents.Count; i++)
                values[Ratios + i] = new Ratio(histogram.Quantile(Percents[i] / 100, totals.Tick).Mean, 1);
        };
    }

    /// <summary>Keeps intervals to what their measures can be.</summary>
    public MeasuredRun Bounded(IEnumerable<Estimate> estimates) =>
        new(this, [.. estimates.Select((value, i) => this[i].Measure.Bounded(value))]);

    /// <summary>Those that the model has of the whole, of a station or of a part.</summary>
    public Measure[] In(Scope scope) => Array.FindAll(groups.First(group => group.Measures.All(m => m.Scope.HasFlag(scope))).Measures, Has);

    private static int? Number(string digits) => digits.All(char.IsAsciiDigit) && int.TryParse(digits, out int number) ? number : null;
}
