using System.Text;
using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Fitting;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Fitting;

/// <summary>Laws for the measured times in a table, one for each group of its rows.</summary>
internal sealed class FitStudy
{
    public const int MostGroups = 500;

    private const int MostListed = 100,
        MostCharted = 60,
        MostBins = 40,
        LawsCharted = 2;

    private readonly string path;
    private readonly MeasuredTimes source;
    private readonly Sheet sheet;
    private readonly int? by;
    private readonly List<IGrouping<string, (int Row, double Time)>> groups;

    /// <param name="options">Without a unit, times are in that of their header, or else in seconds if they have any.</param>
    public FitStudy(string path, MeasuredTimes source, string? groupedBy, TableOptions options)
    {
        (this.path, this.source) = (path, source);
        sheet = new Sheet(TextFile.Load(path, Sheet.MostBytes, new Place("FILE")), path, options with { BareUnit = options.Unit },
            Wanted.Named([.. source.Columns, .. groupedBy is null ? [] : new[] { groupedBy }]));
        sheet.TakeUnitOf(sheet.Require(source.Column ?? source.End ?? ""));
        var (times, haveUnit) = source.Read(sheet);
        Unit = haveUnit || options.Unit is not null ? sheet.Options.Unit : null;
        by = groupedBy is null ? null : sheet.Use(sheet.Require(groupedBy), "group");

        string Name(int row) =>
            by is not { } column ? source.Column ?? $"{source.Start} to {source.End}"
            : sheet.Cell(row, column).ToString() is { Length: > 0 } name ? name
            : throw sheet.Refusal(row, column, " is empty. Fill in the row's group, or remove the row.");

        // Names that differ only in case or spacing are one, as they are in a job's where.
        Dictionary<string, string> spellings = [];
        groups = [.. times.GroupBy(one => Name(one.Row) is var name && spellings.TryAdd(ColumnHeader.KeyOf(name), name)
            ? name
            : spellings[ColumnHeader.KeyOf(name)])];
        if (groups.Count is 0 or > MostGroups)
        {
            throw new BadInputException(
                sheet.HeaderPlace,
                groups.Count == 0 ? "there are no times below this header."
                    : $"there are {groups.Count:N0} groups, and the limit is {MostGroups}. --by names a column such as the machine's."
            );
        }
    }

    /// <summary>Null if the times have none.</summary>
    public TimeUnit? Unit { get; }

    public TableAccount Table => sheet.Account;

    /// <summary>What was asked, in place of a job file.</summary>
    public JsonObject Job =>
        new()
        {
            ["column"] = source.Column,
            ["start"] = source.Start,
            ["end"] = source.End,
            ["by"] = by is { } column ? sheet.Columns[column].Text : null,
            ["time_unit"] = Unit?.Symbol,
            ["values"] = DistributionReader.Fingerprint([.. groups.SelectMany(group => group.Select(one => one.Time).Append(-1))]),
        };

    public FitResult Fit()
    {
        var fits = groups.AsParallel().AsOrdered().Select(group => new Fitted([.. group.Select(one => one.Time)])).ToList();
        return new FitResult([.. groups.Select((group, i) => Result(group, fits[i], isCharted: i < MostCharted))])
        {
            TimeUnit = Unit?.Symbol,
            Warnings = [.. sheet.Warnings, .. groups.Zip(fits).SelectMany(one => Doubts(one.First, one.Second))],
        };
    }

    private static string NameOf(Family family) => family.ToString().ToLowerInvariant();

    private static string Quoted(string text) => Encoding.UTF8.GetString(Json.Bytes(text));

    private static FitChart Chart(Fitted fit)
    {
        // The last hundredth of a long tail would squeeze the rest into a few bins. Bins hold whole steps of rounded times.
        var (sorted, step) = (fit.Sorted, fit.Step);
        double top = Math.Min(sorted[^1], 2 * sorted[(int)(0.99 * sorted.Length)] - sorted[sorted.Length / 2]);
        top = top > sorted[0] ? top : sorted[^1];
        double width = (top - sorted[0]) / Math.Clamp((int)Math.Sqrt(sorted.Length), 4, MostBins);
        width = step > 0 ? step * Math.Ceiling(width / step) : width * (1 + 1e-9);
        double[] edges = [.. Enumerable.Range(0, (int)((top - sorted[0] + step / 2) / width) + 2)
            .Select(i => sorted[0] - step / 2 + i * width)];
        double[] InBins(Func<double, double> below) => [.. edges.Zip(edges.Skip(1), (from, to) => below(to) - below(from))];
        return new(
            edges,
            InBins(edge => sorted.Count(time => time < edge) / (double)sorted.Length),
            [.. fit.Candidates.Take(LawsCharted).Select(one => InBins(edge => edge > 0 ? one.Law.Below(edge) : 0))]
        );
    }

