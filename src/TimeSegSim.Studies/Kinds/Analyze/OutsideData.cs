using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Analyze;

/// <summary>The same output analysis, applied to a column from any other simulator.</summary>
internal sealed class OutsideData
{
    private const int FewestInSeries = 2 * BatchMeans.Fewest;
    private static readonly Allowed Values = new(-1e100, 1e100, "a number", AllowsTiny: true);
    private readonly double[] values,
        first,
        second = [];
    private readonly string name;
    private readonly bool isSeries;
    private readonly double confidence;
    private readonly double? halfWidth;

    public OutsideData(string path, string column, string? pairedWith, bool isSeries, double confidence, double? halfWidth)
    {
        (this.isSeries, this.confidence, this.halfWidth, name) = (
            isSeries,
            confidence,
            halfWidth,
            pairedWith is null ? column : $"{column} - {pairedWith}"
        );
        var table = new CsvTable(TextFile.Load(path, CsvTable.MostBytes, new Place("FILE")), path, [column, pairedWith ?? column]);
        values = first = table.Numbers(table.Require(column), Values);
        BadInputException Refusal(string problem) => new(table.HeaderPlace, problem);
        if (pairedWith is not null)
        {
            second = table.Numbers(table.Require(pairedWith), Values);
            if (first.Length != second.Length)
            {
                throw Refusal(
                    $"'{column}' has {first.Length} values and '{pairedWith}' has {second.Length}. Pairs need both in every row."
                );
            }

            values = [.. first.Zip(second, (a, b) => a - b)];
        }
        int fewest = isSeries ? FewestInSeries : 2;
        if (values.Length < fewest)
        {
            throw Refusal(
                $"'{name}' has too few values: {values.Length}. "
                    + $"An interval needs at least {fewest} "
                    + $"{(isSeries ? "in a series, and usually thousands" : "replications, and 10 is a usual pilot")}."
            );
        }

        if (values.Max() - values.Min() <= 1e-14 * first.Max(Math.Abs) || Moments.Of(values).Variance == 0)
        {
            throw Refusal(
                $"'{name}' is constant: every value is {values[0]:G12}, so there is no variation to analyse. "
                    + "Check the column, and that the runs had different seeds."
            );
        }

        Job = new JsonObject
        {
            ["column"] = column,
            ["paired_with"] = pairedWith,
            ["as"] = isSeries ? "series" : "replications",
            ["confidence"] = confidence,
            ["half_width"] = halfWidth,
            ["values"] = DistributionReader.Fingerprint([.. first, .. second]),
        };
    }

    /// <summary>What was asked, in place of a job file.</summary>
    public JsonObject Job { get; }

    public JsonObject Analyse()
    {
        var moments = Moments.Of(values);
        JsonObject point = new()
        {
            ["name"] = name,
            ["n"] = values.Length,
            ["estimate"] = Json.Of(moments.Interval(confidence)),
            ["sd"] = moments.Sd,
            ["confidence"] = confidence,
            ["replications_needed"] = null,
        };
        List<string> warnings = [];
        if (isSeries)
            AnalyseSeries(point, warnings);
        else
            AnalyseReplications(moments, point, warnings);
        if (second.Length > 0)
        {
            var difference = Difference.Paired(moments, Moments.Of(first), Moments.Of(second), confidence) with
            {
                Estimate = point["estimate"].AsEstimate(),
            };
            point["variance_saved"] = Json.Number(difference.VarianceSaved);
            point["verdict"] =
                difference.IsClear ? $"{Job["column"].AsText()} is {(difference.Estimate.Mean > 0 ? "higher" : "lower")}"
                : double.IsFinite(difference.MoreNeeded)
                    ? $"not yet distinguishable; about {Figures.Count(difference.MoreNeeded)} more "
                        + $"{(isSeries ? "values" : "replications")} would tell"
                : "not yet distinguishable";
        }
        point["warnings"] = Json.Texts(warnings);
        return point;
    }

    private void AnalyseReplications(Moments moments, JsonObject point, List<string> warnings)
    {
        if (halfWidth is { } wanted)
        {
            point["replications_needed"] = Json.Number(moments.Needed(wanted, confidence));
            point["replications_needed_if_variance_known"] = Json.Number(moments.NeededIfVarianceKnown(wanted, confidence));
        }
        double[] sorted = [.. values.Order()];
        point["percentiles"] = Json.List(
            new[] { 5, 50, 95 }.Select(percent => Json.Percentile(percent, Estimate.OfQuantile(sorted, percent / 100.0, confidence)))
        );
        point["details"] = new JsonObject { ["values"] = Json.Numbers(values.Take(500)) };
        if (values.Length >= BatchMeans.Fewest && !BatchMeans.LookIndependent(Series.Of(values)))
            warnings.Add("Neighbouring values are correlated, so the interval is too narrow. If they come from one run, use --as series.");
    }

    private void AnalyseSeries(JsonObject point, List<string> warnings)
    {
        var series = Series.Of(values);
        int stretches = Math.Min(values.Length, 500),
            cut = (int)((long)Warmup.Choose(series.Batched(stretches), startsLow: false) * values.Length / stretches);
        var batching = Batching.Of(series.From(cut));
        var estimate = BatchMeans.Interval(series.From(cut).Batched(batching.Batches), confidence);
        (point["estimate"], point["sd"]) = (Json.Of(estimate), Moments.Of(values.Skip(cut)).Sd);
        if (halfWidth is { } wanted)
            point["values_needed"] = Json.Number(cut + Math.Ceiling((values.Length - cut) * Math.Pow(estimate.HalfWidth / wanted, 2)));
        var run = SeriesCharts.Account("values", values.Length, cut, batching);
        run["details"] = SeriesCharts.Data(series, 0, values.Length, batching, 1);
        point["run"] = run;
        if (batching.IsTooShort)
        {
            warnings.Add(
                $"The series is too short for its interval to be trusted: {SeriesCharts.WhyTooShort(batching)}. "
                    + $"Use {Figures.RoundUp(run["advised_length"].AsNumber())} values or more."
            );
        }
    }
}
