namespace TimeSegSim.Studies.Results;

internal static class Dot
{
    /// <summary>A quoted Graphviz string.</summary>
    public static string Text(string text) =>
        $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal).Replace("&", "&amp;", StringComparison.Ordinal).Replace("\n", "\\n", StringComparison.Ordinal)}\"";
}
