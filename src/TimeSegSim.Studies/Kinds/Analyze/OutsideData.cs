using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Analyze;

/// <summary>What is asked of a column.</summary>
/// <param name="PairedWith">A second column, to take from the first.</param>
/// <param name="HalfWidth">Asks how much data this half-width needs.</param>
internal sealed record Question(string Column, string? PairedWith, bool IsSeries, double Confidence, double? HalfWidth)
{
    public string Name => PairedWith is null ? Column : $"{Column} - {PairedWith}";
}

/// <summary>The same output analysis, applied to a column from any other simulator.</summary>
internal sealed class OutsideData
{
    private const int FewestInSeries = 2 * BatchMeans.Fewest,
        MostShown = 500,
        MostStretches = 500;
    private static readonly Allowed Values = new(-1e100, 1e100, "a number", AllowsTiny: true) { Unit = Unit.Time };
    private readonly double[] values,
        first,
        second = [];
    private readonly Question question;
    private readonly Sheet table;

    public OutsideData(string path, Question question, TableOptions? options = null)
    {
        this.question = question;
        var (column, pairedWith) = (question.Column, question.PairedWith);
        table = new Sheet(TextFile.Load(path, Sheet.MostBytes, new Place("FILE")), path, options ?? new(),
            Wanted.Named([column, pairedWith ?? column]));
        table.TakeUnitOf(table.Require(column));

        // Percentages under a header that says so stay as they are written.
        Allowed Allowed(string name) => Values with { TakesPercent = table.Columns[table.Require(name)].Dimension != Dimension.Percent };
        values = first = table.Numbers(table.Use(table.Require(column), "values"), Allowed(column));
        if (pairedWith is not null)
        {
            second = table.Numbers(table.Use(table.Require(pairedWith), "values taken off"), Allowed(pairedWith));
            values = [.. first.Zip(second, (a, b) => a - b)];
        }
        if (Objection() is { } objection)
            throw new BadInputException(table.HeaderPlace, objection);
    }

    public TableAccount Table => table.Account;

    private TimeUnit? TimeUnit => table.HasTimeUnits ? table.Options.Unit : null;

    /// <summary>What was asked, in place of a job file.</summary>
    public JsonObject Job =>
        new()
        {
            ["column"] = question.Column,
            ["paired_with"] = question.PairedWith,
            ["as"] = question.IsSeries ? "series" : "replications",
            ["confidence"] = question.Confidence,
            ["half_width"] = question.HalfWidth,
            ["values"] = DistributionReader.Fingerprint([.. first, .. second]),
        };

    public AnalyzeResult Analyse()
    {
        var (moments, confidence) = (Moments.Of(values), question.Confidence);
        var plain = new AnalyzeResult(question.Name, values.Length, moments.Interval(confidence), moments.Sd, confidence, double.NaN);
        var result = question.IsSeries ? AsSeries(plain) : AsReplications(plain, moments);
        (result.Warnings, result.TimeUnit) = ([.. table.Warnings, .. result.Warnings ?? []], TimeUnit?.Symbol);
        if (question.PairedWith is null)
            return result;
        var difference = Difference.Paired(moments, Moments.Of(first), Moments.Of(second), confidence) with { Estimate = result.Estimate };
        string more = $"; about {Figures.Count(difference.MoreNeeded)} more {(question.IsSeries ? "values" : "replications")} would tell";
        return result with
        {
            VarianceSaved = difference.VarianceSaved,
            Verdict = difference.IsClear
                ? $"{question.Column} is {(difference.Estimate.Mean > 0 ? "higher" : "lower")}"
                : $"not yet distinguishable{(double.IsFinite(difference.MoreNeeded) ? more : "")}",
        };
    }

    private static string[] Lopsided(double? enough, string unit) =>
        enough is { } count
            ?
            [
                "A few extreme values decide the mean, and more such may not have been seen yet, so the interval is rough. "
                    + $"Use {Figures.RoundUp(count)} {unit} or more.",
            ]
            : [];

    private string? Objection()
    {
        int fewest = question.IsSeries ? FewestInSeries : 2;
        if (question.PairedWith is not null && first.Length != second.Length)
        {
            return $"'{question.Column}' has {first.Length} values and '{question.PairedWith}' has {second.Length}. Pairs need "
                + "both in every row.";
        }

        if (values.Length < fewest)
        {
            return $"'{question.Name}' has too few values: {values.Length}. An interval needs at least {fewest} "
                + $"{(question.IsSeries ? "in a series, and usually thousands" : "replications, and 10 is a usual pilot")}.";
        }
        return values.Max() - values.Min() <= 1e-14 * first.Max(Math.Abs) || Moments.Of(values).Variance == 0
            ? $"'{question.Name}' is constant: every value is {values[0]:G12}, so there is no variation to analyse. "
                + "Check the column, and that the runs had different seeds."
            : null;
    }

    private AnalyzeResult AsReplications(AnalyzeResult plain, Moments moments)
    {
        double[] sorted = [.. values.Order()];
        bool isCorrelated = values.Length >= BatchMeans.Fewest && !BatchMeans.LookIndependent(Series.Of(values));
        double? enough = Skew.ValuesNeeded(Series.Of(values));
        var leaning = enough is null ? plain.Estimate : BatchMeans.Interval(Series.Of(values), question.Confidence, fewest: 2);
        string[] correlated =
        [
            "Neighbouring values are correlated, so the interval is too narrow. If they come from one run, use --as series.",
        ];
        return plain with
        {
            Estimate = new Estimate(moments.Mean, Math.Min(leaning.Low, plain.Estimate.Low), Math.Max(leaning.High, plain.Estimate.High)),
            ReplicationsNeeded = question.HalfWidth is { } wanted ? moments.Needed(wanted, question.Confidence) : double.NaN,
            ReplicationsNeededIfVarianceKnown = question.HalfWidth is { } width
                ? moments.NeededIfVarianceKnown(width, question.Confidence)
                : null,
            Percentiles = [.. new[] { 5, 50, 95 }.Select(percent => Percentile.Of(percent, sorted, question.Confidence))],
            Details = new FirstValues([.. values.Take(MostShown)]),
            Warnings = [.. isCorrelated ? correlated : [], .. Lopsided(enough, "replications")],
        };
    }

    private AnalyzeResult AsSeries(AnalyzeResult plain)
    {
        var series = Series.Of(values);
        int stretches = Math.Min(values.Length, MostStretches),
            cut = (int)((long)Warmup.Choose(series.Batched(stretches), startsLow: false) * values.Length / stretches);
        var batching = Batching.Of(series.From(cut));
        var batches = series.From(cut).Batched(batching.Batches);
        var estimate = BatchMeans.Interval(batches, question.Confidence);
        var run = BatchAccount.Of("values", values.Length, cut, batching) with
        {
            Details = SeriesChart.Of(series, 0, values.Length, batching, 1),
        };
        string tooShort =
            $"The series is too short for its interval to be trusted: {batching.WhyTooShort}. "
            + $"Use {Figures.RoundUp(run.AdvisedLength)} values or more.";
        return plain with
        {
            Estimate = estimate,
            Sd = Moments.Of(values.Skip(cut)).Sd,
            ValuesNeeded = question.HalfWidth is { } wanted
                ? cut + Math.Ceiling((values.Length - cut) * PortableMath.Pow(estimate.HalfWidth / wanted, 2))
                : null,
            Run = run,
            Warnings = batching.IsTooShort ? [tooShort] : Lopsided(Skew.ValuesNeeded(batches) * values.Length / batches.Count, "values"),
        };
    }
}
