using System.Collections.ObjectModel;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Toml;

/// <summary>Gathers every mistake, so that the user can mend them all at once.</summary>
internal sealed class Problems
{
    private const int MostShown = 25;
    private readonly List<(Place Place, string Text)> errors = [];
    private readonly List<Fields> tables = [];
    private readonly List<string> notes = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The table inside a station that each of these keys belongs to, for showing a stray one its place.</summary>
    public IReadOnlyDictionary<string, string> Homes { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public int Count => errors.Count;

    public void Add(Place place, string problem) => errors.Add((place, problem));

    /// <summary>Adds lines that already name their places.</summary>
    public void AddPlaced(IEnumerable<string> lines, string context) =>
        errors.AddRange(lines.Select(line => (default(Place), line + context)));

    /// <summary>Adds lines that are no mistakes, but may explain them.</summary>
    public void AddNotes(IEnumerable<string> lines) => notes.AddRange(lines.Take(MostShown).Select(line => $"(note) {line}"));

    /// <summary>The dotted name of the top table, or one just below it, that has such a key; or null.</summary>
    public string? HomeOf(string key) => tables.Find(table => table.Path.AsSpan().Count('.') <= 1 && table.Knows(key))?.Path;

    /// <summary>Its unknown keys are reported at the end, when all known ones have been asked for.</summary>
    public void Watch(Fields table) => tables.Add(table);

    /// <summary>Runs a step that may refuse, and keeps its complaints with the rest.</summary>
    public T? Try<T>(Func<T?> step, string context = "")
        where T : class
    {
        try
        {
            return step();
        }
        catch (BadInputException problem)
        {
            AddPlaced(problem.Lines, context);
            return null;
        }
    }

    public void ThrowIfAny()
    {
        tables.ForEach(table => table.ReportUnknownKeys());
        tables.Clear();
        if (errors.Count == 0)
            return;
        var lines = errors
            .OrderBy(error => error.Place.Line)
            .Select(error => error.Place == default ? error.Text : $"{error.Place}: {error.Text}")
            .Distinct()
            .ToList();
        throw new BadInputException([.. lines.Count <= MostShown ? lines : [.. lines[..MostShown], $"and {lines.Count - MostShown} more."],
            .. notes]);
    }

    /// <summary>Stops reading here if later steps would only trip over what is already wrong.</summary>
    public void StopIfAny()
    {
        if (errors.Count > 0)
            ThrowIfAny();
    }
}