    private GroupResult Result(IGrouping<string, (int Row, double Time)> group, Fitted fit, bool isCharted) =>
        new(
            group.Key,
            fit.Sorted.Length,
            fit.Mean,
            fit.Cv,
            NameOf(fit.Best?.Family ?? Family.Empirical),
            group.Count() - fit.Sorted.Length,
            $"service = {(fit.Best is { } law ? Written(law) : AsEmpirical(group.Key, fit.Outliers))}",
            fit.P,
            fit.LagCorrelation,
            fit.IsCorrelated,
            [.. fit.Candidates.Select(one => new CandidateResult(NameOf(one.Law.Distribution.Family), one.Law.Distribution.Scale,
                one.Law.Distribution.Cv, one.Bic, one.Distance))],
            [.. group.Where(one => fit.Outliers.Holds(one.Time)).Take(MostListed)
                .Select(one => new OutlierResult(sheet.PlaceOf(one.Row).Line, one.Time))],
            isCharted && !fit.IsConstant ? Chart(fit) : null
        );

    private string Time(double time, int digits = 5) =>
        double.Parse(time.ToString($"G{digits}")) is var rounded && Unit is null ? $"{rounded}" : $"\"{rounded} {Unit?.Symbol}\"";

    private string Written(Distribution law) =>
        law.Family switch
        {
            Family.Fixed => Time(law.Scale, 9),
            Family.Exponential => $"{{ dist = \"exponential\", mean = {Time(law.Scale)} }}",
            Family.Uniform => $"{{ dist = \"uniform\", min = {Time(law.Min)}, max = {Time(law.Max)} }}",
            Family.Triangular => $"{{ dist = \"triangular\", min = {Time(law.Min)}, mode = {Time(law.Mode)}, max = {Time(law.Max)} }}",
            _ => $"{{ dist = \"{NameOf(law.Family)}\", mean = {Time(law.Scale)}, cv = {law.Cv:G4} }}",
        };

    private string AsEmpirical(string group, Outliers outliers)
    {
        var options = sheet.Options;
        string? Text(string? text) => text is null ? null : Quoted(text);
        (string Key, string? Value)[] keys =
        [
            ("file", Quoted(path)),
            ("sheet", Text(options.Sheet)),
            ("encoding", Text(options.Encoding)),
            ("column", Text(source.Column)),
            ("unit", Text(options.BareUnit?.Symbol)),
            ("start", Text(source.Start)),
            ("end", Text(source.End)),
            ("date_order", options.IsDayFirst is { } first ? Quoted(TableKeys.DateOrders[first ? 0 : 1]) : null),
            (TableKeys.KeepRows, options.KeepRows ? "true" : null),
            ("where", by is { } column ? $"{{ {Quoted(sheet.Columns[column].Text)} = {Quoted(group)} }}" : null),

            // An outlier is at least twice as far out as the last time that is kept.
            ("min", outliers.Below > 0 ? Time(outliers.Below / 1.2, 2) : null),
            ("max", double.IsFinite(outliers.Above) ? Time(1.2 * outliers.Above, 2) : null),
        ];
        return $"{{ dist = \"empirical\", "
            + $"{string.Join(", ", keys.Where(key => key.Value is not null).Select(key => $"{key.Key} = {key.Value}"))} }}";
    }

    private IEnumerable<string> Doubts(IGrouping<string, (int Row, double Time)> group, Fitted fit)
    {
        string name = Spelling.Excerpt(group.Key);
        if (group.Where(one => fit.Outliers.Holds(one.Time)).ToList() is [var first, ..] outliers)
        {
            yield return $"{name}: {Figures.Count(outliers.Count, "time")} that no law explains {(outliers.Count == 1 ? "was" : "were")} "
                + $"set aside, from row {sheet.PlaceOf(first.Row).Line} on, "
                + $"with {Figures.Percent(outliers.Sum(one => one.Time) / group.Sum(one => one.Time), 0)} of all its time. "
                + $"If long ones are breakdowns and not idle gaps, give the station a failure.";
        }

        if (fit.Best is null)
        {
            string why = fit.Sorted.Length < Fitted.Fewest
                ? $"there are too few times to choose a law: {fit.Sorted.Length}, and it takes {Fitted.Fewest} or more"
                : fit.IsCoarse || fit.Candidates.Count == 0 ? "the times take too few values to show a law"
                : $"no law fits. The nearest, {NameOf(fit.Candidates[0].Law.Distribution.Family)}, "
                + $"misses by up to {Figures.Percent(fit.Candidates[0].Distance)} of the times";
            yield return $"{name}: {why}. An empirical law, which draws the measured times themselves, is better.";
        }

        if (fit.IsCorrelated)
        {
            yield return $"{name}: successive times are correlated, with {fit.LagCorrelation:0.00} between neighbours. "
                + $"Any law draws them independently, which "
                + $"{(fit.LagCorrelation > 0 ? "understates" : "overstates")} the queues. Look for products, "
                + $"shifts or wear that take turns, or a file that was sorted.";
        }
    }
}
