using System.IO.Hashing;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

internal static class DistributionReader
{
    public const string Example = "{ dist = \"exponential\", mean = 1 }";
    private static readonly string[] Families = [.. Enum.GetNames<Family>().Select(name => name.ToLowerInvariant())];
    private static readonly Allowed Cvs = new(0, 10, "a number from 0 to 10") { TakesPercent = true };
    private static readonly Allowed Factors = new(1e-6, 1e6, "a factor on all the times, from 1e-6 to 1e6") { TakesPercent = true };

    /// <summary>Those that a table's cell can hold.</summary>
    public static StationKey[] Parameters { get; } =
    [
        new("dist", KeyType.Text, "The family.") { Headers = "distribution, law" },
        new("mean", KeyType.Number, "Mean time.")
        {
            Allowed = Allowed.Time,
            Headers = "cycle time, ct, cycle, time, mean time, mean cycle time, average cycle time, avg cycle time, average, avg, "
                + "process time, processing time, "
                + "service time, service, operation time, machining time, time per part, duration",
        },
        new("rate", KeyType.Number, "1 / mean.") { Allowed = Allowed.Rate, Headers = "speed, production rate, service rate" },
        new("cv", KeyType.Number, "sd / mean.") { Allowed = Allowed.NotNegative with { TakesPercent = true },
            Headers = "coefficient of variation, cov, cycle time cv" },
        new("sd", KeyType.Number, "Standard deviation.") { Allowed = Allowed.Time,
            Headers = "standard deviation, std dev, st dev, stdev, std, cycle time sd" },
        new("k", KeyType.Number, "Erlang phases."),
        new("min", KeyType.Number, "Least time.") { Allowed = Allowed.Time, Headers = "minimum, min time, min cycle time" },
        new("mode", KeyType.Number, "Commonest time.") { Allowed = Allowed.Time, Headers = "most likely" },
        new("max", KeyType.Number, "Greatest time.") { Allowed = Allowed.Time, Headers = "maximum, max time, max cycle time" },
        new("file", KeyType.Text, "A CSV file or workbook of observed times."),
        new("column", KeyType.Text, "Its column."),
        new("factor", KeyType.Number, "Multiplies all the times."),
    ];

    /// <summary>Null if the key is absent and has no default, or is wrong.</summary>
    public static Distribution? Read(Fields owner, string key, JobFiles files, Node? fallback = null)
    {
        var node = owner[key] ?? fallback;
        if (node is TableNode table)
            return ReadWithFactor(Merged(owner, key, table, fallback), files);
        bool isTime = node is NumberNode or TextNode { Value: [>= '0' and <= '9', ..] };
        if (node is not null && isTime && owner.Check(node, key, Allowed.Time) is { } time)
        {
            owner.Record(key, node.ToJson());
            return Distribution.Fixed(time);
        }
        if (node is not null && !isTime)
            owner.Error(key, $"must be a fixed time, such as 1.5, or a distribution, such as {Example}; not {node.Shown}.");
        return null;
    }

    /// <summary>A table over its default. One that names a <c>dist</c> stands alone.</summary>
    public static Fields Merged(Fields owner, string key, TableNode table, Node? fallback)
    {
        var inherited = Inherited(table, fallback);
        return owner.Open(key, table with { Entries = [.. inherited, .. table.Entries] }, [.. inherited.Select(entry => entry.Key)]);
    }

    /// <summary>The same as a value, to be a default in its turn.</summary>
    public static Node? Over(Node? node, Node? fallback) =>
        node is TableNode table ? table with { Entries = [.. Inherited(table, fallback), .. table.Entries] } : node ?? fallback;

    private static List<KeyValuePair<string, Node>> Inherited(TableNode table, Node? fallback)
    {
        if (fallback is NumberNode time)
            fallback = TableNode.OfFixedTime(time);
        if (fallback is not TableNode under || ReferenceEquals(table, under) || (table["dist"] is not null && !table.Inherits))
            return [];

        // One family's range means something else to another.
        if (table["dist"] is TextNode own && !own.Value.Equals((under["dist"] as TextNode)?.Value, StringComparison.OrdinalIgnoreCase))
            under = under.Without("min", "max");
        return [.. under.Entries.Where(entry =>
            table.Entries.All(mine => mine.Key != entry.Key && !TableNode.AreRivals(mine.Key, entry.Key)))];
    }

    private static Distribution? ReadWithFactor(Fields law, JobFiles files)
    {
        var read = Read(law, files);
        return law.Number("factor", Factors) is { } factor ? read?.Times(factor) : read;
    }

    private static Distribution? Read(Fields law, JobFiles files)
    {
        int errors = law.Problems.Count;
        law.Require("dist", $"Name one of: {string.Join(", ", Families)}."
                + (law.Table.Inherits && law.Path.EndsWith(".service.", StringComparison.Ordinal)
                    ? " For a whole table, put it under [line], as in service = { dist = \"fixed\" }."
                    : ""));
        var family = (Family)law.Choice("dist", Families);
        if (law.Problems.Count > errors)
        {
            law.SkipRest();
            return null;
        }
        if (family == Family.Lognormal && (law.Has("mu") || law.Has("sigma")))
        {
            RefuseLogarithms(law);
            return null;
        }

        var (min, max) =
            family == Family.Fixed ? default : (law.Number("min", Allowed.Time), law.Number("max", Allowed.Time));
        if (max < min)
            law.Error("max", $"must be at least min, {min}.");
        var read = family switch
        {
            Family.Uniform when min is null && max is null && (law.Has("mean") || law.Has("rate")) => UniformFromMoments(law),
            Family.Uniform or Family.Triangular => Bounded(law, family, min, max),
            Family.Empirical => EmpiricalReader.Read(law, files, min ?? 0, max ?? double.PositiveInfinity),
            _ => FromMoments(law, family),
        };
        if (read is null || law.Problems.Count > errors)
            return null;
        if (family >= Family.Uniform || read.Family == Family.Fixed)
            return read;
        if (max == (min ?? 0))
            return Distribution.Fixed(min ?? 0);
        read = read with { Min = min ?? 0, Max = max ?? double.PositiveInfinity };
        if (read.IsConditioned && !(read.Shape.Mass > 1e-9))
        {
            law.Error(
                min is null ? "max" : "min",
                "leaves almost none of the distribution between min and max. Widen the range, or move the mean into it."
            );
            return null;
        }
        if (family == Family.Normal && min is null && max is null && read.Mean > 1.001 * read.Scale)
        {
            law.Problems.Warnings.Add(
                $"{law.Table.Place}: cutting off {law.Path[..^1]} at zero moves its mean from {read.Scale:G6} to {read.Mean:G6}. "
                    + "A gamma or lognormal law would keep it."
            );
        }

        return read;
    }

