using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds;

namespace TimeSegSim.Studies.Running;

/// <summary>A job file with its overrides: one study for each point of its sweep.</summary>
internal sealed class Job
{
    public const int MostPoints = 1_000_000;
    private const int MostBadPoints = 5;
    private readonly TableNode root;
    private readonly JsonObject header = [];

    public Job(JobFiles files)
    {
        Files = files;
        if (files.Path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) || Workbook.Is(files.Job))
        {
            string job =
                $"time_unit = \"s\"\n\n[line]\nstations = \"{Spelling.Excerpt(Path.GetFileName(files.Path))}\"\n"
                + "service = { dist = \"fixed\" }\n\n[run]\nprecision = 0.001";
            throw new BadInputException(
                new Place(files.Path),
                $"this is a table, not a job. Save these lines beside it as line.toml, and run that:\n\n{job}"
            );
        }

        var written = TomlFile.Parse(TextFile.Decode(files.Job, files.Path), files.Path);
        var overrides = files.Overrides.Select(DottedKey.ParseFlag).ToList();

        files.Options = OptionsOf(written, overrides);
        written = (TableNode)JobUnits.Convert(written, "", files.Options.Unit);
        overrides = overrides.ConvertAll(setting =>
            setting with { Value = JobUnits.Convert(setting.Value, setting.Key.Trim('"'), files.Options.Unit) });

        // The keys of a sweep hold dots of their own. Setting a swept key pins it.
        var sweep =
            written["sweep"] is TableNode table && overrides.Count > 0
                ? table.Without([.. overrides.Select(setting => setting.Key)])
                : written["sweep"];
        foreach (var (key, values) in overrides.Where(setting => setting.Key.StartsWith("sweep.", StringComparison.Ordinal)))
            sweep = (sweep as TableNode ?? new TableNode(values.Place, [])).With(key["sweep.".Length..].Trim('"'), values);
        root = DottedKey.Apply(
            written.Without("sweep"),
            overrides.Where(setting => !setting.Key.StartsWith("sweep.", StringComparison.Ordinal)),
            files
        );

        var problems = new Problems();
        var top = new Fields(sweep is null ? root : root.With("sweep", sweep), "", problems, header);
        Kind = Catalogue.All[top.Choice("kind", Catalogue.Names)];
        var axes = Axis.ReadAll(top, "sweep");
        if (axes.Any(axis => axis.Key == "kind"))
            top.Error("sweep", "cannot vary the kind. Write one job for each kind.");
        Sweep = [.. axes.Where(axis => overrides.All(setting => setting.Key != axis.Key))];
        double points = Sweep.Aggregate(1.0, (product, axis) => product * axis.Values.Count);
        if (points > MostPoints)
        {
            top.Error(
                "sweep",
                $"has {points:N0} points, and the limit is {MostPoints:N0}. Take fewer values, or split it into several jobs."
            );
        }

        top.SkipRest();
        problems.ThrowIfAny();
        Points = (int)points;
    }

    public JobFiles Files { get; }

    public Edition Edition { get; init; } = Edition.Current;

    public Kind Kind { get; }

    public IReadOnlyList<Axis> Sweep { get; }

    public int Points { get; }

    /// <summary>The last key varies fastest.</summary>
    public Setting[] SettingsAt(int point)
    {
        var settings = new Setting[Sweep.Count];
        for (int i = settings.Length - 1; i >= 0; point /= Sweep[i--].Values.Count)
            settings[i] = Sweep[i].At(point % Sweep[i].Values.Count);
        return settings;
    }

    public IStudy StudyAt(int point, JsonObject? resolved = null, List<string>? warnings = null) =>
        new Reading(DottedKey.Apply(root, SettingsAt(point), Files), Files, Catalogue.Names, resolved, isSwept: Points > 1)
        {
            IsCheck = warnings is not null,
            Edition = Edition,
        }.Read(Kind.Read, warnings);

    /// <summary>Reads every point, and with them every data file, before any runs.</summary>
    public CheckedJob Check(Action<double>? progress = null)
    {
        JsonObject resolved = [];
        List<string> warnings = [];
        var problems = new Problems();
        HashSet<string> reported = [];
        IStudy? first = null;
        double work = 0;
        for (int point = 0, bad = 0; point < Points && bad < MostBadPoints; point++)
        {
            progress?.Invoke((double)point / Points);
            try
            {
                var study = StudyAt(point, point == 0 ? resolved : null, warnings);
                if (warnings.Count > 1000)
                    warnings = [.. warnings.Distinct().Take(10)];
                (first, work) = (first ?? study, work + study.Size);
            }
            catch (BadInputException problem)
            {
                bad++;
                string context = Sweep.Count == 0 ? "" : $" (In the sweep, at {Reading.Describe(SettingsAt(point))}.)";
                problems.AddPlaced(problem.Lines.Where(reported.Add), context);
            }
        }
        // What a table lacks may be in a column or a row that was not read.
        if (problems.Count > 0)
            problems.AddNotes(Files.Warnings());
        problems.ThrowIfAny();
        if (Sweep.Count > 0)
            resolved["sweep"] = header["sweep"]?.DeepClone();
        var identity = new XxHash128();
        identity.Append(Encoding.UTF8.GetBytes(resolved.ToJsonString()));
        foreach (byte[] file in Files.Data.Values)
            identity.Append(XxHash128.Hash(file));
        return new CheckedJob(
            this,
            resolved,
            Convert.ToHexStringLower(identity.GetCurrentHash()),
            first ?? StudyAt(0),
            work,
            [.. Files.Warnings(), .. warnings.Distinct().Take(10)]
        )
        {
            Tables = [.. Files.Tables],
        };
    }

    /// <summary>What must be known before any table is read, as a dotted key may make it be.</summary>
    private static TableOptions OptionsOf(TableNode written, List<Setting> overrides)
    {
        var given = overrides.Where(setting => !setting.Key.Contains('.')).Aggregate(written,
            (table, setting) => table.With(setting.Key, setting.Value));
        var top = new Fields(given, "", new Problems(), null);
        var encoding = overrides.FindLast(setting => setting.Key == "line.encoding")?.Value ?? (written["line"] as TableNode)?["encoding"];
        var options = new TableOptions
        {
            Unit = JobUnits.Read(top),
            KeepRows = TableKeys.KeepsRows(top) ?? false,
            Encoding = encoding is TextNode page && TextFile.CodePage(page.Value) is not null ? page.Value : null,
        };
        top.SkipRest();
        top.Problems.ThrowIfAny();
        return options;
    }
}
