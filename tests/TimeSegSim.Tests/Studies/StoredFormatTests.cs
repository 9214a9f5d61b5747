using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>The folders under tests/stored were written by a release, and every later one must open them.</summary>
internal sealed class StoredFormatTests
{
    private static readonly string Stored = Path.Combine(Scratch.Root, "tests", "stored");

    private static IEnumerable<string> Folders =>
        Directory
            .GetDirectories(Stored)
            .SelectMany(Directory.GetDirectories)
            .Select(folder => Path.GetRelativePath(Stored, folder))
            .Order();

    [TestCaseSource(nameof(Folders))]
    public void TheResultShowsAndTheCheckpointResumesToAgreeWithIt(string name)
    {
        using var scratch = new Scratch();
        Shell.Run(scratch.Folder, "cp", "-R", Path.Combine(Stored, name, "."), ".").Expect(0);
        Assert.That(Report.Of(scratch["finished"]).Answer, Is.Not.Empty);

        List<string> said = [];
        InProcess.RunInto(scratch["stopped"], InProcess.Check(File.ReadAllText(scratch["job.toml"])), said: said);
        Assert.That(said, Has.One.StartsWith("Resuming"));
        JsonNode? Points(string folder) => JsonNode.Parse(File.ReadAllText(scratch[$"{folder}/result.json"]))?["points"];
        AssertAgrees(Points("finished"), Points("stopped"));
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
