using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>The folders under tests/stored were written by a release, and every later one must open them.</summary>
internal sealed class StoredFormatTests
{
    private static readonly string Samples = Path.Combine(Scratch.Root, "tests", "stored");

    private static IEnumerable<string> Folders =>
        Directory
            .GetDirectories(Samples)
            .SelectMany(Directory.GetDirectories)
            .Select(folder => Path.GetRelativePath(Samples, folder))
            .Order();

    [TestCaseSource(nameof(Folders))]
    public void TheResultShowsAndTheCheckpointResumesToAgreeWithIt(string name)
    {
        using var scratch = new Scratch();
        Shell.Run(scratch.Folder, "cp", "-R", Path.Combine(Samples, name, "."), ".").Expect(0);
        Assert.That(Report.Of(scratch["finished"]).Answer, Is.Not.Empty);

        // The first start carries what it has not yet opened into a checkpoint of today's format, and the second reads that.
        var job = InProcess.Check(File.ReadAllText(scratch["job.toml"]));
        var edition = (Edition)int.Parse(Path.GetDirectoryName(name)?["format-".Length..] ?? "");
        List<string> said = [];
        if (InProcess.RunInto(scratch["stopped"], job, stopAtOnce: true, said: said).Page is null)
            InProcess.RunInto(scratch["stopped"], job);
        Assert.That(said, Has.One.StartsWith("Resuming"));
        JsonNode? Points(string folder) => JsonNode.Parse(File.ReadAllText(scratch[$"{folder}/result.json"]))?["points"];
        AssertAgrees(Points("finished"), Points("stopped"));

        // A state that was migrated wrongly could still agree in distribution, but not to nine digits.
        static IEnumerable<double> Means(JsonNode? node) =>
            node is JsonObject table
                ? table
                    .Where(entry => entry.Key != "details")
                    .SelectMany(entry => entry.Key == "mean" ? [entry.Value.AsNumber()] : Means(entry.Value))
                : node.Items().SelectMany(Means);
        double[] whole = [.. InProcess.Points(job.In(edition)).SelectMany(Means)];
        Assert.That(whole.Length > 0 || name.Contains("petri", StringComparison.Ordinal));
        Assert.That(Means(Points("stopped")), Is.EqualTo(whole).Within(1e-7).Percent);
        if (edition == Edition.First && Points("stopped")?[0]?["run"]?["replications"].AsNumber() > 1)
            Assert.That(Points("stopped")?[0]?["warnings"].AsText(), Does.Contain("begun by an earlier release"));
    }

    /// <summary>Every key is still there, and every estimate means the same. Seeded digits may have changed.</summary>
    private static void AssertAgrees(JsonNode? then, JsonNode? now)
    {
        if (then is JsonArray items)
        {
            Assert.That(now?.AsArray(), Has.Count.EqualTo(items.Count), then.GetPath());
            for (int i = 0; i < items.Count; i++)
                AssertAgrees(items[i], now?[i]);
        }

        if (then is not JsonObject table)
            return;
        if (table.ContainsKey("mean") && table.AsEstimate() is { HasInterval: true } estimate)
            Assert.That(now.AsNumber(), Is.EqualTo(estimate.Mean).Within(4 * estimate.HalfWidth + 1e-9), then.GetPath());
        Assert.That(now?.AsObject().Select(entry => entry.Key), Is.SupersetOf(table.Select(entry => entry.Key)), then.GetPath());
        foreach (var (key, value) in table.Where(entry => entry.Key is not ("details" or "warnings" or "critical_path" or "runners_up")))
            AssertAgrees(value, now?[key]);
    }
}