    /// <summary>Other programs mean the logarithm's moments by these keys, and some the time's own, so neither is guessed.</summary>
    private static void RefuseLogarithms(Fields law)
    {
        double? mu = (law["mu"] as NumberNode)?.Value,
            sigma = (law["sigma"] as NumberNode)?.Value;
        double cv = Math.Sqrt(Math.Exp(sigma * sigma ?? double.NaN) - 1),
            mean = Math.Exp(mu + sigma * sigma / 2 ?? double.NaN);
        string cure =
            double.IsFinite(mean + cv) ? $"If mu and sigma are those of its logarithm, they amount to mean = {mean:G6}, cv = {cv:G6}."
            : double.IsFinite(cv) ? $"If sigma is that of its logarithm, it amounts to cv = {cv:G6}."
            : "From its logarithm's, mean = exp(mu + sigma² / 2) and cv = sqrt(exp(sigma²) - 1).";
        law.Error(law.Has("mu") ? "mu" : "sigma", $"is not a key: a lognormal takes the mean and cv of the time itself. {cure}");
        law.SkipRest();
    }

    private static Distribution? FromMoments(Fields law, Family family)
    {
        double? mean = law.Number("mean", family == Family.Fixed ? Allowed.Time : Allowed.PositiveTime),
            rate = law.Number("rate", Allowed.Rate);
        if (law.Has("mean") == law.Has("rate"))
        {
            law.Error(
                "mean",
                law.Has("rate")
                    ? "and rate are both given. Keep one: the rate is 1 / mean."
                    : "is missing. Give the mean time, or its rate."
            );
        }

        double scale = mean ?? 1 / rate ?? 1;

        // A spreadsheet's cv or sd column is often filled in for every row.
        double ownCv = family == Family.Fixed ? 0 : 1;
        foreach (var (key, always) in new[] { ("cv", ownCv), ("sd", ownCv * scale) })
        {
            if (
                family <= Family.Exponential
                && law[key] is { } given
                && !law.Inherited.Contains(key)
                && !law.Table.IsSwitched
                && (given as NumberNode)?.Value != always
            )
            {
                law.Error(key, $"is always {always} for this distribution. Leave it out, or use gamma or lognormal.");
            }
        }

        if (family == Family.Fixed)
            return Distribution.Fixed(scale);
        if (family == Family.Exponential)
            return Distribution.Exponential(scale);
        if (family == Family.Erlang)
        {
            law.Require("k", "Give the number of phases.");
            return Distribution.Erlang(scale, law.Count("k", 1, 1_000_000, 1));
        }
        double? cv = law.Number("cv", Cvs),
            sd = law.Number("sd", Allowed.Time);
        if (law.Has("cv") == law.Has("sd"))
            law.Error("cv", law.Has("sd") ? "and sd are both given. Keep one: cv is sd / mean." : "is missing. Give cv (sd / mean) or sd.");
        double spread = cv ?? sd / scale ?? 1;
        if (spread is > 10 or (> 0 and < 0.001))
            law.Error(cv is null ? "sd" : "cv", $"makes the spread {spread:G3} times the mean. It may be 0, or from 0.001 to 10 times.");
        return spread == 0 ? Distribution.Fixed(scale) : new Distribution(family, scale, spread);
    }

    private static Distribution? UniformFromMoments(Fields law)
    {
        if (FromMoments(law, Family.Uniform) is not { } moments)
            return null;
        double reach = Math.Sqrt(3) * moments.Cv * moments.Scale;
        if (reach > moments.Scale)
            law.Error("cv", "would make some times negative. A uniform law's spread is at most 0.577 times its mean.");
        return Distribution.Uniform(moments.Scale - reach, moments.Scale + reach);
    }

    private static Distribution? Bounded(Fields law, Family family, double? min, double? max)
    {
        string[] keys = family == Family.Uniform ? ["min", "max"] : ["min", "mode", "max"];
        foreach (string key in keys)
            law.Require(key, $"This distribution takes {string.Join(", ", keys)}.");
        double? mode = family == Family.Uniform ? min : law.Number("mode", Allowed.Time);
        if (family == Family.Triangular && (mode < min || mode > max))
            law.Error("mode", $"must lie from min to max, {min} to {max}.");
        return (min, mode, max) is not ({ } low, { } peak, { } high) ? null
            : family == Family.Uniform ? Distribution.Uniform(low, high)
            : Distribution.Triangular(low, peak, high);
    }

    /// <summary>Stands for a file's numbers in the resolved job, which holds no paths.</summary>
    public static string Fingerprint(ReadOnlySpan<double> values) =>
        $"xxh128:{Convert.ToHexStringLower(XxHash128.Hash(MemoryMarshal.AsBytes(values)))}";
}
