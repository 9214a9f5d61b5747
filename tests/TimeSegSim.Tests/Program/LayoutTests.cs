using System.Text.RegularExpressions;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Program;

/// <summary>Data goes one way. These read the source, where a namespace is a folder.</summary>
internal sealed partial class LayoutTests
{
    private const string Kinds = "TimeSegSim.Studies.Kinds.";
    private static readonly string Source = Path.Combine(Scratch.Root, "src");

    private static readonly ILookup<string, string> Files = Directory
        .GetFiles(Source, "*.cs", SearchOption.AllDirectories)
        .ToLookup(path => Path.GetRelativePath(Source, Path.GetDirectoryName(path) ?? "").Replace('/', '.'), File.ReadAllText);

    private static readonly Dictionary<string, HashSet<string>> Uses = Files.ToDictionary(folder => folder.Key, UsedBy);

    [Test]
    public void ANamespaceIsItsFolder()
    {
        foreach (var folder in Files)
            Assert.That(folder, Has.All.Contains($"namespace {folder.Key};"), folder.Key);
    }

    /// <summary>At a depth, folders stand for all below them: Input and Output may not use each other either.</summary>
    [Test]
    public void NoFoldersUseEachOtherInACircle([Values(3, int.MaxValue)] int depth)
    {
        string Cut(string folder) => string.Join('.', folder.Split('.').Take(depth));
        var arcs = Uses.SelectMany(user => user.Value.Select(used => (From: Cut(user.Key), To: Cut(used))))
            .Where(arc => arc.From != arc.To);
        Assert.That(arcs, Has.Some.EqualTo((Cut("TimeSegSim.Studies.Running"), Cut("TimeSegSim.Studies.Kinds"))));
        Assert.That(InCircles([.. arcs]), Is.Empty);
    }

    [Test]
    public void ACircleWouldBeFound() =>
        Assert.That(InCircles([("x", "a"), ("a", "b"), ("b", "a"), ("b", "y")]), Is.EquivalentTo(new[] { ("a", "b"), ("b", "a") }));

    [Test]
    public void NoKindUsesAnother()
    {
        var kinds = Uses.Where(user => IsKind(user.Key)).ToList();
        Assert.That(kinds, Has.Count.AtLeast(Catalogue.All.Count));
        foreach (var (kind, used) in kinds)
            Assert.That(used.Where(IsKind), Is.Empty, kind);
    }

    [TestCase("TimeSegSim.Studies.Input", @"Studies\.(Kinds|Output|Running)")]
    [TestCase("TimeSegSim.Studies.Output", @"Studies\.(Kinds|Running|Input\.(?!Faults))")]
    [TestCase("TimeSegSim.Runs", @"Cluster\.(?!Workers)")]
    [TestCase("TimeSegSim.Cluster", @"Simulation\.(?!Records)")]
    public void ALayerKeepsToItsSide(string layer, string forbidden) =>
        Assert.That(Within(layer).SelectMany(folder => Uses[folder]), Is.Not.Empty.And.None.Match(forbidden));

    [Test]
    public void WhatComputesKnowsNoJsonTomlOrFiles([Values("Simulation", "Analysis", "Runs")] string project) =>
        Assert.That(
            Within($"TimeSegSim.{project}").SelectMany(folder => Files[folder]).Select(Code),
            Is.Not.Empty.And.None.Match(@"Json|Toml|\b(File|Directory|Console)\.")
        );

    private static bool IsKind(string folder) => folder.StartsWith(Kinds, StringComparison.Ordinal);

    private static IEnumerable<string> Within(string layer) =>
        Uses.Keys.Where(folder => $"{folder}.".StartsWith($"{layer}.", StringComparison.Ordinal));

    private static string Code(string text) => Comment().Replace(text, "");

    /// <summary>
    /// The folders that it names, in a using or before a type, and those above it whose types it names. The analyzers refuse a
    /// using that is not needed.
    /// </summary>
    private static HashSet<string> UsedBy(IGrouping<string, string> folder)
    {
        string code = string.Concat(folder.Select(Code));
        var names = Name().Matches(code).Select(match => match.Value).ToHashSet();
        bool IsNamed(IGrouping<string, string> other) =>
            names.Any(name => name == other.Key)
            || other
                .SelectMany(text => Declaration().Matches(text))
                .Select(type => type.Groups["name"].Value)
                .Any(type =>
                    names.Any(name => name.Contains(type, StringComparison.Ordinal) && Resolves(name, folder.Key, $"{other.Key}.{type}"))
                );
        return [.. Files.Where(other => other.Key != folder.Key && IsNamed(other)).Select(other => other.Key)];
    }

    /// <summary>Whether a dotted name, written in a folder, begins with a type. It is looked for in each folder above.</summary>
    private static bool Resolves(string name, string folder, string type) =>
        Enumerable
            .Range(0, folder.Split('.').Length + 1)
            .Any(depth =>
                $"{string.Join('.', folder.Split('.').Take(depth).Append(name))}.".StartsWith($"{type}.", StringComparison.Ordinal)
            );

    /// <summary>What is left once no arc has a loose end.</summary>
    private static HashSet<(string From, string To)> InCircles(HashSet<(string From, string To)> arcs)
    {
        while (arcs.RemoveWhere(arc => !arcs.Any(next => next.From == arc.To) || !arcs.Any(last => last.To == arc.From)) > 0)
            continue;
        return arcs;
    }

    [GeneratedRegex(@"//.*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"(?<![\w.])[A-Z]\w*(\.[A-Z]\w*)*")]
    private static partial Regex Name();

    [GeneratedRegex(@"(?m)^internal [\w ]*?(class|struct|interface|enum|record(?! struct)) (?<name>\w+)")]
    private static partial Regex Declaration();
}
