namespace TimeSegSim.Studies.Input.Faults;

internal static class Spelling
{
    /// <summary>Users' text in a message: short, and with nothing that a terminal would obey.</summary>
    public static string Excerpt(string text) =>
        string.Concat(text.Take(60).Select(c => char.IsControl(c) || char.IsSurrogate(c) ? '?' : c)) + (text.Length > 60 ? "..." : "");

    /// <summary>The nearest known word as a question or, if none is near, the list of them.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        List<string> choices = [.. known.Distinct()];
        string? nearest = choices.MinBy(choice => Distance(word, choice));
        return nearest is null ? "There are none to choose from."
            : IsNearOne(word, [nearest]) ? $"Did you mean '{Excerpt(nearest)}'?"
            : $"Use one of: {string.Join(", ", choices.Take(20).Select(Excerpt))}{(choices.Count > 20 ? ", ..." : ".")}";
    }

    public static bool IsNearOne(string word, IEnumerable<string> known) =>
        known.Any(choice => Distance(word, choice) <= Math.Max(1, Excerpt(word).Length / 3));

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    public static int Distance(string a, string b)
    {
        (a, b) = (Excerpt(a).ToLowerInvariant(), Excerpt(b).ToLowerInvariant());
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }
        return edits[a.Length, b.Length];
    }
}
