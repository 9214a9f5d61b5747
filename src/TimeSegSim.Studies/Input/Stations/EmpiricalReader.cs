using TimeSegSim.Analysis.Fitting;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Reads an empirical law: its listed values, or the times in a table or a log.</summary>
internal static class EmpiricalReader
{
    private const int MostListedValues = 1_000_000;

    public static Distribution? Read(Fields law, JobFiles files, double min, double max)
    {
        double[] Kept(double[] values) =>
            Array.FindAll(values, value => value >= min && value <= max) is { Length: > 0 } kept
                ? kept
                : throw new BadInputException(law.Table.Place,
                $"{law.Path[..^1]} has no values{(values.Length > 0 ? " between min and max" : "")}. It needs at least one time.");

        int errors = law.Problems.Count;
        string? column = law.Text("column");
        if (law.Has("values") == law.Has("file"))
        {
            law.Error("values",
                "or file must be given, and not both: values = [1.2, 0.9], or file = \"times.csv\" with column = \"time\".");
        }

        if (law.Numbers("values", Allowed.Time, MostListedValues) is { } listed)
            return law.Problems.Try(() => Distribution.Empirical(Kept(listed)));

        string? name = law.Text("file");
        var times = new MeasuredTimes(column, law.Text("start"), law.Text("end"), ReadFilter(law));
        var options = TableKeys.ReadWithDates(law, files);
        if (law.Text("unit") is { } unit)
        {
            options = options with { BareUnit = TimeUnit.Find(unit) };
            if (options.BareUnit is null || options.Unit is null)
                law.Error("unit", options.BareUnit is null ? $"must be {TimeUnit.Choices}." : $"is given. {Allowed.UnitCure}");
        }

        if (law.Has("start") != law.Has("end") || (law.Has("start") && column is not null))
        {
            law.Error(law.Has("start") ? "start" : "end",
                "needs both start and end, and no column: they name the two columns of timestamps that a time lies between.");
        }

        if (name is null || law["file"] is not TextNode file || law.Problems.Count > errors)
            return null;

        var read = law.Problems.Try(() => files.Table(file, options, (string.Join('\n', times.Columns), Wanted.Named(times.Columns)),
            $"{times.Key} {min} {max}", sheet =>
        {
            double[] kept = Kept([.. times.Read(sheet).Times.Select(one => one.Time)]);
            if (times.Start is not null && Outliers.Of(kept) is { Above: < double.PositiveInfinity } outliers)
            {
                sheet.Warnings.Add(
                    $"{law.Table.Place}: {law.Path[..^1]} has {Figures.Count(kept.Count(time => time > outliers.Above), "time")} far "
                        + $"beyond the rest, up to "
                        + $"{$"{Figures.Number(kept.Max())} {options.Unit?.Symbol}".Trim()}. To leave idle gaps out, "
                        + $"set max = {Figures.RoundUp(outliers.Above)}."
                );
            }

            return Distribution.Empirical(kept);
        }));
        if (read is not null && law.Resolved is not null)
            law.Record("file", DistributionReader.Fingerprint([read.Scale, .. read.Values]));
        return read;
    }

    private static List<(string, string[])> ReadFilter(Fields law)
    {
        static string? Text(Node node) => node is TextNode text ? text.Value : (node as NumberNode)?.Shown;
        if (law.Raw("where") is not { } given)
            return [];
        var filter = (given as TableNode)?.Entries.Select(entry =>
            (entry.Key, Values: ((entry.Value as ListNode)?.Items ?? [entry.Value]).Select(Text).ToArray())).ToList();
        if (filter is not null && filter.TrueForAll(one => one.Values.Length > 0 && !one.Values.Contains(null)))
            return filter.ConvertAll(one => (one.Key, one.Values.OfType<string>().ToArray()));
        law.Error("where", "must give columns their values, as in where = { machine = \"saw\" }, or a list of values.");
        return [];
    }
}
