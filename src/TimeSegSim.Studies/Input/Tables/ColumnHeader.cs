using System.Text;
using System.Text.RegularExpressions;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>A column's header, taken apart: "Cycle time (s)" has the key cycle_time and the unit s.</summary>
/// <param name="Remark">What stands in its brackets, a unit or not.</param>
internal sealed partial record ColumnHeader(string Text, string Key, string? Remark, Dimension? Dimension)
{
    /// <summary>What the first part of a time such as 1:30 counts in this column, if the header says.</summary>
    public TimeUnit? Clock =>
        Remark?.ToLowerInvariant() switch
        {
            "mm:ss" or "m:ss" or "min:s" or "min:sec" => TimeUnit.Minute,
            "hh:mm" or "h:mm" or "h:min" or "hh:mm:ss" or "h:mm:ss" => TimeUnit.Hour,
            _ => Dimension?.Time,
        };

    /// <summary>The unit of a heading above it, or of a column that it goes with. It counts only where it suits.</summary>
    public Dimension? Implied { get; init; }

    public bool IsNote => Key is "note" or "notes" or "comment" or "comments" or "remark" or "remarks" or "description";

    public string Shown => $"'{Spelling.Excerpt(Text)}'";

    public static ColumnHeader Of(string text)
    {
        text = text.Normalize().Replace('\n', ' ');
        if (Bracketed().Match(text) is { Success: true } found && found.Groups["name"].Value is { Length: > 0 } name)
        {
            string remark = found.Groups["remark"].Value.Trim();
            return new(text, KeyOf($"{name} {found.Groups["rest"].Value.Trim('*', ':', ' ')}"), remark,
                Dimension.Of(remark.StartsWith("in ", StringComparison.Ordinal) ? remark[3..] : remark));
        }

        if (Suffixed().Match(text) is { Success: true } suffix && Dimension.Of(suffix.Groups["unit"].Value) is { } dimension)
            return new(text, KeyOf(suffix.Groups["name"].Value), null, dimension);

        // A column may be named for its unit alone, but one named min or d is more likely something else.
        return new(text, KeyOf(text), null, Dimension.Of(text) is { Time: { } unit } whole
            && (KeyOf(text) == unit.Plural || text.AsSpan().ContainsAny(' ', '/')) ? whole : null);
    }

    /// <summary>A name without its letter case and spacing.</summary>
    public static string KeyOf(string name) =>
        string.Join('_', name.Normalize(NormalizationForm.FormKC).ToLowerInvariant().Split([' ', '\u00A0', '_', '\n'],
            StringSplitOptions.RemoveEmptyEntries));

    /// <summary>By its whole text, or without its unit.</summary>
    public bool IsNamed(string name) =>
        KeyOf(name) is var key && (key == KeyOf(Text) || (key == Key && (Dimension ?? (object?)Clock) is not null));

    [GeneratedRegex(@"^(?<name>[^(\[（]{0,200})[(\[（](?<remark>[^)\]）]{0,40})[)\]）](?<rest>.{0,200})$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"^(?<name>.{1,200}?)(?:(?:\s+in\s+|,\s*|\s+/\s+|[\s_]+)(?<unit>per[\s_]\S+|[^\s_]+)|(?<unit>%))$")]
    private static partial Regex Suffixed();
}
