using System.Text.Json.Nodes;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Jobs;

/// <summary>One point of a job being read: what every kind needs, and a way to read variants of it.</summary>
internal sealed class Reading
{
    public static readonly Allowed Confidences = new(0.5, 0.9999, "a share from 0.5 to 0.9999, such as 0.95") { TakesPercent = true };
    private static readonly Allowed Seeds = new(0, long.MaxValue, "a whole number, 0 or more", Whole: true);
    private readonly string[] kinds;

    /// <param name="kinds">The names of the kinds of job, the default first.</param>
    public Reading(TableNode root, JobFiles files, string[] kinds, JsonObject? resolved, bool isSwept = false)
    {
        (Files, this.kinds) = (files, kinds);
        Top = new Fields(root, "", new Problems { Homes = StationTable.Homes }, resolved);
        Top.Choice("kind", kinds);
        _ = Top["sweep"];
        ulong seed = (ulong)Top.Number("seed", Seeds, 1);
        if (root["seed"] is NumberNode { Exact: >= 0 and long exact })
            seed = (ulong)exact;
        Top.Record("seed", seed);
        if (JobUnits.Read(Top) != files.Options.Unit)
            Top.Error(JobUnits.Key, "cannot vary within a job. Give each time its own unit, as in \"40 s\".");
        if ((TableKeys.KeepsRows(Top) ?? false) != files.Options.KeepRows)
            Top.Error(TableKeys.KeepRows, "cannot vary for the whole job. Vary it beside a file's name, as line.keep_rows.");
        Basics = new Basics(seed, Top.Number("confidence", Confidences, 0.95), WithDetails: !isSwept);
    }

    public JobFiles Files { get; }

    public Fields Top { get; }

    public Problems Problems => Top.Problems;

    public Basics Basics { get; }

    /// <summary>Whether this is the reading before any work, at which slow checks are worth making.</summary>
    public bool IsCheck { get; init; }

    public Edition Edition { get; init; } = Edition.Current;

    /// <summary>The dotted keys in which this variant differs from the job as written.</summary>
    public IReadOnlyList<string> VariedKeys { get; private init; } = [];

    public static string Describe(IEnumerable<Setting> settings) =>
        string.Join(", ", settings.Select(setting => $"{Spelling.Excerpt(setting.Key)} = {setting.Value.Shown}"));

    /// <summary>Runs a reader and refuses whatever it found wrong or did not ask for.</summary>
    public T Read<T>(Func<Reading, T> reader, List<string>? warnings = null)
    {
        var value = reader(this);
        Problems.ThrowIfAny();
        warnings?.AddRange(Problems.Warnings);
        return value;
    }

    /// <summary>For a kind that has no length. It only warns, so that one file serves it and a simulation.</summary>
    public void SkipRun(string what)
    {
        if (Top.Has("run"))
            Problems.Warnings.Add($"{Top.PlaceOf("run")}: {what} has no length, so [run] is not used.");
    }

    /// <summary>The same job with another table in place of one, to make variants of. It shares what is resolved.</summary>
    public Reading With(string key, TableNode table) => new(Top.Table.With(key, table), Files, kinds, Top.Resolved) { Edition = Edition };

    /// <summary>The job with some values changed, for a kind that has read its own table and leaves the rest to its variants.</summary>
    /// <param name="resolved">Where it records what it reads.</param>
    public Reading Variant(string ownTable, IReadOnlyList<Setting> settings, JsonObject? resolved = null)
    {
        var root = DottedKey.Apply(Top.Table.Without(ownTable), settings, Files);
        var variant = new Reading(root, Files, kinds, resolved)
        {
            Edition = Edition,
            VariedKeys = [.. settings.Select(setting => setting.Key)],
        };
        _ = variant.Top[ownTable];
        return variant;
    }
}
