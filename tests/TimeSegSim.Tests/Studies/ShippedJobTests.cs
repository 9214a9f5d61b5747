using System.Text.Json;
using System.Text.RegularExpressions;
using Json.Schema;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>Every template and every job in jobs/ runs, draws its report, and fits the schema.</summary>
internal sealed partial class ShippedJobTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(JobSchema.Text());

    private static readonly Dictionary<string, string[]> Shortened = new()
    {
        ["transfer-line"] = ["run.horizon=1e7"],
        ["gearbox-assembly"] = ["run.jobs=2e5"],
        ["pallet-loop"] = ["run.jobs=5e4"],
        ["bottling-line"] = ["run.horizon=1e7"],
        ["bottling-buffers"] = ["optimize.observations=300"],
        ["ruler-experiment"] = ["sweep.seed=[1, 2, 3]"],
        ["ruler-methods"] = ["sweep.seed=[1]", "optimize.observations=200"],
        ["coupling-table-1"] = ["run.replications=200"],
        ["coupling-table-2"] = ["run.replications=200"],
        ["coupling-table-3"] = ["run.replications=64", "coupling.audit=0"],
    };

    private static IEnumerable<string> Jobs =>
        Directory
            .GetFiles(Path.Combine(Scratch.Root, "jobs"), "*.toml")
            .Select(path => Path.GetRelativePath(Scratch.Root, path))
            .Concat(Catalogue.All.Select(kind => $"src/TimeSegSim.Studies/Templates/{kind.Name}.toml"))
            .Order();

    [TestCaseSource(nameof(Jobs))]
    public void ItRunsAndFitsTheSchema(string path)
    {
        using var scratch = new Scratch();
        path = Path.Combine(Scratch.Root, path);
        var job = new Job(JobFiles.Load(path, Shortened.GetValueOrDefault(Path.GetFileNameWithoutExtension(path), []))).Check();
        Assert.That(job.Warnings, Is.Empty);
        InProcess.RunInto(scratch.Folder, job);
        Assert.That(
            File.ReadAllText(scratch["report.html"]),
            Does.Contain("<svg").And.Not.Contain("NaN").And.Not.Contain("exception").And.Not.Contain("<script")
        );
        Assert.That(File.ReadAllLines(scratch["summary.csv"]), Has.Length.GreaterThan(job.Job.Points));
        Assert.That(Fits(File.ReadAllText(path)), Is.True);
    }

    [TestCase("[line]\nbufer = 2")]
    [TestCase("[line]\nservice = { dist = \"exponental\" }")]
    [TestCase("[run]\njobs = 1.5")]
    public void TheSchemaCatchesMistakes(string job) => Assert.That(Fits(job), Is.False);

    [Test]
    public void TheSchemaHasExactlyTheKeysThatTheReadersAskFor()
    {
        static IEnumerable<string> Keys(JsonNode? node) =>
            node is JsonObject table
                ? table.SelectMany(entry => Keys(entry.Value)).Concat((table["properties"] as JsonObject)?.Select(entry => entry.Key) ?? [])
                : node.Items().SelectMany(Keys);
        string source = string.Concat(
            Directory
                .GetFiles(Path.Combine(Scratch.Root, "src", "TimeSegSim.Studies"), "*.cs", SearchOption.AllDirectories)
                .Where(path => !path.EndsWith("ClusterFile.cs", StringComparison.Ordinal))
                .Select(File.ReadAllText)
        );
        var inSchema = Keys(JsonNode.Parse(JobSchema.Text())).ToHashSet();
        Assert.That(
            AskedKey().Matches(source).Select(match => match.Groups["key"].Value).Except(inSchema).Except(["mu", "sigma"]),
            Is.Empty,
            "The schema lacks these. A lognormal's mu and sigma are asked for only to refuse them."
        );
        Assert.That(inSchema.Where(key => !source.Contains($"\"{key}\"", StringComparison.Ordinal)), Is.Empty, "No reader knows these.");
    }

    [Test]
    [Category("Slow")]
    public void ALargeSweepHasASmallReportAndAColumnForEachKey()
    {
        using var scratch = new Scratch();
        InProcess.RunInto(
            scratch.Folder,
            InProcess.Check(
                InProcess.Line(
                    2,
                    0,
                    "[run]\nhorizon = 500\n[sweep]\nseed = { from = 1, to = 250 }\n\"line.buffer\" = { from = 0, to = 19 }"
                )
            )
        );
        Assert.That(new FileInfo(scratch["report.html"]).Length, Is.LessThan(1_000_000));
        Assert.That(File.ReadLines(scratch["summary.csv"]).First(), Is.EqualTo("point,seed,line.buffer,item,measure,mean,low,high"));
        Assert.That(
            JsonNode.Parse(File.ReadAllText(scratch["result.json"]))?["points"]?[4999]?["params"].AsText(),
            Is.EqualTo("seed = 250, line.buffer = 19")
        );
    }

    private static bool Fits(string job) => Schema.Evaluate(JsonSerializer.SerializeToElement(TomlFile.Parse(job, "job").ToJson())).IsValid;

    [GeneratedRegex(
        @"(?<!Json|Figures|Variables|record|writer|reader|request|\br)\.(Number|Numbers|Count|Flag|Text|Texts|Choice|List|Sub|Tables|Raw|Has|Require)\(""(?<key>\w+)""|(ReadAll|DistributionReader\.Read|\bTime)\(\w+, ""(?<key>\w+)"""
    )]
    private static partial Regex AskedKey();
}
