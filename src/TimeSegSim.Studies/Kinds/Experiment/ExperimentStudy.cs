using TimeSegSim.Analysis.Experiments;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Experiment;

/// <summary>
/// A designed experiment over dotted keys. Every design point sees the same random numbers, so each replication is a block.
/// </summary>
internal sealed class ExperimentStudy(ExperimentAnalysis analysis, IReadOnlyList<Alternative> points, string designName, string[] measures)
    : IStudy
{
    private const int MostFactors = 63,
        MostLevels = 100;

    public string Plan =>
        $"A {designName} design of {Figures.Count(points.Count, "point")}, "
        + $"with {Figures.Count(points[0].Replications, "replication")} of each.{points[0].EngineNote}";

    public double Size => points.Sum(point => point.Size);

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("experiment");
        string[] measures = table["measure"] is ListNode ? table.Texts("measure", 20) ?? [] : [table.Text("measure") ?? "throughput"];
        table.Record("measure", Json.Texts(measures));
        string[] designs = ["factorial", "fractional", "latin-square"];
        string name = designs[table.Choice("design", designs)];
        var factors = Axis.ReadAll(table, "factors");
        if (table["factors"] is null or TableNode { Entries.Count: 0 } || factors.Count > MostFactors)
        {
            table.Error(
                "factors",
                $"must give 1 to {MostFactors} dotted keys with their levels: under [experiment.factors], \"line.buffer\" = [2, 8]."
            );
        }

        foreach (
            var factor in factors.Where(f =>
                f.Values.Count is < 2 or > MostLevels || f.Values.DistinctBy(level => level.ToJson().AsText()).Count() < f.Values.Count
            )
        )
        {
            job.Problems.Add(
                factor.Values[0].Place,
                $"the factor {Spelling.Excerpt(factor.Key)} needs 2 to {MostLevels} levels, all different."
            );
        }

        var design = ReadDesign(table, name, [.. factors.Select(factor => factor.Values.Count)]);
        var predictions = table.Raw("predict") is null ? [] : table.List("predict", 1000, "each a table of the factors' values") ?? [];
        List<double[]> places = [.. predictions.Select(node => ReadPlace(node, factors, job.Problems))];
        job.Top.SkipRest();
        job.Problems.StopIfAny();

        var analysis = new ExperimentAnalysis(
            design ?? throw new InvalidOperationException("A design that is missing has been reported."),
            factors,
            places,
            job.Basics.Confidence
        );
        var variants = design
            .Points.Select(analysis.Settings)
            .Select(settings => ($"the design point {Reading.Describe(settings)}", settings));
        return new ExperimentStudy(
            analysis,
            new AlternativeReader(job, "experiment", measures, table.PlaceOf("measure")).ReadAll([.. variants]),
            name,
            measures
        );
    }

    public PointResult Run(Session session, Context context)
    {
        return analysis.Of(designName, points[0].Replications, measures, Observations.Collect(session, points));
    }

    public byte[] Work(RecordReader request, Session session, Context context) =>
        Observations.Work(points, request, session, context.Width);

    private static Design? ReadDesign(Fields table, string name, int[] levels)
    {
        int order =
            name == "latin-square"
                ? 1
                : table.Count("interactions", 1, levels.Length <= 12 ? 4 : 2, name == "factorial" && levels.Length <= 3 ? 3 : 2);
        int resolution = name == "fractional" ? table.Count("resolution", 3, 8, 4) : 0;
        if (table.Problems.Count > 0)
            return null;
        var (design, problem) = name switch
        {
            "factorial" when levels.Aggregate(1.0, (size, count) => size * count) > Design.MostPoints => (
                null,
                $"would have more than {Design.MostPoints:N0} points. Take fewer levels, or design = \"fractional\"."
            ),
            "factorial" => (Design.Factorial(levels, order), ""),
            "fractional" when levels.Any(count => count != 2) => (null, "\"fractional\" needs exactly two levels of every factor."),
            "fractional" => (
                Design.Fraction(levels.Length, resolution, order),
                $"would need more than {Design.MostPoints:N0} points. Take a lower resolution, or fewer factors."
            ),
            _ when levels.Length != 3 || levels.Distinct().Count() > 1 || levels[0] > 64 => (
                null,
                "\"latin-square\" needs exactly three factors, with equally many levels (up to 64)."
            ),
            _ => ((Design?)Design.LatinSquare(levels[0]), ""),
        };
        if (design is null)
            table.Error("design", problem);
        return design;
    }

    private static double[] ReadPlace(Node node, List<Axis> factors, Problems problems)
    {
        var given = node is TableNode ? DottedKey.Flatten("", node, table => table["dist"] is not null).ToList() : [];
        foreach (var setting in given.Where(setting => factors.All(factor => factor.Key != setting.Key)))
        {
            problems.Add(
                node.Place,
                $"'{Spelling.Excerpt(setting.Key)}' in experiment.predict is not a factor. "
                    + $"{Spelling.Suggest(setting.Key, factors.Select(factor => factor.Key))}"
            );
        }

        return
        [
            .. factors.Select(factor =>
            {
                var value = given.Find(setting => setting.Key == factor.Key)?.Value;
                bool isNumeric = ExperimentAnalysis.Numbers(factor) is not null;
                if (isNumeric && value is NumberNode number && Allowed.Any.Holds(number.Value))
                    return number.Value;
                int level = isNumeric ? -1 : factor.Values.ToList().FindIndex(known => known.ToJson().AsText() == value?.ToJson().AsText());
                if (level < 0)
                {
                    problems.Add(
                        node.Place,
                        $"each entry of experiment.predict must give {Spelling.Excerpt(factor.Key)} "
                            + $"{(isNumeric ? "a number" : "one of its levels")}."
                    );
                }
                return level;
            }),
        ];
    }
}
