using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>What a job or a command says of how to read a table.</summary>
internal sealed record TableOptions
{
    /// <summary>That into which times are converted; null if the job has none.</summary>
    public TimeUnit? Unit { get; init; }

    /// <summary>That of times which neither their cell nor their header gives one; null for the job's.</summary>
    public TimeUnit? BareUnit { get; init; }

    public string? Sheet { get; init; }

    /// <summary>The name of a code page.</summary>
    public string? Encoding { get; init; }

    public bool KeepRows { get; init; }

    /// <summary>Null to go by the dates themselves.</summary>
    public bool? IsDayFirst { get; init; }

    /// <summary>Whether they come from flags, and not from a job's keys.</summary>
    public bool AreFlags { get; init; }

    /// <summary>How the user would give a key, for a message's cure.</summary>
    public string Cure(string key, string? value = null) =>
        AreFlags ? $"--{key.Replace('_', '-')}{(value is null ? "" : $" \"{value}\"")}"
        : $"{key} = {(value is null ? "true" : $"\"{value}\"")} beside the file's name";
}

/// <summary>What tells the wanted table from titles, notes and other sheets.</summary>
/// <param name="Enough">A sheet holds it if its header has so many columns that it knows.</param>
internal sealed record Wanted(Func<ColumnHeader, bool> Knows, int Enough)
{
    /// <summary>Finds the column of the rows' names. Without one, that is the first.</summary>
    public Func<IReadOnlyList<ColumnHeader>, int?> Label { get; init; } = _ => null;

    public static Wanted Named(IReadOnlyCollection<string> names) =>
        new(header => names.Any(header.IsNamed), Math.Max(1, names.Distinct().Count()));
}
